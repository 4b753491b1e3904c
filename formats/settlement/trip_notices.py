"""Notices of load-shedding arrangements (ISC 15.1)."""

from formats.settlement.understood import MOST_TOTALS, note, with_weekdays
from formats.tables.sheet import Sheet
from formats.tables.table import Entry, Table
from market.calendar.periods import days
from market.faults import FaultError, Findings
from market.settlement.trips import TripNotice

TABLE = Table(
    ("generator", "unit", "supplier", "first_trading_day", "last_trading_day"), ("withdrawn",)
)
MOST_YEARS = 10


def read(sheet: Sheet, findings: Findings) -> list[TripNotice]:
    """Read a table of notices, with one row for a unit, supplier and first day."""
    notices = TABLE.read(sheet, findings, _notice, lambda each: each[1:4])
    totals = {
        f"{each.unit} from {each.first}, {each.supplier}": (
            "withdrawn" if each.withdrawn else with_weekdays(days(each.first, each.last))
        )
        for each in notices[:MOST_TOTALS]
    }
    note(findings, (each.first for each in notices), totals)
    return notices


def _notice(entry: Entry) -> TripNotice:
    first, last = entry.day("first_trading_day"), entry.day("last_trading_day")
    if last < first:
        raise FaultError("bad_date", "The last Trading Day is before the first (ISC 15.1).")
    if last.year - first.year > MOST_YEARS:
        raise FaultError("bad_date", f"A notice runs for at most {MOST_YEARS} years.")
    names = entry.text("generator"), entry.text("unit"), entry.text("supplier")
    return TripNotice(*names, first, last, entry.line, entry.flag("withdrawn"))
