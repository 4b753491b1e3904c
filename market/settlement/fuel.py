"""ISC Schedule 5: the Nominal Fuel Price."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple, Protocol, TypeAlias

from market.calendar.business_days import BusinessDays
from market.calendar.periods import ONE_DAY, days, month_end, month_start
from market.calendar.words import day_words
from market.settlement.rules import SettlementRules
from market.settlement.tariffs import MissingInputError
from market.trading.register import Unit
from market.working import ZERO, Figure, Filed, given, total

Index: TypeAlias = Literal[
    "gas", "coal_long", "coal_short", "oil_1", "oil_3", "gasoil", "usd_per_gbp"
]
UNITS = {"gas": "p/therm", "usd_per_gbp": "$/£"}


class FuelPrice(NamedTuple):
    """One day's published price of a fuel, or the day's dollar rate."""

    series: Index
    day: date
    value: Decimal
    line: int | None = None


class Published(Protocol):
    """Where the prices that have been filed are looked up."""

    def on(self, index: Index, day: date) -> Filed[FuelPrice] | None: ...

    def latest(self, index: Index, by: date) -> Filed[FuelPrice] | None: ...


@dataclass(frozen=True)
class FuelPrices:
    """Works out each unit's Nominal Fuel Price from the published prices."""

    published: Published
    business_days: BusinessDays
    rules: SettlementRules
    # Whether a unit has been settled on a price that was then withdrawn, and so cannot wait.
    cannot_wait: Callable[[Unit, MissingInputError], bool] = lambda _unit, _missing: False

    def nominal(self, unit: Unit, day: date) -> Figure:
        """Section 3. `day` is the calendar day on which the period starts."""
        try:
            fuel = self._indexed(unit, day)
        except MissingInputError as missing:
            if not self.cannot_wait(unit, missing):
                raise
            fuel = ZERO.as_estimate(f"{missing}, now that a file has been withdrawn (ISC 19.4)")
        price = (
            fuel.named("Indexed Fuel Price", "£/GJ", "ISC Schedule 5, 4") * unit.figure("heat_rate")
            + unit.figure("fuel_delivery_allowance")
            + unit.figure("excise_duty_allowance")
        )
        return price.named("Nominal Fuel Price", "£/kWh", "ISC Schedule 5, 3")

    def _indexed(self, unit: Unit, day: date) -> Figure:
        if unit.fuel == "gas":
            return self._gas(day)
        if unit.fuel == "coal":
            return self._coal(day)
        return self._oil(unit.fuel, day)

    def _gas(self, day: date) -> Figure:
        """Section 4.2."""
        traded = day if day in self.business_days else self.business_days.before(day)
        return self._mean("gas", traded, traded) * self.rules.figure("gas_factor")

    def _coal(self, day: date) -> Figure:
        """Section 4.3, which as printed is not in £/GJ: the index, per GJ of the index's coal."""
        before = month_start(day) - ONE_DAY
        long_term, short_term = (
            self._latest("coal_long", before),
            self._latest("coal_short", before),
        )
        long_weight, short_weight = map(
            self.rules.figure, ("coal_long_weight", "coal_short_weight")
        )
        index = (long_term * long_weight + short_term * short_weight) / (long_weight + short_weight)
        return index / self.rules.figure("coal_index_calorific_value") / self._conversion(day)

    def _oil(self, index: Index, day: date) -> Figure:
        """Section 4.4."""
        before, last = (
            month_start(day, n).replace(day=self.rules.oil_month_ends) for n in (-2, -1)
        )
        average = self._mean(index, before + ONE_DAY, last)
        trading = (each for each in days(before + ONE_DAY, last) if each in self.business_days)
        lacking = sum(not self.published.on(index, each) for each in trading)
        if lacking > self.rules.oil_days_unpublished and not average.estimated:
            average = average.as_estimate(f"{lacking} of its Business Days have no price yet")
        average = average.named("Month Average Oil Price", "$/tonne", "ISC Schedule 5, 1")
        return average / self.rules.figure(f"{index}_calorific_value") / self._conversion(day)

    def _conversion(self, day: date) -> Figure:
        """The month's mean, which is an estimate until its last Business Day's rate is in."""
        last = month_end(day)
        rate = self._mean("usd_per_gbp", month_start(day), last)
        closing = days(self.business_days.before(last + ONE_DAY), last)
        if not any(self.published.on("usd_per_gbp", each) for each in closing):
            rate = rate.as_estimate("the month's last rates are not in yet")
        return rate.named("Currency Conversion Rate", "$/£", "ISC Schedule 5, 1")

    def _mean(self, index: Index, first: date, last: date) -> Figure:
        prices = [price for day in days(first, last) if (price := self.published.on(index, day))]
        if not prices:
            return self._latest(index, first).as_estimate("the latest earlier price (ISC 19.4)")
        every = total(map(_figure, prices))
        return every / len(prices) if len(prices) > 1 else every

    def _latest(self, index: Index, by: date) -> Figure:
        if price := self.published.latest(index, by):
            return _figure(price)
        message = f"there is no {index} price for {day_words(by)} or any earlier day"
        raise MissingInputError("fuel_price_missing", message)


def _figure(price: Filed[FuelPrice]) -> Figure:
    index, day, value, line = price.value
    name = f"{index} on {day_words(day)}"
    return given(name, value, UNITS.get(index, "$/tonne"), price.source(line))
