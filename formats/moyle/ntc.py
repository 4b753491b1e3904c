"""Moyle NTC postings."""

from formats.tables.sheet import Sheet
from formats.tables.table import Entry, Table
from market.faults import Findings
from market.moyle.capacity import MoylePosting

TABLE = Table(("trading_day", "period", "moyle_import_mw", "moyle_export_mw"))


def read(sheet: Sheet, findings: Findings) -> list[MoylePosting]:
    """Read a table of Moyle NTC postings."""
    return TABLE.read(sheet, findings, _posting, lambda each: (each.day, each.period))


def _posting(entry: Entry) -> MoylePosting:
    day = entry.day("trading_day")
    imports, exports = entry.amount("moyle_import_mw"), entry.amount("moyle_export_mw")
    return MoylePosting(day, entry.period(day), imports, exports, entry.line)
