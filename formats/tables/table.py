"""Tables with one row of headings, found wherever on the sheet they start."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import TypeVar

from formats.tables.cells import heading_key, read_date, read_flag, read_number
from formats.tables.sheet import Row, Sheet
from market.calendar.periods import periods
from market.calendar.words import day_words
from market.faults import FaultError, Findings

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Entry:
    """One row of a table, read by column name. Each method raises `FaultError` on bad text."""

    row: Row
    columns: Mapping[str, int]
    sheet: Sheet

    @property
    def line(self) -> int:
        return self.row.line

    def optional(self, column: str) -> str:
        """The cell's text, which is empty if the cell is or the table has no such column."""
        return self.row.cell(self.columns[column]) if column in self.columns else ""

    def text(self, column: str) -> str:
        if text := self.optional(column):
            return text
        raise FaultError("missing_value", f"{column} is empty.")

    def number(self, column: str) -> Decimal:
        return read_number(self.text(column), column, decimal_comma=self.sheet.decimal_comma)

    def amount(self, column: str) -> Decimal:
        """A number that is not negative."""
        if (value := self.number(column)) < 0:
            raise FaultError("negative", f"{column} is {value}, and cannot be negative.")
        return value

    def whole(self, column: str) -> int:
        if (value := self.number(column)) != int(value):
            raise FaultError("not_whole", f"{column} is {value}, and must be a whole number.")
        return int(value)

    def day(self, column: str) -> date:
        return read_date(self.text(column), column)

    def flag(self, column: str, *, default: bool = False) -> bool:
        return read_flag(text, column) if (text := self.optional(column)) else default

    def period(self, day: date, column: str = "period") -> int:
        if not 1 <= (number := self.whole(column)) <= (count := len(periods(day))):
            raise FaultError(
                "bad_period", f"There is no period {number}: {day_words(day)} has {count}."
            )
        return number


@dataclass(frozen=True)
class Table:
    """The layout of a table. Its columns may come in any order, among others."""

    required: tuple[str, ...]
    optional: tuple[str, ...] = ()

    def recognise(self, sheet: Sheet) -> bool:
        return self._heading(sheet) is not None

    def read(
        self,
        sheet: Sheet,
        findings: Findings,
        record: Callable[[Entry], T],
        key: Callable[[T], Hashable] | None = None,
    ) -> list[T]:
        """Make a record of each row, noting the faults of all. No two may share a `key`."""
        heading = self._heading(sheet)
        if heading is None:
            raise FaultError("unrecognised", f"No row has the headings {', '.join(self.required)}.")
        keys = [heading_key(cell) for cell in heading.cells]
        columns = {
            name: keys.index(heading_key(name))
            for name in (*self.required, *self.optional)
            if heading_key(name) in keys
        }
        records: list[T] = []
        seen: dict[Hashable, int] = {}
        for row in sheet.rows():
            if row.line > heading.line and not findings.full:
                with findings.at(row.line):
                    made = record(Entry(row, columns, sheet))
                    if key and (first := seen.setdefault(key(made), row.line)) != row.line:
                        raise FaultError("repeated", f"This row repeats line {first}.")
                    records.append(made)
        if not records and not findings.faults:
            findings.fault("empty", "The table has headings but no rows.", heading.line)
        return records

    def _heading(self, sheet: Sheet) -> Row | None:
        wanted = {heading_key(name) for name in self.required}
        return next((row for row in sheet.head if wanted <= {*map(heading_key, row.cells)}), None)
