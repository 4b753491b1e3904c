"""A holder's assignment of LTCCE (AP06 6.1)."""

from dataclasses import replace

from formats.tables.sheet import Sheet
from formats.tables.table import Entry, Table
from market.faults import FaultError, Findings, quoted
from market.superposition.nominations import FLOWS, Assignment

TABLE = Table(("holder", "trading_day", "route", "assignee", "mw"))


def read(sheet: Sheet, findings: Findings) -> list[Assignment]:
    """Read a holder's table, as one assignment for each day and route."""
    rows = TABLE.read(sheet, findings, _row, lambda a: (a.day, a.flow, *a.mw_by_assignee))
    if not rows:
        raise FaultError("empty", "No row assigns anything.")
    merged: dict[object, Assignment] = {}
    for row in rows:
        if row.holder.casefold() != rows[0].holder.casefold():
            findings.fault("wrong_sender", "A file is for one holder only.", row.line)
        first = merged.get((row.day, row.flow), row)
        assigned = first.mw_by_assignee | row.mw_by_assignee
        merged[row.day, row.flow] = replace(first, mw_by_assignee=assigned)
    return list(merged.values())


def _row(entry: Entry) -> Assignment:
    flow = next((each for each in FLOWS if each == entry.text("route").upper()), None)
    if flow is None:
        raise FaultError("bad_route", f"route is {quoted(entry.text('route'))}. Write NS or SN.")
    assigned = {entry.text("assignee"): entry.amount("mw")}
    return Assignment(entry.text("holder"), entry.day("trading_day"), flow, assigned, entry.line)
