"""TRADES: each trade as nominated, validated and allocated. ITS: the Transfer Schedule."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from functools import partial

from formats.columns import WHEN, Column, IssuedTable, Total
from formats.worked import WorkedTable, period_cells
from market.calendar.periods import periods
from market.superposition.allocation import Allocation
from market.transfers.accounts import Transfer
from market.working import given

TRADES = IssuedTable(
    about="Each North–South trade as it was nominated, validated and allocated.",
    columns=(
        *WHEN,
        Column("northern_party", "string", "The Northern party's id."),
        Column("southern_party", "string", "The Southern party's id."),
        Column("direction", "string", "NS from North to South, or SN from South to North."),
        Column("northern_nominated_kwh", "integer", "What the Northern party nominated.", "kWh"),
        Column("southern_nominated_kwh", "integer", "What the Southern party nominated.", "kWh"),
        Column("validated_kwh", "integer", "What was left once the two were compared.", "kWh"),
        Column("first_allocated_kwh", "integer", "What the allocation first gave it.", "kWh"),
        Column("allocated_kwh", "integer", "What it has now, after any later cut.", "kWh"),
        Column("reason", "string", "The codes of its cuts, joined by +.", blank="if it has none"),
    ),
    total=Total("allocated_kwh"),
    no_rows="No trade stands for the day.",
)
ITS = IssuedTable(
    about="The Interconnector Transfer Schedule: a holder's allocated energy for each account.",
    columns=(
        *WHEN,
        Column("interconnector", "string", "north_south or moyle."),
        Column("direction", "string", "import to Northern Ireland, or export from it."),
        Column("holder", "string", "The id of the party that traded."),
        Column("account", "string", "The supplier or unit, or (transit) or (unassigned)."),
        Column("allocated_kwh", "integer", "The energy at the Connection Point.", "kWh"),
    ),
    total=Total("allocated_kwh"),
    no_rows="The holder has no allocated energy on the day.",
)
UNASSIGNED = replace(
    ITS,
    about="The allocated energy that belongs to no unit or supplier.",
    no_rows="All of the day's energy now belongs to an account.",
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
    headings = TRADES.content().decode()
    files = {party: "".join([headings, *own]).encode() for party, own in lines.items()}
    return defaultdict(headings.encode, files)


def transfers_table(day: date, transfers: Iterable[Transfer]) -> WorkedTable:
    """Each account's energy at the Interconnector Connection Point (ISC 6.5.8)."""
    table, listed = WorkedTable(ITS.headings), list(transfers)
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
