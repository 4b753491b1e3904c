"""The headings of a table of periods, which the Code prints over as many as four rows."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from typing import NamedTuple

from formats.forms import units
from formats.tables.cells import heading_key
from formats.tables.sheet import Row

TOTAL = "total"
REMARKS = "remarks"
MOST_HEADING_ROWS = 5

_START = ("start", "starttime", "from", "periodstart")
_END = ("end", "endtime", "to", "periodend")
_PERIOD = ("period", "settlementperiod", "tradingperiod", "periodno", "periodnumber")
_REMARKS = ("note", "notes", "comment", "comments", "remarks")


@dataclass(frozen=True)
class Roles:
    """What a form's headings mean. Each is a pattern, matched without regard to case."""

    # Headings of one column, such as the Transit Allocation.
    single: Mapping[str, str]
    # Headings over a group of columns, each of which names a party or unit.
    groups: Mapping[str, str] = field(default_factory=dict)
    # The role of a column that has only a name.
    default: str = ""


class Column(NamedTuple):
    """One headed column: where it is, what it is for, and whom it names."""

    place: int
    role: str
    name: str
    unit: str
    line: int


class Clock(NamedTuple):
    """The places of the columns that say which period a row is for."""

    start: int | None
    end: int | None
    period: int | None

    @property
    def places(self) -> list[int]:
        return [place for place in self if place is not None]


@dataclass(frozen=True)
class Block:
    """One printed table."""

    clock: Clock
    headings: Sequence[Row]
    body: Sequence[Row]


def blocks(rows: Sequence[Row]) -> Iterator[Block]:
    """Find each table on a sheet, with every row down to the next table as its body."""
    spans: list[tuple[Clock, int, int]] = []
    for index, row in enumerate(rows):
        floor = spans[-1][2] if spans else 0
        if index >= floor and _clock([row]).places:
            spans.append(_span(rows, index, floor))
    ends = [top for _, top, _ in spans[1:]]
    for (clock, top, bottom), end in zip(spans, [*ends, len(rows)], strict=False):
        yield Block(clock, rows[top:bottom], rows[bottom:end])


def _clock(rows: Sequence[Row]) -> Clock:
    def place(keys: tuple[str, ...]) -> int | None:
        cells = (pair for row in rows for pair in enumerate(row.cells))
        return next((index for index, cell in cells if _clock_key(cell) in keys), None)

    start, end, period = place(_START), place(_END), place(_PERIOD)
    first = rows[0].cell(start or 0)
    if period is None and heading_key(first) == "from" and (end is None or ":" in first):
        start = None  # The sender's name, as on a fax.
    if start is None:
        return Clock(None, None, period)
    return Clock(start, end, None if period in (start, end) else period)


def _clock_key(text: str) -> str:
    return re.sub(r"(hhmm|local(time)?)$", "", heading_key(text))


def _span(rows: Sequence[Row], index: int, floor: int) -> tuple[Clock, int, int]:
    """The clock columns of the headings around a row, and where those headings start and stop."""
    width = max(_clock(rows[index : index + 1]).places) + 1

    def is_heading(row: Row) -> bool:
        keys = {_clock_key(cell) for cell in row.cells[:width]}
        has_amounts = any(re.fullmatch(r"[\d.,: ]+", cell) for cell in row.cells)
        return keys <= {"", *_START, *_END, *_PERIOD} and not has_amounts

    above = rows[max(floor, index - MOST_HEADING_ROWS) : index]
    below = rows[index + 1 : index + MOST_HEADING_ROWS]
    top = index - len(list(takewhile(is_heading, reversed(above))))
    bottom = index + 1 + len(list(takewhile(is_heading, below)))
    return _clock(rows[index:bottom]), top, bottom


def columns(block: Block, roles: Roles) -> list[Column]:
    """The headed columns. A group's heading runs on to the right, as a merged cell does."""
    found = []
    group, group_line = "", 0
    for place in range(max(len(row.cells) for row in block.headings)):
        stack = {row.line: row.cell(place) for row in block.headings if row.cell(place)}
        if place in block.clock.places:
            continue
        column, own_group_line = _column(place, stack, roles)
        if own_group_line:
            group, group_line = column.role, own_group_line
        elif column.role or group_line in stack:
            group = ""
        if column.role or column.name or column.unit:
            found.append(column._replace(role=column.role or group or roles.default))
    return found


def _column(place: int, stack: Mapping[int, str], roles: Roles) -> tuple[Column, int]:
    """A column as its own cells head it, and the line of the group heading among them, if any."""
    role = name = unit = ""
    group_line, name_line = 0, next(iter(stack), 0)
    for line, written in stack.items():
        # Where no heading is a party's name, a unit counts wherever it stands.
        unit = units.ending(written) or ("" if roles.groups else units.anywhere(written)) or unit
        text = " ".join(units.without_ending(written).replace("_", " ").split())
        if single := _single(text, roles):
            role, group_line = role if role in roles.single else single, 0
        elif grouped := _grouped(text, roles):
            role, group_line = grouped[0], line
            name, name_line = grouped[1] or name, line
        elif text.strip("().-–… ").casefold() not in ("", "etc"):
            name, name_line = units.without_ending(written).strip(), line
    return Column(place, role, name, unit, name_line), group_line


def _single(text: str, roles: Roles) -> str:
    if heading_key(text) in _REMARKS:
        return REMARKS
    patterns = (*roles.single.items(), (TOTAL if roles.groups else roles.default, "totals?"))
    matches = (
        role
        for role, pattern in patterns
        if re.fullmatch(rf"\(?(total )?({pattern})\)?( ?\(totals?\))?", text, re.IGNORECASE)
    )
    return next(matches, "")


def _grouped(text: str, roles: Roles) -> tuple[str, str] | None:
    """A group's role, and the name that follows in the same cell, as in `Matched with: STRD`."""
    for role, pattern in roles.groups.items():
        if match := re.fullmatch(rf"(?:{pattern})(?:[-–:( ]+(?P<name>.*?)\)?)?", text, re.I):
            return role, match["name"] or ""
    return None
