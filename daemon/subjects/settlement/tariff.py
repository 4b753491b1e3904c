"""tariffs.toml: Unit Rates and Peak Settlement Periods."""

from datetime import date
from typing import Annotated

from pydantic import Field, StringConstraints

from daemon.config.config import Config, toml_part
from daemon.config.tables import Amount, Spanned, Table
from market.settlement.tariffs import Band, DayKind, Tariff, UnitRates

Clock = Annotated[str, StringConstraints(pattern=r"^(([01]\d|2[0-3]):[0-5]\d|24:00)$")]


class BandTable(Table):
    """Some times of day, on some days of some months."""

    days: DayKind = "all"
    months: frozenset[Annotated[int, Field(ge=1, le=12)]] = Band().months
    start: Clock = "00:00"
    end: Clock = "24:00"

    @property
    def band(self) -> Band:
        return Band(days=self.days, months=self.months, start=self.start, end=self.end)


class RateBandTable(BandTable):
    """A band of time that has a Unit Rate of its own."""

    pence_per_kwh: Amount


class PeakTable(BandTable, Spanned):
    """`[[peak_periods]]`: a band of Peak Settlement Periods."""


class UnitRatesTable(Table):
    """`[[unit_rates]]`: the Unit Rate from a day on, and its bands."""

    since: date = Field(alias="from")
    pence_per_kwh: Amount
    bands: tuple[RateBandTable, ...] = ()


class TariffFile(Table):
    """The sections of tariffs.toml that daily settlement reads."""

    unit_rates: tuple[UnitRatesTable, ...] = ()
    peak_periods: tuple[PeakTable, ...] = ()


def _tariff(file: TariffFile, config: Config) -> Tariff:
    dates = [rates.since for rates in file.unit_rates]
    for index, since in enumerate(dates):
        if since in dates[:index]:
            message = "an earlier table has the same date"
            raise config.toml("tariffs.toml").error(("unit_rates", index, "from"), message)
    return Tariff(
        config.calendars.northern_ireland,
        [
            UnitRates(r.since, r.pence_per_kwh, tuple((b.band, b.pence_per_kwh) for b in r.bands))
            for r in file.unit_rates
        ],
        [(peak.span, peak.band) for peak in file.peak_periods],
    )


TARIFF = toml_part("tariffs.toml", TariffFile, _tariff)
