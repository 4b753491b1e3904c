"""What a template holds, whichever kind of file it is saved as."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import zip_longest
from typing import Literal, NamedTuple

from formats.output import Cell, csv_bytes
from formats.tables.guidance import CLOCK_HEADING


@dataclass(frozen=True, kw_only=True)
class Request:
    """Whom and what a template is for. Where a list is empty, its names are left to fill in."""

    party: str
    day: date
    now: datetime
    transfers_in_mw: bool = False
    is_southern: bool = False
    # The party's own units, and the parties across the border that it may trade with.
    own_units: Sequence[str] = ()
    counterparties: Sequence[str] = ()
    # The market's.
    suppliers: Sequence[str] = ()
    generators: Sequence[str] = ()
    units: Sequence[str] = ()
    vipp_holders: Sequence[str] = ()
    # The party's meters, or else the market's.
    meters: Sequence[str] = ()


class Blank(NamedTuple):
    """A cell to fill in, and what a spreadsheet lets into it. Only a `signed` one is negative."""

    takes: Literal["text", "whole", "decimal", "signed", "date", "id"] = "text"
    choices: tuple[str, ...] = ()
    value: Cell = None
    # The greatest number that it takes.
    most: int | str | None = None
    # Whether its value is right as it stands, so that it is not shaded.
    is_given: bool = False


class Sum(NamedTuple):
    """A cell that a workbook works out, and what stands in its place in a CSV file."""

    formula: str
    value: Cell = None


class Line(NamedTuple):
    """One row of a template, and how a workbook shows it."""

    cells: tuple[Cell | Sum | Blank, ...]
    style: Literal["plain", "title", "heading", "total", "guide", "spare"] = "plain"
    # Its period's clock time or the heading of those, which a workbook shows after the cells.
    clock: str = ""


class Steps(NamedTuple):
    """A workbook's three instructions. None has a comma or a semicolon, for its sake as CSV."""

    fill: str = "Fill in the shaded cells."
    mind: str = "Leave the headings as they are. Save it as a workbook or as CSV."
    send: str = "Put it in your inbox folder. Then read the answer in your outbox folder."


@dataclass
class Layout:
    """A template's rows. Those styled `total`, `guide` or `spare` are for the workbook alone."""

    stem: str
    title: str
    widths: Sequence[float]
    lines: list[Line] = field(default_factory=list)
    steps: Steps = field(default_factory=Steps)
    # The steps stand to the right of this row and the next two, so that no other cell moves.
    steps_row: int = 1

    @property
    def next_row(self) -> int:
        return len(self.lines) + 1

    def add(self, *cells: Cell | Sum | Blank) -> None:
        self.lines.append(Line(cells))

    def file_name(self, extension: str) -> str:
        """AP06's names are in capitals throughout."""
        return f"{self.stem}.{extension.upper() if self.stem.isupper() else extension}"

    def as_csv(self) -> bytes:
        """With a byte-order mark only where Excel needs one to show a £ or an accent."""
        kept = (line for line in self.lines if line.style not in ("total", "guide", "spare"))
        content = csv_bytes(map(_for_csv, line.cells) for line in kept)
        return content if content.isascii() else content.decode().encode("utf-8-sig")


def _for_csv(cell: Cell | Sum | Blank) -> Cell:
    return cell.value if isinstance(cell, Blank | Sum) else cell


def one_of(choices: Sequence[str]) -> Blank:
    """A list to pick from, already picked if there is only one."""
    return Blank(choices=tuple(choices), value=choices[0] if len(choices) == 1 else None)


def table_layout(
    stem: str,
    headings: Sequence[str],
    rows: Iterable[Sequence[Cell | Blank]],
    clocks: Sequence[str] = (),
) -> Layout:
    """A plain table under one row of headings. `clocks` has each row's time, if they have one."""
    widths = [max(len(heading) + 4, 13) for heading in headings]
    lines = [Line(tuple(headings), "heading", CLOCK_HEADING if clocks else "")]
    lines += (Line(tuple(row), clock=at) for row, at in zip_longest(rows, clocks, fillvalue=""))
    return Layout(stem, stem, widths + [17] * bool(clocks), lines)
