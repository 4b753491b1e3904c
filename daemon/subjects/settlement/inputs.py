"""What a day's settlement reads from the ledger and the configuration."""

from dataclasses import dataclass
from datetime import date

from daemon.core.view import View
from daemon.subjects.forms.inputs import trading_data
from daemon.subjects.interconnectors.inputs import losses
from daemon.subjects.interconnectors.topics import NOMINATIONS, TRANSFERS
from daemon.subjects.settlement.tariff import TARIFF
from daemon.subjects.settlement.topics import DESPATCH, FUEL_PRICES, TRIP_NOTICES
from market.calendar.months import Month
from market.calendar.periods import days
from market.settlement.fuel import FuelPrice, FuelPrices, Index
from market.settlement.quantities import SettlementDay
from market.settlement.rules import SettlementRules
from market.settlement.tariffs import MissingInputError
from market.settlement.trips import TripNotice
from market.working import Filed


def settlement_day(view: View, day: date) -> SettlementDay:
    """Gather all that a day is settled on.

    Raises `MissingInputError` while the day's allocation is waiting.
    """
    from daemon.subjects.metering.totals import metered  # Brings in Polars.

    config, data = view.config, trading_data(view, day)
    allocated = view.record(TRANSFERS, day)
    awaited = view.keys(NOMINATIONS, day) or data.transfer_forms
    if not (allocated.value.complete if allocated else not awaited):
        raise MissingInputError("allocation_missing", "the day's allocation has not been made")
    rules = config.rules(SettlementRules(), day)
    return SettlementDay(
        day=day,
        rules=rules,
        register=config.register.on(day),
        tariff=config[TARIFF],
        fuel=FuelPrices(_Published(view), config.calendars.northern_ireland, rules),
        nominated=data.nominated(allocated.value.transfers if allocated else (), losses(view, day)),
        bids=data.bids,
        despatch={(f.value.unit, f.value.period): f for f in view.records(DESPATCH, day).values()},
        metering=metered(view, day),
        trip_notices=_trip_notices(view, day),
    )


def _trip_notices(view: View, day: date) -> list[Filed[TripNotice]]:
    notices = view.records(TRIP_NOTICES, str(Month.of(day))).values()
    covering = (each for each in notices if each.value.first <= day <= each.value.last)
    in_force = (each for each in covering if not each.value.withdrawn)
    return sorted(in_force, key=lambda each: (each.receipt, each.value.line or 0))


@dataclass(frozen=True)
class _Published:
    view: View

    def on(self, index: Index, day: date) -> Filed[FuelPrice] | None:
        return self.view.record(FUEL_PRICES, f"{index}/{day}")

    def latest(self, index: Index, by: date) -> Filed[FuelPrice] | None:
        """Read each day back to it, so that only a price for one of those days can outdate it."""
        every = self.view.untracked().scopes(FUEL_PRICES)
        earlier = [scope for scope in every if f"{index}/" < scope <= f"{index}/{by}"]
        if not earlier:
            self.view.scopes(FUEL_PRICES)
            return None
        first = date.fromisoformat(earlier[-1].partition("/")[2])
        latest, *_ = (self.on(index, day) for day in days(first, by))
        return latest
