"""Tables with one row of headings, found wherever on the sheet they start."""

import re
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from difflib import get_close_matches
from typing import TypeVar

from formats.tables import cells
from formats.tables.cells import heading_key
from formats.tables.dates import note_day_first
from formats.tables.sheet import Row, Sheet
from formats.tables.text import require_value
from formats.tables.totals import Totals
from formats.tables.units import check_units, is_unit_row
from market.calendar.periods import periods
from market.calendar.words import day_words
from market.faults import FaultError, Findings, quoted

T = TypeVar("T")

_TOTAL = re.compile(
    r"(grand|sub|daily|day|overall)?(totals?|sum|summe|gesamt)(kwh|mwh?|gbp|for(the)?day|meters)?"
)
_FOOTER = re.compile(
    r"#(?![A-Z#])|(end of|notes?|source|generated|exported|printed|created|prepared|page|signed"
    r"|rows?|records?|count)\b(?![-_])",
    re.IGNORECASE,
)


def is_total(row: Row) -> bool:
    """Whether a row begins with a word such as Total."""
    return _TOTAL.fullmatch(heading_key(next(filter(None, row.cells)))) is not None


def has_total(row: Row) -> bool:
    """Whether any cell of a row is a word such as Total, as where it stands for the period."""
    return any(_TOTAL.fullmatch(heading_key(cell)) for cell in row.cells if cell)


def is_remark(row: Row) -> bool:
    """Whether a row is a total, a comment or a line of prose, and so cannot be a damaged record."""
    first, *rest = filter(None, row.cells)
    if is_total(row) or first.startswith("# ") or (len(rest) <= 1 and _FOOTER.match(first)):
        return True
    is_prose = re.search(r"[^\W\d]{2} +\w|\w +[^\W\d]{2}|^[-=_*. ]{3,}$|^(?i:end|eof)$", first)
    # A record that was saved with another separator, or cut off after its date, is also one cell.
    is_record = len(re.findall(r"[,;\t|]\S", first)) > 1 or re.fullmatch(r"\d+ \w+ \d+", first)
    return bool(is_prose) and not is_record and not re.search(r"\d", "".join(rest))


def read_period(text: str, day: date, *, decimal_comma: bool | None = False) -> int:
    """A cell as the number of one of a Trading Day's periods."""
    number = cells.read_whole(text, "The period", decimal_comma=decimal_comma)
    count = len(periods(day))
    if not 1 <= number <= count:
        raise FaultError(
            "bad_period", f"There is no period {number}: {day_words(day)} has {count}."
        )
    return number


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
        if column not in self.columns:
            return ""
        return require_value(self.row.cell(self.columns[column]), column)

    def text(self, column: str) -> str:
        if text := self.optional(column):
            return text
        raise FaultError("missing_value", f"{column} is empty.")

    def identifier(self, column: str) -> str:
        return cells.read_identifier(self.text(column), column)

    def number(self, column: str) -> Decimal:
        return cells.read_number(self.text(column), column, decimal_comma=self.sheet.decimal_comma)

    def amount(self, column: str) -> Decimal:
        """A number that is not negative."""
        if (value := self.number(column)) < 0:
            raise FaultError("negative", f"{column} is {value:f}, and cannot be negative.")
        return value

    def whole(self, column: str) -> int:
        return cells.read_whole(self.text(column), column, decimal_comma=self.sheet.decimal_comma)

    def day(self, column: str) -> date:
        return cells.read_date(self.text(column), column)

    def flag(self, column: str, *, default: bool = False) -> bool:
        return cells.read_flag(text, column) if (text := self.optional(column)) else default

    def period(self, day: date) -> int:
        return read_period(self.text("period"), day, decimal_comma=self.sheet.decimal_comma)


@dataclass(frozen=True)
class Table:
    """The layout of a table. Its columns may come in any order, among others."""

    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    # Whether headings with no rows are an ordinary thing to send.
    may_be_empty: bool = False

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
        columns = self._columns(heading, findings)
        _check_above(sheet, heading, [columns[name] for name in self.required], findings)
        note_day_first((row for row in sheet.head if row.line > heading.line), findings)
        records: list[T] = []
        seen: dict[Hashable, int] = {}
        totals = Totals(columns, sheet.decimal_comma)
        for row in _body(sheet, heading):
            if findings.full:
                break
            with findings.at(row.line):
                try:
                    require_headings(row, heading)
                    require_unsplit(row, columns, sheet)
                    made = record(Entry(row, columns, sheet))
                except FaultError:
                    if not self._pass_over(row, totals, findings):
                        raise
                    continue
                if key and (first := seen.setdefault(key(made), row.line)) != row.line:
                    raise FaultError("repeated", f"This row repeats line {first}.")
                records.append(made)
                totals.add_row(row)
        if not findings.faults:
            totals.check(findings)
        if not (records or findings.faults or self.may_be_empty):
            findings.fault("empty", "The table has headings but no rows.", heading.line)
        return records

    def _pass_over(self, row: Row, totals: Totals, findings: Findings) -> bool:
        """Deal with a row that is no record if it is a total, units or a note, and say if it is."""
        places = [totals.columns[name] for name in self.required]
        if is_total(row) or has_total(Row(row.line, tuple(map(row.cell, places)))):
            totals.add_total(row)
        elif is_unit_row(row):
            check_units(row, totals.columns, findings)
        elif is_remark(row) and not all(map(row.cell, places)):
            message = f"{quoted(' '.join(row.cells).strip())} is taken as a note."
            findings.warn("passed_over", message, row.line)
        else:
            return False
        return True

    def _heading(self, sheet: Sheet) -> Row | None:
        wanted = {heading_key(name) for name in self.required}
        return next((row for row in sheet.head if wanted <= {*map(heading_key, row.cells)}), None)

    def _columns(self, heading: Row, findings: Findings) -> dict[str, int]:
        names = {heading_key(name): name for name in (*self.required, *self.optional)}
        keys = [heading_key(cell) for cell in heading.cells]
        absent = [key for key in names if key not in keys]
        for index, (key, text) in enumerate(zip(keys, heading.cells, strict=True)):
            if key in names and key in keys[:index]:
                message = f"Two columns are headed {names[key]}. Remove one."
                findings.fault("repeated", message, heading.line)
            elif key not in names and (meant := _resembled(key, absent)):
                message = (
                    f"A column is headed {quoted(text)}. If it is {names[meant]}, spell it so; "
                    "if not, remove it."
                )
                findings.fault("bad_heading", message, heading.line)
            elif key and key not in names:
                findings.warn("passed_over", f"Column {quoted(text)} is not used.", heading.line)
        return {name: keys.index(key) for key, name in names.items() if key in keys}


def _resembled(key: str, absent: list[str]) -> str | None:
    """The optional column that a heading may be meant for, whose default would silently apply."""
    partial = [name for name in absent if len(key) > 3 and (name.startswith(key) or name in key)]
    return next(iter(get_close_matches(key, absent, 1, 0.8) or partial), None)


def _check_above(sheet: Sheet, heading: Row, places: list[int], findings: Findings) -> None:
    """Sorting a sheet can carry its headings down among the rows, which are then no titles."""

    def shape(row: Row) -> list[tuple[bool, bool]]:
        return [(bool(row.cell(place)), row.cell(place)[:1].isdigit()) for place in places]

    below = [shape(row) for row in sheet.head if row.line > heading.line]
    for row in sheet.head:
        if row.line < heading.line and shape(row) in below[:1] and (True, True) in shape(row):
            message = (
                f"This row is above the headings on line {heading.line}. Move them to the top."
            )
            findings.fault("bad_heading", message, row.line)


def _body(sheet: Sheet, heading: Row) -> Iterator[Row]:
    """The rows under the headings, less any repeat of them, as where files were joined."""
    keys = [heading_key(cell) for cell in heading.cells]
    for row in sheet.rows():
        if row.line > heading.line and not (
            len(row.cells) <= len(keys)
            and all(heading_key(c) == key for c, key in zip(row.cells, keys, strict=False) if c)
        ):
            yield row


def require_headings(row: Row, heading: Row) -> None:
    """Refuse a row that has more cells than there are headings."""
    if len(row.cells) > len(heading.cells):
        raise FaultError(
            "extra_cells",
            f"This row has {len(row.cells)} cells under {len(heading.cells)} headings. "
            "If a number has a comma in it, as in 1,234, take the comma out.",
        )


def require_unsplit(row: Row, columns: Mapping[str, int], sheet: Sheet) -> None:
    """Refuse a row in which an unquoted 1,234 may have lost its 234 to an unused column."""
    if sheet.text_file is None or sheet.text_file.delimiter != ",":
        return
    for name, place in columns.items():
        joined = f"{row.cell(place)},{row.cell(place + 1)}"
        if place + 1 not in columns.values() and re.fullmatch(r"-?\d{1,3},\d{3}(\.\d+)?", joined):
            raise FaultError(
                "ambiguous",
                f"{name} may be {row.cell(place)} or {joined}, because the next column is not "
                "used. Take the comma out of the number, or remove that column.",
            )
