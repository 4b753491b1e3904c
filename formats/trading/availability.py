"""Declarations of Availability, in MW at the Generator Terminals (ISC 7.3)."""

from formats.tables.sheet import Sheet
from formats.tables.table import Entry, Table
from market.faults import Findings
from market.trading.trading_data import Availability

TABLE = Table(("unit", "trading_day", "period", "available_mw"))


def read(sheet: Sheet, findings: Findings) -> list[Availability]:
    """Read a table of declarations of Availability."""
    return TABLE.read(sheet, findings, _declared, lambda a: (a.unit.casefold(), a.day, a.period))


def _declared(entry: Entry) -> Availability:
    day, mw = entry.day("trading_day"), entry.amount("available_mw")
    return Availability(entry.text("unit"), day, entry.period(day), mw, entry.line)
