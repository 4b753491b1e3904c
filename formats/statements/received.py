"""A statement that a participant received: daily or monthly, as CSV or as a workbook."""

import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from formats.tables.cells import read_date, read_pounds
from formats.tables.sheet import Sheet
from formats.tables.table import Entry, Table, is_total
from market.calendar.months import Month
from market.faults import FaultError, Findings, quoted
from market.statements.lines import NOTHING, Line

TABLE = Table(
    ("trading_day", "period", "account", "charge", "amount_gbp"), ("kwh", "level", "party", "month")
)
# Rows that depend on the sender's earlier versions, or that hold no figure.
_NOT_COMPARED = ("replacement", "note")


class Stated(NamedTuple):
    """One row of a received statement."""

    line: Line
    # As the file gives them, if it does.
    party: str
    month: Month | None
    # Its line in the file.
    at: int


def read(sheets: Sequence[Sheet], findings: Findings) -> list[Stated]:
    """Read the one sheet that holds a statement, passing over rows that cannot be compared."""
    found = [sheet for sheet in sheets if TABLE.recognise(sheet)]
    if len(found) > 1:
        raise FaultError("ambiguous", "More than one sheet holds a statement. Keep one.")
    if not sheets:
        raise FaultError("empty", "The workbook has no rows.")
    rows = TABLE.read(
        (found or sheets)[0], findings, _stated, lambda row: row.line.key if row else object()
    )
    stated = [row for row in rows if row]
    if not stated and not findings.faults:
        raise FaultError("empty", "No row holds a charge.")
    # A statement has columns that are for its reader, so leaving them unused needs no warning.
    first = stated[0].at if stated else 0
    findings.warnings = [
        each for each in findings.warnings if each.code != "passed_over" or (each.line or 0) > first
    ]
    return stated


def _stated(entry: Entry) -> Stated | None:
    if entry.optional("level").casefold() in _NOT_COMPARED:
        return None
    if is_total(entry.row) and not entry.optional("charge"):
        return None
    day, period = _when(entry)
    amount = read_pounds(
        entry.text("amount_gbp"), "amount_gbp", decimal_comma=entry.sheet.decimal_comma
    )
    amount += NOTHING  # A workbook drops trailing zeros.
    kwh = entry.number("kwh") if entry.optional("kwh") else None
    line = Line(day, period, entry.text("account"), entry.text("charge").upper(), kwh, amount)
    return Stated(line, entry.optional("party"), _month(entry), entry.line)


def _month(entry: Entry) -> Month | None:
    """A spreadsheet turns 2005-11 into its first day, or shows it as Nov-05."""
    if not (text := entry.optional("month")):
        return None
    if re.fullmatch(r"\d{4}-\d\d", text):
        text += "-01"
    try:
        return Month.of(read_date(text, "month"))
    except FaultError:
        return None  # The rows' own days say it too.


def _when(entry: Entry) -> tuple[date | None, int | None]:
    """A row with no period is a day's total, and one with no day either is the month's."""
    if not entry.optional("trading_day"):
        if period := entry.optional("period"):
            raise FaultError("missing_value", f"Period {quoted(period)} has no trading_day.")
        return None, None
    day = entry.day("trading_day")
    return day, entry.period(day) if entry.optional("period") else None
