"""The XML of one sheet of an XLSX workbook, as rows."""

import io
import re
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse
from openpyxl.utils.cell import column_index_from_string

# The public reader gives a formula or its saved value, and cannot say that the value is absent.
from openpyxl.worksheet._reader import FORMULA_TAG, ROW_TAG, VALUE_TAG, WorkSheetParser

from formats.limits import Limits
from formats.tables.grid import decimal_comma_of, rows_of, words_in
from formats.tables.markup import DEEPEST
from formats.tables.sheet import Row
from formats.tables.text import UNSAVED_FORMULA
from market.faults import FaultError

_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})""")


class Book(NamedTuple):
    """What the sheets of a workbook share."""

    workbook: Any
    strings: list[Any]
    # Set by scripts that write formulas without working them out. Some save 0 for each value.
    needs_recalculating: bool


def shown_beside_numbers(book: Book) -> tuple[str, ...]:
    """The words that the workbook's own number formats add, such as the MW of `0 "MW"`."""
    return words_in(book.workbook._number_formats)


def without_blanks(xml: bytes) -> bytes:
    """Drop the cells and rows that hold only formatting, if each of the rest says where it is."""
    if re.search(rb"<(c|row)(?! r=)[\s>/]", xml):
        return xml
    return re.sub(rb"<row [^<>]*(/>|></row>)", b"", re.sub(rb"<c [^<>]*/>", b"", xml))


def decimal_comma_in(xml: bytes, book: Book) -> bool | None:
    """The decimal mark of the numbers that a sheet stores as text, going by its first rows."""
    return decimal_comma_of(_values(xml, book))


def worksheet_rows(
    xml: bytes, book: Book, limits: Limits, *, decimal_comma: bool | None
) -> Iterator[Row]:
    """The rows of a sheet's XML, with each cell as the text that a person sees."""
    merged = {
        (int(top), _column(left)): (int(bottom), _column(right))
        for left, top, right, bottom in _MERGED.findall(xml)
    }
    return rows_of(_values(xml, book), merged, limits, decimal_comma, sys.maxsize)


def _column(letters: bytes) -> int:
    return column_index_from_string(letters.decode())


def _values(xml: bytes, book: Book) -> Iterator[tuple[int, dict[int, object]]]:
    parser = WorkSheetParser(
        io.BytesIO(),
        book.strings,
        data_only=True,
        epoch=book.workbook.epoch,
        date_formats=book.workbook._date_formats,
        timedelta_formats=book.workbook._timedelta_formats,
    )
    last_line = 0
    for element in _row_elements(xml):
        line, cells = parser.parse_row(element)  # type: ignore[arg-type]
        parser.row_dimensions.clear()
        if line <= last_line:
            raise FaultError("damaged", "The sheet's rows are out of order. Save it again.", line)
        last_line = line
        yield (
            line,
            {
                cell["column"]: UNSAVED_FORMULA if _is_unsaved(source, book) else cell["value"]
                for cell, source in zip(cells, element, strict=True)
            },
        )


def _row_elements(xml: bytes) -> Iterator[Element]:
    """Each row in turn. Whatever has been passed is dropped, so memory does not grow."""
    open_elements: list[Element] = []
    for event, element in iterparse(io.BytesIO(xml), ("start", "end"), forbid_dtd=True):
        if event == "start":
            open_elements.append(element)
            if len(open_elements) > DEEPEST:
                raise FaultError("too_large", "The sheet's XML is nested too deeply.")
            continue
        open_elements.pop()
        if element.tag == ROW_TAG:
            yield element
        if 0 < len(open_elements) <= 2:
            open_elements[-1].clear()


def _is_unsaved(cell: Element, book: Book) -> bool:
    if cell.find(FORMULA_TAG) is None:
        return False
    saved = cell.findtext(VALUE_TAG)
    if saved is None or (book.needs_recalculating and saved in ("", "0")):
        return True
    return not saved and cell.get("t") != "str"
