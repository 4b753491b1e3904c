"""Despatch instructions, as sent-out kWh."""

from collections import defaultdict

from formats.settlement.understood import note
from formats.tables.sheet import Sheet
from formats.tables.table import Entry, Table
from formats.words import counted
from market.faults import Findings
from market.settlement.quantities import Despatch

FLAGS = ("start_up", "synchronised", "frequency_transient", "availability_cut")
TABLE = Table(("unit", "trading_day", "period", "despatched_kwh"), FLAGS)


def read(sheet: Sheet, findings: Findings) -> list[Despatch]:
    """Read a table of despatch, with one row for a unit and period."""
    rows = TABLE.read(sheet, findings, _despatch, lambda d: (d.unit.casefold(), d.day, d.period))
    kwh = defaultdict(list)
    for each in rows:
        kwh[each.unit].append(each.kwh)
    totals = {u: f"{sum(own):,f} kWh in {counted(len(own), 'period')}" for u, own in kwh.items()}
    note(findings, (each.day for each in rows), totals)
    return rows


def _despatch(entry: Entry) -> Despatch:
    day = entry.day("trading_day")
    flags = {flag: entry.flag(flag) for flag in FLAGS}
    kwh = entry.amount("despatched_kwh")
    return Despatch(entry.text("unit"), day, entry.period(day), kwh, line=entry.line, **flags)
