"""One table of a form, read into columns of whole kWh for each period."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction

from formats.forms import headings, units
from formats.forms.headings import REMARKS, TOTAL, Block, Column, Roles
from formats.forms.labels import Page
from formats.forms.periods import period_rows, place, without_footer
from formats.tables.cells import read_number
from formats.tables.numbers import without_noise
from formats.tables.sheet import Row
from formats.tables.table import require_unsplit
from formats.tables.text import UNSAVED_FORMULA
from market.calendar.periods import periods
from market.calendar.words import period_words
from market.exact import KWH_PER_MW_PERIOD, plain
from market.faults import FaultError, quoted
from market.trading.forms import Profile

# A spreadsheet's accounting format shows zero as a dash.
_NOTHING = ("", "-", "–")
_ZERO = re.compile(r"[-–]?|0*[.,]?0*")
_GROUPED = re.compile(r"[1-9]\d{0,2},(?!000)\d{3}")


@dataclass
class Grid:
    """One table's amounts. A cell that cannot be read is noted as a fault, and counts as zero."""

    page: Page
    day: date
    in_mw: bool = False
    rows: dict[int, Row] = field(default_factory=dict)
    profiles: dict[Column, Profile] = field(default_factory=dict)
    # The periods with a fault, and those whose total was left for us to work out.
    unread: set[int] = field(default_factory=set)
    untotalled: set[int] = field(default_factory=set)
    _comma: bool | None = False

    def read(self, blocks: Sequence[Block], roles: Roles) -> None:
        """Several blocks are one table that repeats its headings on each page."""
        headed = headings.columns(blocks[0], roles)
        rows = [row for block in blocks for row in self._rows_of(block, headed, roles)]
        rows = without_footer(rows, blocks[0].clock, self.day, self.page.findings)
        columns = [column for column in headed if not self._is_remarks(column, headed, rows)]
        self._check_cells(rows, blocks[0], headed, columns)
        self._place(rows, blocks[0], [c for c in columns if c.role != TOTAL])
        said, line = (column.unit for column in columns), blocks[0].headings[0].line
        self.in_mw = units.is_in_mw(self.page, said, line, earlier=self.in_mw)
        self._survey(blocks[0], columns)
        for column in columns:
            if column.role == TOTAL:
                self._find_untotalled(column)
            if not self.page.findings.full:
                self.profiles[column] = self._profile(column)

    def _rows_of(self, block: Block, columns: list[Column], roles: Roles) -> list[Row]:
        if [c[:4] for c in headings.columns(block, roles)] != [c[:4] for c in columns]:
            message = "This table's headings differ from the first's. Make them one table."
            self.page.findings.fault("bad_heading", message, block.headings[0].line)
            return []
        return list(period_rows(block))

    def _check_cells(
        self, rows: list[Row], block: Block, headed: list[Column], read: list[Column]
    ) -> None:
        """No part of an amount may stray into a column that is not read."""
        places = {*block.clock.places, *(column.place for column in headed)}
        first, last = min(places), max(places)
        used = {f"Column {p + 1}": p for p in (*block.clock.places, *(c.place for c in read))}
        for row in rows:
            with self.page.findings.at(row.line):
                for index, cell in enumerate(row.cells[first:], start=first):
                    if cell and index not in places and (index > last or not _ZERO.fullmatch(cell)):
                        raise FaultError(
                            "extra_cells",
                            f"{quoted(cell)} is in column {index + 1}, which has no heading. Head "
                            "the column or, if a number has a comma in it, take the comma out.",
                        )
                require_unsplit(row, used, self.page.sheet)

    def _is_remarks(self, column: Column, columns: list[Column], rows: list[Row]) -> bool:
        """Headed as notes, or with only words in it and to the right of the form's own columns."""
        last_own = max((each.place for each in columns if not each.name), default=column.place)
        text = "".join(row.cell(column.place) for row in rows)
        if column.place > last_own and text and not re.search(r"[\d#]", text):
            message = f"Column {quoted(column.name)} has no amounts, and is not read."
            self.page.findings.warn("passed_over", message, column.line)
            return True
        return column.role == REMARKS

    def _place(self, rows: list[Row], block: Block, columns: list[Column]) -> None:
        def is_empty(row: Row) -> bool:
            return all(_ZERO.fullmatch(row.cell(column.place)) for column in columns)

        findings = self.page.findings
        faults = len(findings.faults)
        self.rows = place(rows, block.clock, self.day, is_empty, findings)
        omitted = [period.number for period in periods(self.day) if period.number not in self.rows]
        if len(findings.faults) > faults:
            self.unread.update(omitted)
        elif not rows:
            findings.fault("empty", "The table has headings but no rows.", block.headings[0].line)
        elif omitted:
            message = f"There is no row for {period_words(omitted)}, so zero is taken (ISC 9.2)."
            findings.warn("omitted", message)

    def _survey(self, block: Block, columns: list[Column]) -> None:
        """Look over all the amounts for their absence, and for their decimal mark."""
        findings, sheet, line = self.page.findings, self.page.sheet, block.headings[0].line
        texts = {row.cell(column.place) for row in self.rows.values() for column in columns}
        if not columns:
            findings.fault("bad_heading", "The table has no column of amounts.", line)
        elif texts and texts <= {"", UNSAVED_FORMULA}:
            findings.warn("omitted", "No amount is filled in, so all are zero (ISC 9.2).", line)
        # As kWh are whole, 31,582 shows a thousands separator, unless semicolons hint otherwise.
        has_semicolons = sheet.text_file is not None and sheet.text_file.delimiter == ";"
        is_grouped = any(map(_GROUPED.fullmatch, texts)) and not (self.in_mw or has_semicolons)
        self._comma = False if sheet.decimal_comma is None and is_grouped else sheet.decimal_comma

    def _find_untotalled(self, column: Column) -> None:
        """A script that fills in a template saves no values for its formulas."""
        totals = {number: row.cell(column.place) for number, row in self.rows.items()}
        unsaved = {n for n, text in totals.items() if text == UNSAVED_FORMULA}
        self.untotalled = set() if any(totals.values()) else set(totals)
        if self.page.sheet.from_template:
            self.untotalled |= unsaved
        if self.untotalled:
            message = "Totals that are empty, or formulas with no saved value, are not checked."
            self.page.findings.warn("no_totals", message, column.line)

    def _profile(self, column: Column) -> Profile:
        kwh = [0] * len(periods(self.day))
        whose = f" for {quoted(column.name)}" if column.name else ""
        what = f"The amount{whose} in column {column.place + 1}"
        for number, row in self.rows.items():
            text = row.cell(column.place)
            if text in _NOTHING or (column.role == TOTAL and number in self.untotalled):
                continue
            try:
                kwh[number - 1] = self._kwh(text, what)
            except FaultError as error:
                self.page.findings.fault(error.fault.code, error.fault.message, row.line)
                self.unread.add(number)
        return tuple(kwh)

    def _kwh(self, text: str, what: str) -> int:
        value = without_noise(read_number(text, what, decimal_comma=self._comma))
        kwh = Fraction(value) * (KWH_PER_MW_PERIOD if self.in_mw else 1)
        if kwh < 0:
            raise FaultError("negative", f"{what} is {value:f}, and cannot be negative.")
        if kwh.denominator != 1:
            said = f"{value:f} MW, or {plain(kwh)} kWh" if self.in_mw else f"{value:f}"
            raise FaultError("not_whole", f"{what} is {said}, and must be a whole number of kWh.")
        return int(kwh)
