"""Fuel prices and the dollar rate (ISC Schedule 5)."""

from typing import get_args

from formats.settlement.understood import note
from formats.tables.cells import heading_key
from formats.tables.sheet import Sheet
from formats.tables.table import Entry, Table
from formats.words import counted
from market.exact import plain
from market.faults import FaultError, Findings, quoted
from market.settlement.fuel import UNITS, FuelPrice, Index

TABLE = Table(("index", "date", "value"))
INDICES: dict[str, Index] = {heading_key(index): index for index in get_args(Index)}


def read(sheet: Sheet, findings: Findings) -> list[FuelPrice]:
    """Read a table of prices, with one row for an index and day."""
    prices = TABLE.read(sheet, findings, _price, lambda each: (each.series, each.day))
    totals: dict[str, str] = {}
    for index in INDICES.values():
        if own := sorted(each.value for each in prices if each.series == index):
            ends = " to ".join(dict.fromkeys((plain(own[0]), plain(own[-1]))))
            totals[index] = f"{counted(len(own), 'price')}, at {ends} {UNITS.get(index, '$/tonne')}"
    note(findings, (each.day for each in prices), totals)
    return prices


def _price(entry: Entry) -> FuelPrice:
    index = INDICES.get(heading_key(entry.text("index")))
    if index is None:
        known = ", ".join(INDICES.values())
        raise FaultError(
            "bad_index", f"index is {quoted(entry.text('index'))}. Use one of {known}."
        )
    if index == "usd_per_gbp" and not entry.amount("value"):
        raise FaultError("bad_number", "The dollar rate cannot be zero.")
    # Gas has been sold within the day at less than nothing.
    value = entry.number("value") if index == "gas" else entry.amount("value")
    return FuelPrice(index, entry.day("date"), value, entry.line)
