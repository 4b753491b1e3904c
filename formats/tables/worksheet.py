"""One sheet of a workbook as rows of text, so that readers treat it like a CSV file."""

import io
import re
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse
from openpyxl.utils.cell import column_index_from_string

# The public reader gives a formula or its saved value, and cannot say that the value is absent.
from openpyxl.worksheet._reader import FORMULA_TAG, ROW_TAG, VALUE_TAG, WorkSheetParser

from formats.limits import Limits
from formats.tables.numbers import MOST_DIGITS, is_ambiguous, uses_decimal_comma, without_noise
from formats.tables.sheet import Row, checked_row
from formats.tables.text import MERGED_NUMBER, UNSAVED_FORMULA, tidy
from market.faults import FaultError

_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})""")
# A time that was filled down past midnight is saved as a time on one of a calendar's first days.
_FIRST_REAL_YEAR = 1905
# Excel writes a carriage return, and its like, as _x000D_, which openpyxl leaves as it is.
_ESCAPED_SPACE = re.compile(r"_x000[9A-D]_")
_DEEPEST = 32
_WIDEST_MERGE = 50
_ROWS_OF_EVIDENCE = 100


class Book(NamedTuple):
    """What the sheets of a workbook share."""

    workbook: Any
    strings: list[Any]
    # Set by scripts that write formulas without working them out. Some save 0 for each value.
    needs_recalculating: bool


def shown_beside_numbers(book: Book) -> tuple[str, ...]:
    """The words that the workbook's own number formats add, such as the MW of `0 "MW"`."""
    formats: list[str] = book.workbook._number_formats
    return tuple(re.sub(r"[^A-Za-z]+", " ", each.replace("\\", "")).strip() for each in formats)


def without_blanks(xml: bytes) -> bytes:
    """Drop the cells and rows that hold only formatting, if each of the rest says where it is."""
    if re.search(rb"<(c|row)(?! r=)[\s>/]", xml):
        return xml
    return re.sub(rb"<row [^<>]*(/>|></row>)", b"", re.sub(rb"<c [^<>]*/>", b"", xml))


def decimal_comma_in(xml: bytes, book: Book) -> bool | None:
    """The decimal mark of the numbers that a sheet stores as text, going by its first rows."""
    rows = islice(_values(xml, book), _ROWS_OF_EVIDENCE)
    texts = [tidy(value) for _, row in rows for value in row.values() if isinstance(value, str)]
    proved = uses_decimal_comma(texts, comma_separated=False)
    return proved if proved is not None or any(map(is_ambiguous, texts)) else False


def worksheet_rows(
    xml: bytes, book: Book, limits: Limits, *, decimal_comma: bool | None
) -> Iterator[Row]:
    """The rows of a sheet's XML, with each cell as the text that a person sees."""
    merges = _Merges(xml)
    for line, values in _values(xml, book):
        texts = {
            column: text
            for column, value in values.items()
            if (text := _cell(value, decimal_comma))
        }
        if not texts:
            continue
        numbers = {column for column in texts if type(values[column]) in (int, float)}
        texts = merges.covered(line, texts, numbers) | texts
        cells = [texts.get(column, "") for column in range(1, max(texts) + 1)]
        if row := checked_row(line, cells, limits):
            yield row


class _Merges:
    """Merged text counts for each row that it covers. A merged number cannot be shared out."""

    def __init__(self, xml: bytes) -> None:
        self._ends = {
            (int(top), _column(left)): (int(bottom), _column(right))
            for left, top, right, bottom in _MERGED.findall(xml)
        }
        self._carried: dict[int, tuple[int, str]] = {}
        # The line of the last words in each column, which head any numbers below them.
        self._headed: dict[int, int] = {}

    def covered(self, line: int, texts: dict[int, str], numbers: set[int]) -> dict[int, str]:
        """What stands in for the cells of this row that a merged cell hides."""
        if not self._ends:
            return {}
        self._carried = {c: held for c, held in self._carried.items() if line <= held[0]}
        for column, text in texts.items():
            bottom, right = self._ends.get((line, column), (line, column))
            if bottom > line:
                self._carried[column] = (bottom, MERGED_NUMBER if column in numbers else text)
            if column not in numbers:
                self._headed[column] = line
            elif right > column and (heading := self._headed.get(column)):
                for other in range(column + 1, min(right, column + _WIDEST_MERGE) + 1):
                    if self._headed.get(other) == heading:
                        self._carried[other] = (bottom, MERGED_NUMBER)
        return {column: text for column, (_, text) in self._carried.items()}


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
            if len(open_elements) > _DEEPEST:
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


def _cell(value: object, decimal_comma: bool | None) -> str:
    """A true number is written so that it reads rightly among those that are stored as text."""
    text = _text(value)
    if not isinstance(value, float) or decimal_comma is False:
        return text
    if decimal_comma:
        return text.replace(".", ",")
    return text + "0" if is_ambiguous(text) else text


def _text(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "TRUE" if value else "FALSE"
        case int() | float():
            return _number(value)
        case datetime():
            moment = (value + timedelta(milliseconds=500)).replace(microsecond=0)
            if moment.year < _FIRST_REAL_YEAR:
                return _text(moment - datetime.combine(moment, time(0)))
            return f"{moment:%Y-%m-%d %H:%M:%S}".removesuffix(" 00:00:00")
        case time():
            return _text(datetime.combine(date(1900, 1, 1), value))
        case timedelta():
            minutes, seconds = divmod(round(value.total_seconds()), 60)
            clock = f"{minutes // 60 % 24:02}:{minutes % 60:02}"
            return f"{clock}:{seconds:02}" if seconds else clock
        case _:
            return tidy(_ESCAPED_SPACE.sub(" ", str(value)))


def _number(value: float) -> str:
    """The 15 digits that a spreadsheet keeps. A longer number, such as an id, has lost the rest."""
    kept = without_noise(Decimal(f"{value:.{MOST_DIGITS}g}"))
    return f"{kept:f}" if abs(value) < 10**MOST_DIGITS else f"{kept:E}"
