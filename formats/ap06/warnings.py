"""MISMATCH and UNFILED: warnings to a party before the gate."""

from collections.abc import Iterable, Mapping
from datetime import date, datetime

from formats.ap06.allocated import mwh
from formats.output import Cell, csv_bytes
from market.calendar.periods import local, periods
from market.calendar.words import period_words
from market.superposition.differences import Difference

MISMATCH_HEADINGS = (
    "trading_day,period,period_end,counterparty,record,direction,your_mwh,their_mwh,difference_mwh"
)


def mismatches(day: date, party: str, differences: Iterable[Difference]) -> bytes:
    """A party's MISMATCH file. With no rows, it says that its trades all agree again."""
    rows: list[Iterable[Cell]] = [MISMATCH_HEADINGS.split(",")]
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
    return csv_bytes(rows)


def unfiled(day: date, gate: datetime, awaited: Mapping[str, Iterable[int]]) -> bytes:
    """A party's UNFILED file: its counterparties that have yet to file."""
    rows = (
        (day, other, period_words(numbers), local(gate).isoformat())
        for other, numbers in sorted(awaited.items())
    )
    return csv_bytes([("trading_day", "counterparty_not_filed", "at_stake", "gate"), *rows])
