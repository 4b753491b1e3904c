"""A statement as a workbook: a summary, its days, its periods and, if it is a replacement, why."""

import textwrap
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from formats.output import Cell
from formats.statements.long_table import rows_xml
from formats.workbook import add_sheet, new_workbook, workbook_bytes, write_row
from formats.worked import period_end
from market.exact import pennies
from market.statements.lines import CHARGES, NOTHING, SIDES, Line, amount_of, grouped
from market.statements.rows import Version

_BOLD = Font(name="Calibri", size=11, bold=True)
_TITLE = Font(name="Calibri", size=16, bold=True)
_RULED = Border(top=Side(style="thin"))
_LEFT, _CENTRE, _RIGHT = (Alignment(horizontal=each) for each in ("left", "center", "right"))
_LINE_HEIGHT = 15
_WIDEST_PORTRAIT = 120
_OWED = ("Owed to NIE (£)", "Owed by NIE (£)")


def statement_workbook(version: Version, party_name: str, site_name: str) -> bytes:
    """The XLSX file of one version of a statement."""
    workbook = new_workbook()
    _summary(add_sheet(workbook, "Summary", (40, 13, 13, 18, 18, 18, 12)), version, party_name)
    tables = [
        _days(version),
        _periods(version),
        *([_changes(version)] if version.adjustments else []),
    ]
    bodies = dict(_add_table(workbook, table) for table in tables)
    statement = version.statement
    footer = f"{site_name}: {statement.party}, {statement.month.words}, version {version.number}"
    for sheet in workbook.worksheets:
        assert sheet.oddFooter is not None
        sheet.oddFooter.left.text = "".join(filter(str.isprintable, footer)).replace("&", "&&")
        sheet.oddFooter.right.text = "&A, page &P of &N"
    return workbook_bytes(workbook, bodies)


class _Page:
    """Writes a sheet from the top down."""

    def __init__(self, sheet: Worksheet) -> None:
        self.sheet, self.row = sheet, 0

    def line(self, *cells: Cell, heading: bool = False) -> None:
        self.row += 1
        write_row(self.sheet, self.row, cells, heading=heading)

    def section(self, *headings: Cell) -> None:
        self.row += 1
        self.line(*headings, heading=True)
        for column, heading in enumerate(headings, start=1):
            is_text = column == 1 or heading in ("Clause", "Account")
            self.sheet.cell(self.row, column).alignment = _LEFT if is_text else _RIGHT

    def prose(self, words: str, last_column: str, letters: int, *beside: Cell) -> None:
        """Wrapped across the first columns, in a row that is tall enough."""
        self.line(words, *beside)
        self.sheet.merge_cells(f"A{self.row}:{last_column}{self.row}")
        self.sheet.cell(self.row, 1).alignment = Alignment(wrap_text=True, vertical="center")
        self.sheet.row_dimensions[self.row].height = _LINE_HEIGHT * len(
            textwrap.wrap(words, letters)
        )

    def total(self, *cells: Cell) -> None:
        self.line(*cells)
        for column in range(1, len(cells) + 1):
            cell = self.sheet.cell(self.row, column)
            cell.font, cell.border = _BOLD, _RULED


def _summary(sheet: Worksheet, version: Version, party_name: str) -> None:
    statement, page = version.statement, _Page(sheet)
    sheet.sheet_view.showGridLines = False
    page.line("Replacement settlement statement" if version.number > 1 else "Settlement statement")
    sheet.cell(1, 1).font = _TITLE
    facts: dict[str, Cell] = {
        "Participant": f"{party_name} ({statement.party})",
        "Payment Period": statement.month.words,
        "Version": version.number,
        "Statement date": version.dated,
        "Data": "Estimated in part" if statement.estimates else "Actual",
    }
    for label, value in facts.items():
        page.line(label, value)
        sheet.cell(page.row, 2).alignment = _LEFT
    _charges(page, version)
    if version.adjustments:
        _adjustments(page, version)
    if version.invoices:
        page.section("Invoices, with no set-off (ISC 19.9)", "Date", "Due", None, *_OWED, None)
    for invoice in version.invoices.values():
        owed = (invoice.amount, None) if invoice.amount >= 0 else (None, -invoice.amount)
        page.line(invoice.number, invoice.dated, invoice.due, None, *owed)
    page.section("Notes", *[None] * 6)
    for note in [*version.notes, "On the other sheets, an amount is positive when owed to NIE."]:
        page.prose(note, "G", 125)


def _charges(page: _Page, version: Version) -> None:
    page.section("Charge", "Clause", "Account", "Energy (kWh)", *_OWED, "Estimated")
    for line in version.lines_at("month"):
        owed = (line.amount, None) if line.side == "to_nie" else (None, -line.amount)
        page.line(
            *CHARGES[line.charge], line.account, line.kwh, *owed, *_mark(estimated=line.estimated)
        )
        page.sheet.cell(page.row, 7).alignment = _RIGHT
    to_nie, by_nie = version.lines_at("total")
    page.total("Total", None, None, None, to_nie.amount, -by_nie.amount, None)


def _adjustments(page: _Page, version: Version) -> None:
    page.section(f"Against version {version.number - 1} (ISC 19.6)", None, None, None, *_OWED, None)
    to_nie, by_nie = (version.adjustments[side] for side in SIDES)
    for write, label, owed, paid in (
        (page.line, "Difference", to_nie.difference, by_nie.difference),
        (page.line, "Interest", to_nie.interest.pounds, by_nie.interest.pounds),
        (page.total, "Payable now", to_nie.payable, by_nie.payable),
    ):
        write(label, None, None, None, pennies(owed.value), pennies(-paid.value), None)
    page.section("Why it changed", None, None, None, "Net effect (£)", None, None)
    for part in version.parts:
        page.prose(part.cause.words, "D", 80, None, None, None, part.difference)


class _Column(NamedTuple):
    heading: str
    width: int
    # Numbers and dates go to the right by themselves, and text to the left.
    alignment: Alignment | None = None


_DAY = _Column("Trading Day", 14)
_ESTIMATED = _Column("Estimated", 13, _CENTRE)


class _Table(NamedTuple):
    title: str
    columns: Sequence[_Column]
    rows: Sequence[Sequence[Cell]]
    total: Sequence[Cell]


def _add_table(workbook: Workbook, table: _Table) -> tuple[Worksheet, bytes]:
    """Gives the sheet, with its headings and total, and the rows that go between them."""
    title, columns, rows, total = table
    sheet = add_sheet(workbook, title, (each.width for each in columns))
    page = _Page(sheet)
    page.line(*(each.heading for each in columns), heading=True)
    lines = max(len(textwrap.wrap(each.heading, each.width - 3)) for each in columns)
    sheet.row_dimensions[1].height = _LINE_HEIGHT * lines
    page.row += len(rows)
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{page.row}"
    page.total(*total)
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    if sum(each.width for each in columns) > _WIDEST_PORTRAIT:
        sheet.page_setup.orientation = "landscape"
    aligned = {n: each.alignment for n, each in enumerate(columns, start=1) if each.alignment}
    return sheet, rows_xml(sheet, 2, rows, aligned)


def _mark(*, estimated: bool) -> tuple[Cell, ...]:
    """Only an estimate is marked, so that it stands out."""
    return (True,) if estimated else ()


def _days(version: Version) -> _Table:
    """A row for each day, and a column for each charge of each account."""
    statement, lines = version.statement, version.lines_at("day")
    charged = {(line.account, line.charge) for line in lines}
    keys = [key for line in version.lines_at("month") if (key := line[2:4]) in charged]

    def amounts(of: list[Line]) -> Iterator[Decimal]:
        by_column = grouped(of, lambda line: line[2:4])
        yield from (amount_of(by_column.get(key, ())) for key in keys)
        yield amount_of(of)

    names = [f"{account}: {CHARGES[charge].name} (£)" for account, charge in keys]
    columns = [_DAY, *(_Column(name, 23) for name in [*names, "Net (£)"]), _ESTIMATED]
    by_day, estimated = grouped(lines, lambda line: line.day), statement.estimates
    shown = (day for day in statement.month.days if day in by_day or day in estimated)
    rows = ((d, *amounts(by_day.get(d, [])), *_mark(estimated=d in estimated)) for d in shown)
    return _Table("Days", columns, list(rows), ("Total", *amounts(lines), None))


def _periods(version: Version) -> _Table:
    """Every line. The monthly charges come last, with no day."""
    columns = [_DAY, _Column("Period", 10), _Column("Period end", 14, _CENTRE)]
    columns += [_Column("Account", 11), _Column("Charge", 10), _Column("kWh", 15)]
    columns += [_Column("Amount GBP", 15), _ESTIMATED]
    rows = (
        (*line[:2], period_end(*line[:2]), *line[2:6], *_mark(estimated=line.estimated))
        for line in version.statement.lines
    )
    net = amount_of(version.statement.lines)
    return _Table("Periods", columns, list(rows), ("Total", *[None] * 5, net, None))


def _changes(version: Version) -> _Table:
    columns = [_DAY, _Column("Period", 10, _CENTRE), _Column("Account", 11), _Column("Charge", 10)]
    columns += [_Column("Before (£)", 14), _Column("After (£)", 14), _Column("Difference (£)", 17)]
    columns += [_Column("Cause", 105, Alignment(horizontal="left", indent=1))]
    rows = (
        (*move.key, *move.amounts, move.difference, part.cause.words)
        for part in version.parts
        for move in part.moves
    )
    difference = sum((part.difference for part in version.parts), NOTHING)
    return _Table("Changes", columns, list(rows), ("Total", *[None] * 5, difference, None))
