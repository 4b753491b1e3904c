"""What the system operator needs at Gate Closure (ISC 5.1, 7.4, 7.5, 8)."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from market.calendar.periods import periods
from market.exact import KWH_PER_MW_PERIOD
from market.settlement.quantities import bid_prices
from market.trading.forms import DailyEstimate
from market.trading.positions import INTERCONNECTORS, Nominated, terminal_mw
from market.trading.register import Unit
from market.trading.trading_data import Availability, TradingData
from market.transfers.accounts import Transfer
from market.working import Figure, Filed, given, greater, lesser, total


class ScheduleLine(NamedTuple):
    """One figure of the schedule: a price, a level of output, an estimate or a net flow."""

    # None for a bid, which holds all day.
    period: int | None
    item: str
    account: str
    figure: Figure


def schedule(
    day: date,
    data: TradingData,
    nominated: Nominated,
    units: Sequence[Unit],
    declared: Mapping[tuple[str, int], Filed[Availability]] | None = None,
) -> Iterator[ScheduleLine]:
    """The day's bids, and then each period's units, demand estimates and net flows.

    No unit is despatched above the Availability that is `declared` for it (ISC 7.3, 9.3).
    """
    for unit_id, bid in sorted(data.bids.items()):
        for item, price in bid_prices(bid)._asdict().items():
            yield ScheduleLine(None, item, unit_id, price)
    for number in range(1, len(periods(day)) + 1):
        for unit in units:
            mw = terminal_mw(unit, nominated.unit_nomination(unit.id, number))
            instructed = greater(mw, unit.figure("minimum_generation_mw")) if mw else mw
            if most := (declared or {}).get((unit.id, number)):
                available = given("Availability", most.value.mw, "MW", most.source(most.value.line))
                instructed = lesser(instructed, available)
            yield ScheduleLine(number, "unit_nomination", unit.id, mw)
            yield ScheduleLine(
                number, "despatch_level", unit.id, instructed.named("Despatch", "MW", "ISC 7.5")
            )
        for filed in data.of(DailyEstimate):
            form = filed.value
            source = filed.source(form.lines[number - 1])
            estimate = given("Demand estimate", form.kwh[number - 1], "kWh", source)
            yield ScheduleLine(number, "demand_estimate", form.party, estimate)
        for interconnector in INTERCONNECTORS:
            own = [
                each for each in nominated.transfers if each.leg.interconnector == interconnector
            ]
            yield ScheduleLine(number, "net_import", interconnector, _net_import(own, number))


def _net_import(transfers: Sequence[Transfer], period: int) -> Figure:
    def flow(direction: str) -> Figure:
        return total(
            given(
                f"{direction.title()} by {each.leg.holder}", kwh, "kWh", *each.sources[period - 1]
            )
            for each in transfers
            if each.leg.direction == direction and (kwh := each.kwh[period - 1])
        )

    net = (flow("import") - flow("export")) / KWH_PER_MW_PERIOD
    return net.named("Net flow into Northern Ireland", "MW", "ISC 6")
