"""A template as a workbook, with its instructions and its shaded, validated cells."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import groupby

from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet

from formats.output import Cell
from formats.tables.guidance import step_words
from formats.templates.layout import Blank, Layout, Line, Sum
from formats.workbook import Formula, add_sheet, new_workbook, workbook_bytes, write_row
from market.calendar.periods import EARLIEST_DAY, LATEST_DAY

# Excel refuses a workbook in which a list of choices is any longer.
LONGEST_LIST = 255
HEADING_HEIGHT = 34

_RULE = Side("thin", color="C8C8C8")
_BOX = Border(_RULE, _RULE, _RULE, _RULE)
_SHADE = PatternFill("solid", fgColor="FFFBE6")
_GUIDANCE = Font(name="Calibri", size=11, color="44546A")
_NUMBERS = ("whole", "decimal", "signed")
# Text, so that an id keeps its leading zeros and all of its digits.
_FORMATS = {"id": "@", "date": "yyyy-mm-dd"}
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
    clock_column = 1 + max((len(line.cells) for line in layout.lines if line.clock), default=0)
    for row, line in enumerate(layout.lines, start=1):
        is_heading = line.style in ("heading", "guide")
        in_table = in_table or is_heading
        if line.clock:
            gap = [None] * (clock_column - 1 - len(line.cells))
            line = line._replace(cells=(*line.cells, *gap, line.clock))
        write_row(sheet, row, map(_value, line.cells), heading=is_heading)
        if is_heading:
            sheet.row_dimensions[row].height = HEADING_HEIGHT
        else:
            _style(sheet, row, line, "center" if in_table else "left")
        for column, cell in enumerate(line.cells, start=1):
            if isinstance(cell, Blank):
                blanks[cell._replace(value=None, is_given=False)].append((column, row))
    for blank, places in blanks.items():
        if validation := _validation(blank):
            for span in _spans(places):
                validation.add(span)
            sheet.add_data_validation(validation)
    _write_steps(sheet, layout, clock_column)
    return workbook_bytes(workbook)


def _write_steps(sheet: Worksheet, layout: Layout, clock_column: int) -> None:
    beside = layout.lines[layout.steps_row - 1 :][: len(layout.steps)]
    taken = max(clock_column if line.clock else len(line.cells) for line in beside)
    # A title runs on into the column after its own.
    column = taken + 1 + any(line.style == "title" for line in beside)
    for place, words in enumerate(layout.steps):
        cell = sheet.cell(layout.steps_row + place, column, step_words(place + 1, words))
        cell.font, cell.alignment = _GUIDANCE, Alignment(horizontal="left", indent=bool(taken) * 2)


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
            cell.number_format = _FORMATS.get(content.takes, cell.number_format)
        if is_open := isinstance(content, Blank) and not content.is_given:
            cell.fill, cell.border = _SHADE, _BOX
        is_amount = is_open and isinstance(content, Blank) and content.takes in _NUMBERS
        is_figure = is_amount or isinstance(content, Sum)
        cell.alignment = Alignment(horizontal="right" if is_figure else align)


def _validation(blank: Blank) -> DataValidation | None:
    rule = partial(DataValidation, allow_blank=True, showErrorMessage=True)
    what, listed = (
        "a whole number" if blank.takes == "whole" else "a number",
        ",".join(blank.choices),
    )
    if blank.takes == "date":
        first, last = (
            f"DATE({day.year},{day.month},{day.day})" for day in (EARLIEST_DAY, LATEST_DAY)
        )
        return rule("date", first, last, operator="between", error="Enter a date.")
    if blank.takes == "signed":
        return rule("decimal", "-1E+15", operator="greaterThan", error=f"Enter {what}.")
    if blank.takes in ("whole", "decimal"):
        if blank.most is None:
            error = f"Enter {what} that is not negative."
            return rule(blank.takes, "0", operator="greaterThanOrEqual", error=error)
        # Only a period is a whole number with a greatest value.
        least = "1" if blank.takes == "whole" else "0"
        error = f"Enter {what} from {least} to {blank.most}."
        return rule(blank.takes, least, str(blank.most), operator="between", error=error)
    if 0 < len(listed) <= LONGEST_LIST and '"' not in listed:
        return rule("list", f'"{listed}"', error="Pick one from the list.")
    return None


def _spans(places: list[tuple[int, int]]) -> Iterator[str]:
    """Each unbroken run of cells down a column, as a range."""
    runs = groupby(enumerate(sorted(places)), key=lambda p: (p[1][0], p[1][1] - p[0]))
    for (column, _), run in runs:
        rows, letter = [row for _, (_, row) in run], get_column_letter(column)
        yield f"{letter}{rows[0]}:{letter}{rows[-1]}"
