"""XLSX as Tieline writes it: text stays text, and nothing depends on the time of writing.

The bytes do depend on the libraries at hand, such as lxml and zlib. So a workbook that is issued
must give its `figures`, which `verify` then compares in their place.
"""

import io
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.cell.cell import Cell as OpenCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet
from openpyxl.writer.excel import ExcelWriter

from formats.output import Cell
from formats.tables.sheet import AUTHOR

# The earliest time that a ZIP file can record.
_NO_TIME = datetime.fromisoformat("1980-01-01")
_HEADING_FILL = PatternFill("solid", fgColor="DDE5EE")


@dataclass(frozen=True)
class Formula:
    """One of our own formulas, less its `=`. Nothing else is ever written as a formula."""

    text: str


def new_workbook() -> Workbook:
    """A workbook with no sheets."""
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    return workbook


def add_sheet(workbook: Workbook, title: str, widths: Iterable[float] = ()) -> Worksheet:
    """A sheet that prints one page wide on A4."""
    safe = "".join(" " if c in "[]:*?/\\'" or not c.isprintable() else c for c in title)
    sheet: Worksheet = workbook.create_sheet(safe[:31])
    for column, width in enumerate(widths, start=1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.page_setup.paperSize = sheet.PAPERSIZE_A4
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    return sheet


def write_row(
    sheet: Worksheet, row: int, values: Iterable[Cell | Formula], *, heading: bool = False
) -> None:
    """Write from column A of a row, counted from 1. A Decimal shows the decimals that it has."""
    for column, value in enumerate(values, start=1):
        cell = sheet.cell(row, column)
        assert isinstance(cell, OpenCell)
        write_cell(cell, value)
        if heading:
            cell.font, cell.fill = Font(name="Calibri", size=11, bold=True), _HEADING_FILL
            cell.alignment = Alignment(horizontal="center", vertical="center", wrap_text=True)


def write_cell(cell: OpenCell, value: Cell | Formula) -> None:
    """Give a cell its value, and the format that suits it. Text is never taken as a formula."""
    if isinstance(value, Formula):
        cell.value = "=" + value.text
    elif isinstance(value, bool):
        cell.value = "Y" if value else "N"
    elif isinstance(value, str):
        cell.value = ILLEGAL_CHARACTERS_RE.sub("\ufffd", value)
        cell.data_type = "s"
    else:
        cell.value = value
    if isinstance(value, date):
        cell.number_format = "yyyy-mm-dd"
    elif isinstance(value, Decimal):
        cell.number_format = ("#,##0." + "0" * -int(value.as_tuple().exponent)).rstrip(".")


def workbook_bytes(workbook: Workbook, bodies: Mapping[Worksheet, bytes] | None = None) -> bytes:
    """A workbook as a file with no time in it.

    `bodies` has the XML of rows that go between a sheet's first row and its next.
    """
    workbook.properties.creator = AUTHOR
    workbook.properties.created = workbook.properties.modified = _NO_TIME
    stamped, out = io.BytesIO(), io.BytesIO()
    # Workbook.save would put the time of saving into the document's properties.
    ExcelWriter(workbook, ZipFile(stamped, "w")).save()
    body_of = {sheet.path.lstrip("/"): body for sheet, body in (bodies or {}).items()}
    with ZipFile(stamped) as source, ZipFile(out, "w") as target:
        for name in source.namelist():
            entry = ZipInfo(name, _NO_TIME.timetuple()[:6])
            entry.create_system = 0
            content = source.read(name).replace(b"</row>", b"</row>" + body_of.get(name, b""), 1)
            target.writestr(entry, content, ZIP_DEFLATED)
    return out.getvalue()
