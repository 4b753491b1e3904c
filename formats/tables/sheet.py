"""A sheet: the rows of a text file or of one page of a workbook, as trimmed text."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import NamedTuple

HEAD_ROWS = 60


class Row(NamedTuple):
    """A row that is not blank, less its empty cells on the right."""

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
    file_name: str
    # Reads the rows afresh, given the most that may be taken.
    read_rows: Callable[[int], Iterator[Row]]
    row_limit: int
    # A workbook's name for the sheet.
    title: str = ""
    decimal_comma: bool = False
    text_file: TextFile | None = None
    # Every sheet of the file, this one included.
    siblings: list["Sheet"] = field(default_factory=list, repr=False)

    def rows(self) -> Iterator[Row]:
        return self.read_rows(self.row_limit)

    @cached_property
    def head(self) -> tuple[Row, ...]:
        """The first rows, which are enough to recognise a file by."""
        return tuple(islice(self.rows(), HEAD_ROWS))
