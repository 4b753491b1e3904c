"""How an issued CSV file is declared: its columns, its total, and what a later version means.

A writer takes its headings from its declaration, and `tieline schema` and the manifests read the
same one, so they cannot drift apart.
"""

import csv
import io
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from operator import itemgetter
from typing import Literal, NamedTuple, TypeAlias

from formats.output import Cell, csv_bytes

# As a Frictionless Table Schema names them.
Type: TypeAlias = Literal[
    "string", "integer", "number", "boolean", "date", "time", "datetime", "yearmonth"
]


class Column(NamedTuple):
    """One column of an issued file."""

    name: str
    type: Type
    meaning: str
    unit: str | None = None
    # In which rows it is blank, such as "for a monthly charge". Empty if it never is.
    blank: str = ""

    def blank_when(self, when: str) -> "Column":
        """The same column in a file where some rows leave it blank."""
        return self._replace(blank=when)


class Total(NamedTuple):
    """A file's total: the sum of one column, over every row or over those that `where` picks."""

    column: str
    # Another column, and the value that it has in the rows that count.
    where: tuple[str, str] | None = None


class Tally(NamedTuple):
    """How many rows a file has below its first line, and its total if its kind has one."""

    rows: int
    total: Decimal | None


@dataclass(frozen=True, kw_only=True)
class IssuedTable:
    """The declaration of one kind of issued CSV file."""

    about: str
    columns: tuple[Column, ...]
    total: Total | None = None
    # What a version with a heading and no rows says. Empty if there never is one.
    no_rows: str = ""
    # Whether a later version adds to the earlier ones, as an invoice does, and replaces none.
    adds: bool = False
    # The fields of a first line that is a record, in a file that has no headings.
    header_record: tuple[Column, ...] = ()

    @cached_property
    def headings(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)

    def content(self, rows: Iterable[Iterable[Cell]] = ()) -> bytes:
        """The file, given each row's cells in the order of the columns."""
        return csv_bytes([self.headings, *rows])

    def tally(self, content: bytes) -> Tally:
        """Count and add up a file of this kind."""
        rows = csv.reader(io.StringIO(content.decode(), newline=""))
        # Its own, since an earlier release may have written fewer columns.
        headings = next(rows, [])
        if self.total is None or self.total.column not in headings:
            return Tally(sum(1 for _ in rows), None)
        column, where = self.total
        picked = itemgetter(*map(headings.index, (column, where[0] if where else column)))
        alike = Counter(map(picked, rows))
        counted = (
            Decimal(amount) * times
            for (amount, mark), times in alike.items()
            if amount and (where is None or mark == where[1])
        )
        return Tally(alike.total(), sum(counted, Decimal(0)))


TRADING_DAY = Column("trading_day", "date", "The Trading Day, which starts at 06:00 on this date.")
PERIOD = Column("period", "integer", "The half hour, from 1 at 06:00 to 46, 48 or 50.")
PERIOD_END = Column(
    "period_end",
    "time",
    "The period's start on Belfast's clocks plus 30 minutes. Two repeat when the clocks go back.",
)
# The columns with which a row for one period begins.
WHEN = (TRADING_DAY, PERIOD, PERIOD_END)
ESTIMATED = Column("estimated", "boolean", "Whether the row rests on any estimate.")
