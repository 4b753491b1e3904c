"""TRADES: each trade as nominated, validated and allocated. ITS: the Transfer Schedule."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from functools import partial

from formats.worked import WorkedTable, period_cells
from market.calendar.periods import periods
from market.superposition.allocation import Allocation
from market.transfers.accounts import Transfer
from market.working import given

HEADINGS = (
    "trading_day,period,period_end,northern_party,southern_party,direction,"
    "northern_nominated_kwh,southern_nominated_kwh,validated_kwh,first_allocated_kwh,"
    "allocated_kwh,reason\r\n"
)


def trades_files(day: date, allocation: Allocation, everything_to: str) -> dict[str, bytes]:
    """Each party's TRADES file, and one of every trade under the name `everything_to`.

    A line is written once, and holds only ids and numbers.
    """
    lines: dict[str, list[str]] = defaultdict(list)
    for period, allocated in zip(periods(day), allocation.periods, strict=True):
        start = f"{day},{period.number},{period.end_label}"
        for north, south, flow, by_north, by_south, valid, first, final, why, _ in allocated.trades:
            line = (
                f"{start},{north},{south},{flow},{by_north},{by_south},"
                f"{valid},{first},{final},{why}\r\n"
            )
            lines[north].append(line)
            lines[south].append(line)
            lines[everything_to].append(line)
    files = {party: "".join([HEADINGS, *own]).encode() for party, own in lines.items()}
    return defaultdict(HEADINGS.encode, files)


def transfers_table(day: date, transfers: Iterable[Transfer]) -> WorkedTable:
    """Each account's energy at the Interconnector Connection Point (ISC 6.5.8)."""
    headings = "trading_day,period,period_end,interconnector,direction,holder,account,allocated_kwh"
    table, listed = WorkedTable(headings.split(",")), list(transfers)
    for index in range(len(periods(day))):
        for each in listed:
            kwh, sources = each.kwh[index], each.sources[index]
            cells = period_cells(
                day, index + 1, **each.leg._asdict(), account=each.account, allocated_kwh=kwh
            )
            table.add(
                cells,
                partial(given, "Share of the allocated trades", kwh, "kWh", *sources),
                each.account,
            )
    return table
