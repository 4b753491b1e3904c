"""A table whose rows name their cells and keep their working, for `tieline explain`."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import NamedTuple, TypeAlias

from formats.output import Cell, csv_bytes
from market.calendar.periods import periods
from market.working import Figure, as_figure

# A figure, or a function that makes it if it is ever asked for.
Lazy: TypeAlias = Figure | Callable[[], Figure]


class Working(NamedTuple):
    """How one line of a document was reached, for `tieline explain`."""

    line: int
    figure: Callable[[], Figure]
    period: int | None = None
    # Other words by which a user may pick the line, such as its charge and account.
    words: tuple[str, ...] = ()


class Row(NamedTuple):
    """One line of a file, and the figure that it shows. A cell that is not named is blank."""

    cells: Mapping[str, Cell]
    figure: Lazy | None = None
    # By which a user may pick the row, beside its period.
    words: tuple[str, ...] = ()
    period: int | None = None
    # Further figures on the same line, each under the word that picks it.
    others: Mapping[str, Lazy] = {}


@dataclass
class WorkedTable:
    """The rows of a CSV file under one line of headings."""

    headings: Sequence[str]
    rows: list[Row] = field(default_factory=list)

    def add(self, cells: Mapping[str, Cell], figure: Lazy | None, *words: object) -> None:
        """Add a row. Its period is that of its `period` cell, and blank words are left out."""
        period = cells.get("period") or cells.get("settlement_period")
        picked_by = tuple(str(word) for word in words if word)
        self.rows.append(Row(cells, figure, picked_by, period if isinstance(period, int) else None))

    def content(self) -> bytes:
        """The file."""
        if strays := {name for row in self.rows for name in row.cells}.difference(self.headings):
            raise KeyError(f"No column is headed {min(strays)}")
        return csv_bytes([self.headings, *(map(r.cells.get, self.headings) for r in self.rows)])

    def workings(self) -> Iterator[Working]:
        """The working of each figure, with its line in the file."""
        for line, row in enumerate(self.rows, start=2):
            figures = [(row.figure, row.words), *((f, (word,)) for word, f in row.others.items())]
            for figure, words in figures:
                if figure is not None:
                    made = figure if callable(figure) else partial(as_figure, figure)
                    yield Working(line, made, row.period, words)


def period_end(day: date | None, period: int | None) -> str | None:
    """The clock time at which a period ends, or nothing for a row that is not for one."""
    return periods(day)[period - 1].end_label if day and period else None


def period_cells(day: date | None, period: int | None, **others: Cell) -> dict[str, Cell]:
    """A row's cells, starting with those that say when it is for."""
    return {"trading_day": day, "period": period, "period_end": period_end(day, period), **others}
