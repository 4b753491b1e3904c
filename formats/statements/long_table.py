"""The body of a long table, as worksheet XML.

openpyxl makes an object and an XML tree of every cell, which was three quarters of a statement's
cost. Here it still chooses each cell's type and style, but only once for each sort of value.
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache
from xml.sax.saxutils import escape

from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from formats.output import Cell
from formats.workbook import write_cell

# From which a spreadsheet counts its dates.
_DAY_ZERO = date(1899, 12, 30)


def rows_xml(
    sheet: Worksheet, first: int, rows: Iterable[Sequence[Cell]], aligned: Mapping[int, Alignment]
) -> bytes:
    """The XML of a table's rows from number `first`, for `workbook_bytes`.

    `aligned` goes by column, from 1.
    """

    def styled(column: int, value: Cell) -> tuple[int, object]:
        cell = WriteOnlyCell(sheet)
        write_cell(cell, value)
        if column in aligned:
            cell.alignment = aligned[column]
        return cell.style_id, cell.value

    @cache
    def number_style(column: int, exponent: int) -> int:
        return styled(column, Decimal(1).scaleb(exponent))[0]

    def content(column: int, value: Cell) -> str:
        if isinstance(value, Decimal):
            return f's="{number_style(column, value.as_tuple().exponent)}"><v>{value:f}</v>'
        return repeated(column, value)

    @lru_cache(None, typed=True)  # True equals 1.
    def repeated(column: int, value: Cell) -> str:
        style, written = styled(column, value)
        if isinstance(written, str):
            return f's="{style}" t="inlineStr"><is><t>{escape(written)}</t></is>'
        return (
            f's="{style}"><v>{(value - _DAY_ZERO).days if isinstance(value, date) else value}</v>'
        )

    def row_xml(number: int, row: Sequence[Cell]) -> str:
        cells = (
            f'<c r="{get_column_letter(column)}{number}" {content(column, value)}</c>'
            for column, value in enumerate(row, start=1)
            if value is not None
        )
        return f'<row r="{number}">{"".join(cells)}</row>'

    return "".join(row_xml(*each) for each in enumerate(rows, start=first)).encode()
