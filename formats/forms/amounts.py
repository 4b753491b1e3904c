"""The amounts in a form's tables, as whole kWh for each period."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from typing import TypedDict

from formats.forms import headings, labels
from formats.forms.headings import TOTAL, Block, Column, Roles
from formats.forms.identification import Identification, placeholder
from formats.forms.labels import Page
from formats.forms.placing import period_rows, place
from formats.tables.cells import read_identifier, read_number
from formats.tables.sheet import Row
from formats.tables.text import UNSAVED_FORMULA
from market.calendar.periods import periods
from market.calendar.words import period_words
from market.exact import KWH_PER_MW_PERIOD, plain
from market.faults import FaultError, quoted
from market.trading.forms import Profile

# A spreadsheet's accounting format shows zero as a dash.
_NOTHING = ("", "-", "–")
_ZERO = re.compile(r"[-–]?|0*[.,]?0*")


class Common(TypedDict):
    """The fields that every form with a table has."""

    day: date
    lines: tuple[int | None, ...]
    named_at: dict[str, int]
    in_mw: bool


@dataclass
class Amounts:
    """Reads the tables of one form. A cell that cannot be read is noted, and counts as zero."""

    page: Page
    day: date
    lines: tuple[int | None, ...] = ()
    in_mw: bool = False
    _profiles: dict[tuple[str, str], Profile] = field(default_factory=dict)
    # Periods whose sums cannot be checked, and the totals that are left to us.
    _unread: set[int] = field(default_factory=set)
    _no_total: set[int] = field(default_factory=set)

    @classmethod
    def of(cls, page: Page, day: date, roles: Roles) -> "Amounts":
        """The amounts of a form with one table, which may repeat its headings on each page."""
        amounts = cls(page, day)
        amounts.read(list(headings.blocks(page.rows)), roles)
        return amounts

    def common(self) -> Common:
        return Common(day=self.day, lines=self.lines, named_at=self.page.named_at, in_mw=self.in_mw)

    def single(self, role: str) -> Profile:
        return self._profiles.get((role, ""), (0,) * len(periods(self.day)))

    def named(self, role: str) -> dict[str, Profile]:
        return {name: kwh for (its, name), kwh in self._profiles.items() if its == role}

    def has(self, role: str) -> bool:
        return any(its == role for its, _ in self._profiles)

    def sum_of(self, *roles: str) -> Profile:
        profiles = [kwh for (role, _), kwh in self._profiles.items() if role in roles]
        return tuple(sum(kwh[i] for kwh in profiles) for i in range(len(periods(self.day))))

    def check_total(self, parts: Sequence[str], said: str) -> None:
        """The column of totals repeats what the others say, so a form may do without it."""
        if self.has(TOTAL):
            self.check_equal(self.sum_of(*parts), self.single(TOTAL), said, self._no_total)

    def check_equal(
        self, parts: Profile, whole: Profile, said: str, skip: Iterable[int] = ()
    ) -> None:
        """`said` is a sentence with a place for each of the two amounts."""
        passed_over = {*self._unread, *skip}
        for period, part, total in zip(periods(self.day), parts, whole, strict=True):
            if part != total and period.number not in passed_over:
                where = f"In period {period.number} (from {period.start_label}) "
                message = where + said.format(f"{part} kWh", f"{total} kWh")
                self.page.findings.fault("sum", message, self.lines[period.number - 1])

    def read(self, blocks: Sequence[Block], roles: Roles) -> None:
        findings, count = self.page.findings, len(periods(self.day))
        self.lines = self.lines or (None,) * count
        if not blocks:
            findings.fault("no_table", "The form has no table with columns headed Start and End.")
            return
        columns = headings.columns(blocks[0], roles)
        rows = self._rows(blocks, columns, roles)
        columns = [column for column in columns if column.role != "remarks"]
        parts = [column for column in columns if column.role != TOTAL] or columns

        def is_empty(row: Row) -> bool:
            return all(_ZERO.fullmatch(row.cell(column.place)) for column in parts)

        faults = len(findings.faults)
        placed = place(rows, blocks[0].clock, self.day, is_empty, findings)
        if not any(self.lines):
            self.lines = tuple(placed[n].line if n in placed else None for n in range(1, count + 1))
        omitted = [number for number in range(1, count + 1) if number not in placed]
        if len(findings.faults) > faults:
            self._unread.update(omitted)
        elif not rows:
            findings.fault(
                "empty", "The table has headings but no rows.", blocks[0].headings[0].line
            )
        elif omitted:
            message = f"There is no row for {period_words(omitted)}, so zero is taken (ISC 9.2)."
            findings.warn("omitted", message)
        self._read_columns(columns, placed, self._units(blocks[0], columns), roles)

    def _rows(self, blocks: Sequence[Block], columns: list[Column], roles: Roles) -> list[Row]:
        rows: list[Row] = []
        headed = {*blocks[0].clock.places, *(column.place for column in columns)}
        for block in blocks:
            if [c[:4] for c in headings.columns(block, roles)] != [c[:4] for c in columns]:
                message = "This table's headings differ from the first's. Make them one table."
                self.page.findings.fault("bad_heading", message, block.headings[0].line)
            else:
                rows += period_rows(block)
        for row in rows:
            for index, cell in enumerate(row.cells):
                is_spare = index < max(headed) and _ZERO.fullmatch(cell)
                if cell and index > min(headed) and index not in headed and not is_spare:
                    message = (
                        f"{quoted(cell)} is in column {index + 1}, which has no name. Head the "
                        "column or, if a number has a comma in it, take the comma out."
                    )
                    self.page.findings.fault("extra_cells", message, row.line)
        return rows

    def _units(self, block: Block, columns: list[Column]) -> str:
        """The one unit that the headings, a Units line and the lines above the table declare."""
        above = [row for row in self.page.rows if row.line < block.headings[0].line]
        notes = (
            cell for row in above for cell in row.cells if re.search(r"(\(|\bin )\w+\)?$", cell)
        )
        declared = {*(column.unit for column in columns), *map(headings.unit_in, notes)}
        if line := self.page.find(labels.UNITS):
            declared.add(line.value.casefold())
        declared.discard("")
        if len(declared) > 1 or not declared <= {"kwh", "mw"}:
            message = (
                f"The amounts are said to be in {' and '.join(map(quoted, sorted(declared)))}. "
                "Give them all in kWh or, where that is agreed, all in MW (ISC 6.4)."
            )
            self.page.findings.fault("bad_unit", message, block.headings[0].line)
        self.in_mw = self.in_mw or declared == {"mw"}
        return "MW" if self.in_mw and "kwh" not in declared else "kWh"

    def _read_columns(
        self, columns: list[Column], placed: dict[int, Row], unit: str, roles: Roles
    ) -> None:
        identification = Identification(self.page)
        for column in columns:
            if self.page.findings.full:
                return
            is_named = column.role in roles.groups
            if column.role == TOTAL and len(columns) > 1:
                placed_here = self._with_totals(column, placed)
            else:
                placed_here = placed
            kwh = self._profile(column, placed_here, unit)
            with self.page.findings.at(column.line):
                name = self._name(column, kwh, identification) if is_named else ""
                if is_named and not name:
                    continue
                if (column.role, name) in self._profiles:
                    what = quoted(name) if name else "the same amount"
                    raise FaultError("repeated", f"Two columns are for {what}. Make them one.")
                self._profiles[column.role, name] = kwh

    def _with_totals(self, column: Column, placed: dict[int, Row]) -> dict[int, Row]:
        """The rows whose totals were worked out. A script that fills a template saves none."""
        cells = {number: row.cell(column.place) for number, row in placed.items()}
        left = {n for n in cells if cells[n] == UNSAVED_FORMULA or not any(cells.values())}
        if left:
            message = (
                "The totals are empty, or are formulas with no saved value, and are not checked."
            )
            self.page.findings.warn("no_totals", message, column.line)
        self._no_total |= left
        return {number: row for number, row in placed.items() if number not in left}

    def _name(self, column: Column, kwh: Profile, identification: Identification) -> str:
        """Whom a column is for, or nothing for a spare column that was left empty."""
        if not any(kwh) and not column.name:
            return ""
        named = identification.resolve(column.name, column.line) if column.name else None
        if not any(kwh) and (
            named is None or (named.name == column.name and placeholder(named.name))
        ):
            return ""
        if named is None:
            raise FaultError(
                "unidentified",
                f"Column {column.name or column.place + 1} has amounts, but the form does not say "
                "whose they are. Head it with an id, or fill in the identification table.",
            )
        self.page.named_at.setdefault(read_identifier(named.name, "A column's name"), named.line)
        return named.name

    def _profile(self, column: Column, placed: dict[int, Row], unit: str) -> Profile:
        kwh = [0] * len(periods(self.day))
        what = f"The amount for {quoted(column.name)}" if column.name else "The amount"
        for number, row in placed.items():
            if (text := row.cell(column.place)) not in _NOTHING:
                try:
                    kwh[number - 1] = self._kwh(text, f"{what} in column {column.place + 1}", unit)
                except FaultError as error:
                    self.page.findings.fault(error.fault.code, error.fault.message, row.line)
                    self._unread.add(number)
        return tuple(kwh)

    def _kwh(self, text: str, what: str, unit: str) -> int:
        value = read_number(text, what, decimal_comma=self.page.sheet.decimal_comma)
        kwh = Fraction(value) * (KWH_PER_MW_PERIOD if unit == "MW" else 1)
        if kwh < 0:
            raise FaultError("negative", f"{what} is {value:f}, and cannot be negative.")
        if kwh.denominator != 1:
            said = f"{value:f} MW, or {plain(kwh)} kWh" if unit == "MW" else f"{value:f}"
            raise FaultError("not_whole", f"{what} is {said}, and must be a whole number of kWh.")
        return int(kwh)
