"""A statement as a workbook: a summary, its days, its periods and, if it is a replacement, why."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.worksheet.worksheet import Worksheet

from formats.output import Cell
from formats.statements.tables import period_end
from formats.workbook import add_sheet, new_workbook, workbook_bytes, write_row
from market.exact import pennies
from market.statements.lines import CHARGES, NOTHING, SIDES, Line, amount_of, grouped
from market.statements.rows import Version

_BOLD = Font(name="Calibri", size=11, bold=True)
_TITLE = Font(name="Calibri", size=16, bold=True)
_RULED = Border(top=Side(style="thin"))
_LEFT = Alignment(horizontal="left")
_OWED = ("Owed to NIE (£)", "Owed by NIE (£)")


def statement_workbook(version: Version, party_name: str, site_name: str) -> bytes:
    workbook = new_workbook()
    _summary(add_sheet(workbook, "Summary", (40, 13, 11, 18, 17, 17, 11)), version, party_name)
    _days(workbook, version)
    _periods(workbook, version)
    if version.adjustments:
        _changes(workbook, version)
    statement = version.statement
    footer = f"{site_name}: {statement.party}, {statement.month.words}, version {version.number}"
    for sheet in workbook.worksheets:
        assert sheet.oddFooter is not None
        sheet.oddFooter.left.text = "".join(filter(str.isprintable, footer)).replace("&", "&&")
        sheet.oddFooter.right.text = "&A, page &P of &N"
    return workbook_bytes(workbook)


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
        self.sheet.cell(self.row, 1).alignment = _LEFT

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
        page.section("Invoices, each paid in full (ISC 19.9)", "Date", "Due", None, *_OWED, None)
    for invoice in version.invoices.values():
        owed = (invoice.amount, None) if invoice.amount >= 0 else (None, -invoice.amount)
        page.line(invoice.number, invoice.dated, invoice.due, None, *owed)
    page.section("Notes", *[None] * 6)
    for note in [*version.notes, "On the other sheets, an amount is positive when owed to NIE."]:
        page.line(note)


def _charges(page: _Page, version: Version) -> None:
    page.section("Charge", "Clause", "Account", "Energy (kWh)", *_OWED, "Estimated")
    for line in version.lines_at("month"):
        owed = (line.amount, None) if line.side == "to_nie" else (None, -line.amount)
        page.line(*CHARGES[line.charge], line.account, line.kwh, *owed, line.estimated)
        page.sheet.cell(page.row, 7).alignment = Alignment(horizontal="center")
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
    page.section("Why it changed", None, "Receipt", None, "Net effect (£)", None, None)
    for part in version.parts:
        page.line(part.cause.words, None, part.cause.receipt, None, part.difference)
        page.sheet.merge_cells(f"A{page.row}:B{page.row}")
        page.sheet.cell(page.row, 1).alignment = Alignment(wrap_text=True)
        page.sheet.row_dimensions[page.row].height = 15 * (1 + len(part.cause.words) // 52)


def _table(
    workbook: Workbook, title: str, widths: dict[str, int], rows: Iterable[Sequence[Cell]]
) -> _Page:
    page = _Page(add_sheet(workbook, title, widths.values()))
    page.line(*widths, heading=True)
    for row in rows:
        page.line(*row)
    page.sheet.auto_filter.ref = page.sheet.dimensions
    page.sheet.freeze_panes, page.sheet.print_title_rows = "A2", "1:1"
    return page


def _days(workbook: Workbook, version: Version) -> None:
    """A row for each day, and a column for each charge of each account."""
    lines = version.lines_at("day")
    charged = {(line.account, line.charge) for line in lines}
    columns = [key for line in version.lines_at("month") if (key := line[2:4]) in charged]

    def amounts(of: list[Line]) -> Iterator[Decimal]:
        by_column = grouped(of, lambda line: line[2:4])
        yield from (amount_of(by_column.get(column, ())) for column in columns)
        yield amount_of(of)

    names = [f"{account}: {CHARGES[charge].name} (£)" for account, charge in columns]
    widths = {"Trading Day": 14, **dict.fromkeys([*names, "Net (£)"], 18), "Estimated": 13}
    by_day = grouped(lines, lambda line: line.day)
    rows = ((day, *amounts(of), any(e.estimated for e in of)) for day, of in by_day.items())
    page = _table(workbook, "Days", widths, rows)
    page.sheet.row_dimensions[1].height = 48
    page.total("Total", *amounts(lines), None)


def _periods(workbook: Workbook, version: Version) -> None:
    """Every line. The monthly charges come last, with no day."""
    widths = {"Trading Day": 14, "Period": 10, "Period end": 13, "Account": 12, "Charge": 11}
    widths |= {"kWh": 16, "Amount GBP": 16, "Estimated": 13}
    lines = version.statement.lines
    _table(workbook, "Periods", widths, ((*e[:2], period_end(*e[:2]), *e[2:]) for e in lines))


def _changes(workbook: Workbook, version: Version) -> None:
    widths = {"Trading Day": 14, "Period": 10, "Account": 12, "Charge": 11, "Before (£)": 14}
    widths |= {"After (£)": 14, "Difference (£)": 17, "Receipt": 11, "Cause": 60}
    rows = (
        (*move.key, *move.amounts, move.difference, part.cause.receipt, part.cause.words)
        for part in version.parts
        for move in part.moves
    )
    difference = sum((part.difference for part in version.parts), NOTHING)
    _table(workbook, "Changes", widths, rows).total("Total", *[None] * 5, difference, None, None)
