"""What a day's settlement reads from the ledger and the configuration."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

from daemon.core.view import View
from daemon.ledger.topics import WITHDRAWALS
from daemon.subjects.forms.inputs import trading_data
from daemon.subjects.interconnectors.inputs import losses, settled_register
from daemon.subjects.interconnectors.topics import NOMINATIONS, TRANSFERS
from daemon.subjects.metering.topics import READINGS
from daemon.subjects.settlement.tariff import TARIFF
from daemon.subjects.settlement.topics import DESPATCH, FUEL_PRICES, TRIP_NOTICES
from market.calendar.months import Month
from market.calendar.periods import days
from market.settlement.estimates import stand_in_days
from market.settlement.fuel import FuelPrice, FuelPrices, Index
from market.settlement.metered import Metered, MeterGroup
from market.settlement.quantities import SettlementDay
from market.settlement.rules import SettlementRules
from market.settlement.tariffs import MissingInputError
from market.settlement.trips import TripNotice
from market.trading.register import Unit
from market.working import Filed


def settlement_day(view: View, day: date, lacking: dict[str, str] | None = None) -> SettlementDay:
    """Gather all that a day is settled on.

    Raises `MissingInputError` while the day's allocation is waiting. `lacking` comes to hold, by
    party, each withdrawn fuel price that its day is settled without.
    """
    from daemon.subjects.metering.totals import metered  # Brings in Polars.

    config, data = view.config, trading_data(view, day)
    allocated = view.record(TRANSFERS, day)
    awaited = view.keys(NOMINATIONS, day) or data.transfer_forms
    if not (allocated.value.complete if allocated else not awaited):
        raise MissingInputError("allocation_missing", "the day's allocation has not been made")
    rules, metering = config.rules(SettlementRules(), day), metered(view, day)
    cannot_wait = partial(_cannot_wait, view, day, {} if lacking is None else lacking)
    return SettlementDay(
        day=day,
        rules=rules,
        register=settled_register(view, day),
        tariff=config[TARIFF],
        fuel=FuelPrices(_Published(view), config.calendars.northern_ireland, rules, cannot_wait),
        nominated=data.nominated(allocated.value.transfers if allocated else (), losses(view, day)),
        bids=data.bids,
        despatch={(f.value.unit, f.value.period): f for f in view.records(DESPATCH, day).values()},
        metering=metering,
        trip_notices=_trip_notices(view, day),
        without_history=_without_history(view, stand_in_days(day, rules), metering),
    )


def _without_history(
    view: View, earlier: Sequence[date], metering: Sequence[Metered]
) -> set[MeterGroup]:
    """Of the suppliers' groups with an unread period, those that rest on no earlier day's file."""
    unread = [each for each in metering if each.group.kind == "supply" and not all(each.read)]
    receipts: set[int] = set()
    for day in earlier:
        if not (unread := [each for each in unread if receipts.isdisjoint(each.receipts)]):
            break
        receipts = {filed.receipt for filed in view.records(READINGS, day).values()}
    return {each.group for each in unread if receipts.isdisjoint(each.receipts)}


def _cannot_wait(
    view: View, day: date, lacking: dict[str, str], unit: Unit, missing: MissingInputError
) -> bool:
    """A statement that was issued on a withdrawn price must not be left standing."""
    own = view.untracked()
    places = (place for n in own.keys(WITHDRAWALS, "") for place in own.brought_by(int(n)))
    if unit.owner in view.issued_to("DAILY", day) and any(
        place.topic == FUEL_PRICES.name for place in places
    ):
        lacking[unit.owner] = str(missing)
    return unit.owner in lacking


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
