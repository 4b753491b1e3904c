"""One table of a form, read into columns of whole kWh for each period."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction

from formats.forms import headings, labels
from formats.forms.headings import REMARKS, TOTAL, Block, Column, Roles
from formats.forms.labels import Page
from formats.forms.placing import period_rows, place
from formats.tables.cells import read_number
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
_GROUPED = re.compile(r"[1-9]\d{0,2},(?!000)\d{3}")
_MAY_NAME_A_UNIT = re.compile(r"(\(|\bin )\w+\)?\.?$")


@dataclass
class Grid:
    """A cell that cannot be read is noted as a fault, and counts as zero."""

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
        columns = [column for column in headed if not self._is_remarks(column, headed, rows)]
        self._place(rows, blocks[0], [c for c in columns if c.role != TOTAL])
        self._read_units(blocks[0], columns)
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
        rows = list(period_rows(block))
        headed = {*block.clock.places, *(column.place for column in columns)}
        first, last = min(headed), max(headed)
        for row in rows:
            for index, cell in enumerate(row.cells[first:], start=first):
                if cell and index not in headed and (index > last or not _ZERO.fullmatch(cell)):
                    message = (
                        f"{quoted(cell)} is in column {index + 1}, which has no heading. Head the "
                        "column or, if a number has a comma in it, take the comma out."
                    )
                    self.page.findings.fault("extra_cells", message, row.line)
                    break
        return rows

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

    def _read_units(self, block: Block, columns: list[Column]) -> None:
        """The headings, a Units line and the lines above the table must agree on one unit."""
        line = block.headings[0].line
        above = (cell for row in self.page.rows if row.line < line for cell in row.cells)
        notes = (cell.rstrip(".") for cell in above if _MAY_NAME_A_UNIT.search(cell))
        declared = {*(column.unit for column in columns), *map(headings.unit_in, notes)}
        if labelled := self.page.find(labels.UNITS):
            declared.add(labelled.value.casefold())
        declared.discard("")
        if len(declared) > 1 or not declared <= {"kwh", "mw"}:
            message = (
                f"The amounts are said to be in {' and '.join(map(quoted, sorted(declared)))}. "
                "Give them all in kWh or, where that is agreed, all in MW (ISC 6.4)."
            )
            self.page.findings.fault("bad_unit", message, line)
        if declared:
            self.in_mw = declared == {"mw"}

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
        value = read_number(text, what, decimal_comma=self._comma)
        kwh = Fraction(value) * (KWH_PER_MW_PERIOD if self.in_mw else 1)
        if kwh < 0:
            raise FaultError("negative", f"{what} is {value:f}, and cannot be negative.")
        if kwh.denominator != 1:
            said = f"{value:f} MW, or {plain(kwh)} kWh" if self.in_mw else f"{value:f}"
            raise FaultError("not_whole", f"{what} is {said}, and must be a whole number of kWh.")
        return int(kwh)
