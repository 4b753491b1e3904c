"""A sheet: the rows of a text file or of one page of a workbook, as trimmed text."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from formats.limits import Limits
from formats.tables.guidance import is_guidance
from market.faults import FaultError

HEAD_ROWS = 60
# The longest form, the Export Nomination, has about 150 rows.
FORM_ROWS = 2_000
FORM_CELLS = 50_000

AUTHOR = "Tieline"
SAVE_AS = "Save it as CSV or XLSX."


class Row(NamedTuple):
    """A row that is not blank, less the empty cells and a template's guidance on its right."""

    line: int
    cells: tuple[str, ...]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


class TextFile(NamedTuple):
    """How a text file is written, for a reader that takes it in bulk."""

    path: Path
    encoding: str
    delimiter: str


@dataclass
class Sheet:
    """The rows of a text file or of one page of a workbook, and how they are written."""

    file_name: str
    # Reads the rows afresh, given the most that may be taken.
    read_rows: Callable[[int], Iterator[Row]]
    row_limit: int
    # A workbook's name for the sheet.
    title: str = ""
    # None where the file does not show whether 1,234 is a thousand or one and a bit.
    decimal_comma: bool | None = False
    text_file: TextFile | None = None
    # Whether the workbook began as one of ours, whose totals are known to be plain sums.
    from_template: bool = False
    # What a workbook's number formats show beside a number.
    number_formats: tuple[str, ...] = ()
    # Every sheet of the file, this one included.
    siblings: list["Sheet"] = field(default_factory=list, repr=False)
    # For rows that were made from a format of another sort: how that format was read.
    understood: dict[str, str] = field(default_factory=dict)

    def rows(self) -> Iterator[Row]:
        return self.read_rows(self.row_limit)

    @cached_property
    def head(self) -> tuple[Row, ...]:
        """The first rows, which are enough to recognise a file by."""
        return tuple(islice(self.rows(), HEAD_ROWS))

    def form_rows(self) -> list[Row]:
        """Every row of a sheet that is meant for people, and is therefore short."""
        rows: list[Row] = []
        cells = 0
        for row in self.rows():
            rows.append(row)
            cells += len(row.cells)
            if len(rows) > FORM_ROWS or cells > FORM_CELLS:
                message = f"A form may have at most {FORM_ROWS:,} rows and {FORM_CELLS:,} cells."
                raise FaultError("too_large", message, row.line)
        return rows


@contextmanager
def on_line(line: int) -> Iterator[None]:
    """Give its line to a `FaultError` that stops the reading of the whole file."""
    try:
        yield
    except FaultError as error:
        raise FaultError(error.fault.code, error.fault.message, line) from None


def checked_row(line: int, cells: list[str], limits: Limits) -> Row | None:
    """A row of tidy cells, or None if it is blank. Raises `FaultError` past a limit."""
    while cells and (not cells[-1] or is_guidance(cells[-1])):
        cells.pop()
    if len(cells) > limits.columns:
        raise FaultError("too_large", f"A row may have at most {limits.columns:,} cells.", line)
    if cells and max(map(len, cells)) > limits.cell_length:
        message = f"A cell may hold at most {limits.cell_length:,} characters."
        raise FaultError("too_large", message, line)
    return Row(line, tuple(cells)) if cells else None


def too_many_rows(limit: int) -> FaultError:
    """The refusal of a file that has more rows than a limit."""
    return FaultError(
        "too_large", f"The file has more than {limit:,} rows, counting empty ones. Split it."
    )
