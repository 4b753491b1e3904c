"""MISMATCH and UNFILED: warnings to a party before the gate."""

from collections.abc import Iterable, Mapping
from datetime import date, datetime

from formats.ap06.allocated import mwh
from formats.columns import TRADING_DAY, WHEN, Column, IssuedTable, Total
from formats.output import Cell
from market.calendar.periods import local, periods
from market.calendar.words import period_words
from market.superposition.differences import Difference

MISMATCH = IssuedTable(
    about="Each amount that a party and its counterparty have nominated differently.",
    columns=(
        *WHEN,
        Column("counterparty", "string", "The other side's id."),
        Column("record", "string", "trade for a D1 record, or match for a D2 record."),
        Column("direction", "string", "NS or SN.", blank="for a match"),
        Column("your_mwh", "number", "What this party nominated.", "MWh"),
        Column("their_mwh", "number", "What the other side nominated.", "MWh"),
        Column("difference_mwh", "number", "The first less the second.", "MWh"),
    ),
    total=Total("difference_mwh"),
    no_rows="The party's trades all agree again.",
)
UNFILED = IssuedTable(
    about="A party's counterparties that have not filed, in the hour before the gate.",
    columns=(
        TRADING_DAY,
        Column("counterparty_not_filed", "string", "The other side's id."),
        Column("at_stake", "string", "The periods of the trades with it, in words."),
        Column("gate", "datetime", "When the gate closes."),
    ),
    no_rows="The party no longer waits for any counterparty.",
)


def mismatches(day: date, party: str, differences: Iterable[Difference]) -> bytes:
    """A party's MISMATCH file. With no rows, it says that its trades all agree again."""
    rows: list[Iterable[Cell]] = []
    for period, northern, southern, record, flow, by_northern, by_southern in differences:
        other, yours, theirs = (
            (southern, by_northern, by_southern)
            if party == northern
            else (northern, by_southern, by_northern)
        )
        amounts = (mwh(yours), mwh(theirs), mwh(yours - theirs))
        rows.append(
            (day, period, periods(day)[period - 1].end_label, other, record, flow, *amounts)
        )
    return MISMATCH.content(rows)


def unfiled(day: date, gate: datetime, awaited: Mapping[str, Iterable[int]]) -> bytes:
    """A party's UNFILED file: its counterparties that have yet to file."""
    rows = (
        (day, other, period_words(numbers), local(gate).isoformat())
        for other, numbers in sorted(awaited.items())
    )
    return UNFILED.content(rows)
