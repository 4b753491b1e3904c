"""An issued CSV file as a table to read: its figures marked, and its lines picked and added up."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

# AP06 Appendix 5 gives an IENO no headings, and its first line is a record of another kind.
IENO_HEADINGS = ("record", "period", "north_south_mwh", "green", "south_north_mwh", "chp")
# Each row of these is a part of a whole, and none is itself a total.
ADDITIVE = ("DAILY", "MOYLE", "TRADES")

_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
# Columns of numbers that only name something.
_LABEL = re.compile(r"(.*_)?(period|version|receipt|line|id|number|auction|account|reference)")


class Line(NamedTuple):
    """One row of a file, with its cells by heading."""

    file: str
    number: int
    cells: dict[str, str]


class Total(NamedTuple):
    """The sums of some columns, over the lines of one direction or over all."""

    direction: str
    sums: dict[str, Decimal]


@dataclass(frozen=True)
class Wanted:
    """Which lines to pick. With nothing given, it is all of them."""

    # By heading, the values of which the cell must be one.
    values: Mapping[str, Collection[str]] = field(default_factory=dict)
    # Each must be the whole of some cell, in either case.
    words: Sequence[str] = ()

    def __bool__(self) -> bool:
        return bool(self.values or self.words)

    def picks(self, line: Line) -> bool:
        """Whether a line is one of those wanted."""
        if not all(line.cells.get(name, "") in each for name, each in self.values.items()):
            return False
        cells = {cell.casefold() for cell in line.cells.values()} if self.words else set()
        return all(word.casefold() in cells for word in self.words)


class Table(NamedTuple):
    """Some lines of a file, or of several files of one kind."""

    lines: list[Line]
    # How many there were to pick from.
    out_of: int
    # What every line says alike, which is therefore no column.
    common: dict[str, str]
    columns: list[str]
    figures: set[str]
    totals: list[Total]


def lines_of(name: str, kind: str, content: bytes) -> list[Line]:
    """The rows of an issued CSV file, numbered as `tieline explain` numbers them."""
    rows = csv.reader(io.StringIO(content.decode(), newline=""))
    first = next(rows, [])
    headings = IENO_HEADINGS if kind == "IENO" else first
    return [
        Line(name, number, dict(zip(headings, row, strict=False)))
        for number, row in enumerate(rows, start=2)
    ]


def table_of(kind: str, lines: Sequence[Line], wanted: Wanted) -> Table:
    """The wanted lines, without the columns that are empty or the same all the way down."""
    picked = list(filter(wanted.picks, lines))
    headings = picked[0].cells if picked else ()
    values = {name: {line.cells.get(name, "") for line in picked} for name in headings}
    figures = {name for name, cells in values.items() if _are_figures(name, cells - {""})}
    filled = [name for name, cells in values.items() if any(cells)]
    alike = (name for name in filled if len(values[name]) == 1 and name not in figures)
    common = {name: picked[0].cells[name] for name in alike} if len(lines) > 1 else {}
    columns = [name for name in filled if name not in common]
    totals = _totals(picked, figures, wanted) if kind in ADDITIVE and picked[1:] else []
    return Table(picked, len(lines), common, columns, figures, totals)


def _are_figures(heading: str, cells: set[str]) -> bool:
    return bool(cells) and not _LABEL.fullmatch(heading) and all(map(_NUMBER.fullmatch, cells))


def _totals(lines: list[Line], figures: set[str], wanted: Wanted) -> list[Total]:
    """Opposite flows are added up apart, and the energies of unlike charges not at all."""
    added = [name for name in figures if name.endswith(("_kwh", "_gbp"))]
    added += ["kwh"] * ("kwh" in figures and "charge" in wanted.values)
    sums: dict[str, dict[str, Decimal]] = defaultdict(lambda: dict.fromkeys(added, Decimal(0)))
    for line in lines:
        own = sums[line.cells.get("direction", "")]
        for name in added:
            own[name] += Decimal(line.cells[name] or 0)
    return [Total(*each) for each in sorted(sums.items())]
