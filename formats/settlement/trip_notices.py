"""Notices of load-shedding arrangements (ISC 15.1)."""

from formats.tables.sheet import Sheet
from formats.tables.table import Entry, Table
from market.faults import FaultError, Findings
from market.settlement.trips import TripNotice

TABLE = Table(("generator", "unit", "supplier", "first_trading_day", "last_trading_day"))


def read(sheet: Sheet, findings: Findings) -> list[TripNotice]:
    notices = TABLE.read(sheet, findings, _notice, lambda each: each[1:4])
    if not notices:
        raise FaultError("empty", "No row gives a notice.")
    for notice in notices:
        if notice.generator.casefold() != notices[0].generator.casefold():
            findings.fault("wrong_sender", "A file is for one generator only.", notice.line)
    return notices


def _notice(entry: Entry) -> TripNotice:
    first, last = entry.day("first_trading_day"), entry.day("last_trading_day")
    if last < first:
        raise FaultError("bad_date", "The last Trading Day is before the first (ISC 15.1).")
    names = entry.text("generator"), entry.text("unit"), entry.text("supplier")
    return TripNotice(*names, first, last, entry.line)
