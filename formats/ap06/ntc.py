"""North–South NTC postings (AP06 5.1)."""

from formats.tables.sheet import Sheet
from formats.tables.table import Entry, Table
from market.faults import Findings
from market.superposition.nominations import NtcPosting

TABLE = Table(("trading_day", "period", "ns_mw", "sn_mw"), ("in_service",))


def read(sheet: Sheet, findings: Findings) -> list[NtcPosting]:
    """Read a table of North–South NTC postings."""
    return TABLE.read(sheet, findings, _posting, lambda each: (each.day, each.period))


def _posting(entry: Entry) -> NtcPosting:
    day = entry.day("trading_day")
    return NtcPosting(
        day,
        entry.period(day),
        entry.amount("ns_mw"),
        entry.amount("sn_mw"),
        entry.flag("in_service", default=True),
        entry.line,
    )
