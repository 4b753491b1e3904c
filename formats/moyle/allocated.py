"""MOYLE: a holder's capacity and energy. ICE: its capacity, in time to nominate."""

from collections.abc import Iterable
from datetime import date

from formats.moyle.columns import ICE, MOYLE
from formats.output import Cell
from formats.worked import WorkedTable
from market.exact import rounded
from market.moyle.capacity import Holding
from market.trading.forms import Direction
from market.transfers.day import MoyleLine
from market.working import Figure


def moyle_table(day: date, lines: Iterable[MoyleLine]) -> WorkedTable:
    """What a holder nominated and was allocated in each period."""
    table = WorkedTable(MOYLE.headings)
    for period, leg, mw, nominated, kwh in lines:
        cells = _start(day, period, leg.direction, mw) | {
            "nominated_kwh": nominated,
            "allocated_kwh": int(kwh.value),
        }
        table.add(cells, kwh.named("Allocated energy", "kWh", "ISC 12.3"), leg.direction)
    return table


def capacity_table(day: date, holdings: Iterable[tuple[int, Direction, Holding]]) -> WorkedTable:
    """What a holder may nominate in each period."""
    table = WorkedTable(ICE.headings)
    for period, direction, held in holdings:
        table.add(
            _start(day, period, direction, held.mw) | {"most_kwh": held.kwh}, held.mw, direction
        )
    return table


def _start(day: date, period: int, direction: Direction, mw: Figure) -> dict[str, Cell]:
    capacity = rounded(mw.value, 2)
    return {"trading_day": day, "period": period, "direction": direction, "capacity_mw": capacity}
