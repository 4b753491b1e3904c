"""A template as a workbook, with its cells to fill in shaded and validated."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet

from formats.output import Cell
from formats.templates.layout import Blank, Layout, Line, Sum
from formats.workbook import Formula, add_sheet, new_workbook, workbook_bytes, write_row

# Excel refuses a workbook in which a list of choices is any longer.
LONGEST_LIST = 255
HEADING_HEIGHT = 34

_RULE = Side("thin", color="C8C8C8")
_BOX = Border(_RULE, _RULE, _RULE, _RULE)
_SHADE = PatternFill("solid", fgColor="FFFBE6")
_FONTS = {
    "title": Font(name="Calibri", size=13, bold=True),
    "total": Font(name="Calibri", size=11, bold=True),
}


def as_xlsx(layout: Layout) -> bytes:
    """Write a template as a workbook."""
    workbook = new_workbook()
    sheet = add_sheet(workbook, layout.title, layout.widths)
    blanks: dict[Blank, list[tuple[int, int]]] = defaultdict(list)
    in_table = False
    for row, line in enumerate(layout.lines, start=1):
        is_heading = line.style in ("heading", "guide")
        in_table = in_table or is_heading
        write_row(sheet, row, map(_value, line.cells), heading=is_heading)
        if is_heading:
            sheet.row_dimensions[row].height = HEADING_HEIGHT
        else:
            _style(sheet, row, line, "center" if in_table else "left")
        for column, cell in enumerate(line.cells, start=1):
            if isinstance(cell, Blank):
                blanks[cell._replace(value=None)].append((column, row))
    for blank, places in blanks.items():
        if validation := _validation(blank):
            for span in _spans(places):
                validation.add(span)
            sheet.add_data_validation(validation)
    return workbook_bytes(workbook)


def _value(cell: Cell | Sum | Blank) -> Cell | Formula:
    if isinstance(cell, Sum):
        return Formula(cell.formula)
    value = cell.value if isinstance(cell, Blank) else cell
    return None if value == "" else value


def _style(sheet: Worksheet, row: int, line: Line, align: str) -> None:
    for column, content in enumerate(line.cells, start=1):
        cell = sheet.cell(row, column)
        if line.style in _FONTS:
            cell.font = _FONTS[line.style]
        if isinstance(content, Blank):
            cell.fill, cell.border = _SHADE, _BOX
        is_amount = isinstance(content, Blank) and content.takes != "text"
        is_figure = is_amount or isinstance(content, Sum)
        cell.alignment = Alignment(horizontal="right" if is_figure else align)


def _validation(blank: Blank) -> DataValidation | None:
    listed = ",".join(blank.choices)
    if blank.takes != "text":
        what = "a whole number" if blank.takes == "whole" else "a number"
        return DataValidation(
            blank.takes,
            "0",
            operator="greaterThanOrEqual",
            allow_blank=True,
            showErrorMessage=True,
            error=f"Enter {what} that is not negative.",
        )
    if 0 < len(listed) <= LONGEST_LIST and '"' not in listed:
        return DataValidation("list", f'"{listed}"', allow_blank=True, showErrorMessage=True)
    return None


def _spans(places: list[tuple[int, int]]) -> Iterator[str]:
    """Each unbroken run of cells down a column, as a range."""
    runs = groupby(enumerate(sorted(places)), key=lambda p: (p[1][0], p[1][1] - p[0]))
    for (column, _), run in runs:
        rows, letter = [row for _, (_, row) in run], get_column_letter(column)
        yield f"{letter}{rows[0]}:{letter}{rows[-1]}"
