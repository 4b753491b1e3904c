"""XLSX workbooks as sheets. Their parts are measured before openpyxl is let near them."""

import re
import warnings
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.xml.constants import ARC_CORE, ARC_STYLE

from formats.limits import MEBIBYTE, Limits
from formats.tables.grid import note_hidden, too_large, with_rows
from formats.tables.packed import check_packing, check_size, damage_refused
from formats.tables.sheet import AUTHOR, SAVE_AS, Row, Sheet, too_many_rows
from formats.tables.worksheet import (
    Book,
    decimal_comma_in,
    shown_beside_numbers,
    without_blanks,
    worksheet_rows,
)
from market.faults import FaultError, Findings, quoted

# The most XML that is ever held as a tree: one row, one string, or a part such as the styles.
LARGEST_TREE = 2 * MEBIBYTE
# What a spreadsheet writes is never denser than this.
LEAST_BYTES_A_TAG = 8

_DAMAGED = "The workbook is damaged, cut short, or in Strict Open XML format."
_ROW_OR_STRING = re.compile(rb"<(?:\w{1,9}:)?(?:(row)|si)[\s>/]")
_SAVED_VALUE = re.compile(rb"(?:</f>|<f [^<>]*/>)\s*<v>(?!0?<)")
_RECALCULATE = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")


def open_workbook(path: Path, file_name: str, limits: Limits, findings: Findings) -> list[Sheet]:
    """The sheets that a workbook shows. Raises `FaultError` if it is damaged or past a limit."""
    check_size(path, limits)
    with (
        damage_refused(_DAMAGED),
        warnings.catch_warnings(action="ignore"),
        path.open("rb") as stream,
    ):
        reader = ExcelReader(stream, read_only=True, data_only=True, keep_links=False)
        _measure(reader.archive, limits)
        book = _book(reader)
        listed = list(islice(reader.parser.find_sheets(), limits.sheets + 1))
        if len(listed) > limits.sheets:
            raise too_large(f"A workbook may have at most {limits.sheets} sheets.")
        parts = {
            link.target: sheet for sheet, link in listed if not link.Type.endswith("chartsheet")
        }
        sheets, shown = [], shown_beside_numbers(book)
        new_sheet = partial(
            Sheet, file_name, from_template=_is_ours(reader.archive), number_formats=shown
        )
        for part, sheet in parts.items():
            if sheet.state in ("hidden", "veryHidden"):
                note_hidden(sheet.name, findings)
            else:
                xml = without_blanks(reader.archive.read(part))
                _note_stale(xml, book, sheet.name, findings)
                comma = decimal_comma_in(xml, book)
                rows = partial(_rows, xml, book, limits, comma)
                sheets.append(new_sheet(rows, limits.rows, sheet.name, comma))
    return with_rows(sheets)


def _note_stale(xml: bytes, book: Book, name: str, findings: Findings) -> None:
    """A script that changes a cell may keep the old values of the formulas that use it."""
    if book.needs_recalculating and _SAVED_VALUE.search(xml):
        findings.warn(
            "stale_formula",
            f"The workbook asks to be recalculated, so the values saved for the formulas on sheet "
            f"{quoted(name)} may be out of date. They are read as saved.",
        )


def _measure(archive: ZipFile, limits: Limits) -> None:
    names, parts = archive.namelist(), archive.infolist()
    if not any(re.fullmatch(r"xl/workbook\w*\.xml", name) for name in names):
        raise FaultError("unrecognised", f"The file is not an XLSX workbook. {SAVE_AS}")
    check_packing(archive, limits)
    most = limits.unpacked_workbook_bytes
    rows = tags = 0
    for part in parts:
        if re.search(r"\.(xml|rels)$", part.filename) and "calcChain" not in part.filename:
            with archive.open(part) as stream:
                xml = stream.read(part.file_size)
            if (tags := tags + xml.count(b"<")) > most // LEAST_BYTES_A_TAG:
                raise too_large("The workbook has too many cells.")
            if (rows := rows + _count_rows(xml, limits)) > limits.rows:
                raise too_many_rows(limits.rows)


def _count_rows(xml: bytes, limits: Limits) -> int:
    rows = last = 0
    for count, tag in enumerate(_ROW_OR_STRING.finditer(xml), start=1):
        if count > limits.rows:
            raise too_many_rows(limits.rows)
        if tag.start() - last > LARGEST_TREE:
            break
        rows, last = rows + bool(tag[1]), tag.start()
    if len(xml) - last > LARGEST_TREE:
        raise too_large(f"A row, or a workbook's styles, may take at most {LARGEST_TREE:,} bytes.")
    return rows


def _book(reader: ExcelReader) -> Book:
    reader.read_manifest()
    reader.read_strings()
    reader.read_workbook()
    if ARC_STYLE in reader.archive.namelist():
        _read_number_formats(reader.archive.read(ARC_STYLE), reader.wb)
    settings = reader.archive.read(reader.parser.workbook_part_name)
    return Book(reader.wb, reader.shared_strings, _RECALCULATE.search(settings) is not None)


def _read_number_formats(styles: bytes, workbook: Any) -> None:
    """They alone tell a date from a number. openpyxl refuses a file for an odd font or fill."""
    root = fromstring(styles)
    own = {
        int(each.attrib["numFmtId"]): each.get("formatCode", "")
        for each in root.iterfind("{*}numFmts/{*}numFmt")
    }
    numbers = [int(each.get("numFmtId") or 0) for each in root.iterfind("{*}cellXfs/{*}xf")]
    codes = [own.get(number) or BUILTIN_FORMATS.get(number, "") for number in numbers]
    workbook._date_formats = {n for n, code in enumerate(codes) if is_date_format(code)}
    workbook._timedelta_formats = {n for n, code in enumerate(codes) if is_timedelta_format(code)}
    workbook._number_formats = sorted({*codes} - {"", *BUILTIN_FORMATS.values()})


def _is_ours(archive: ZipFile) -> bool:
    return ARC_CORE in archive.namelist() and f">{AUTHOR}</".encode() in archive.read(ARC_CORE)


def _rows(
    xml: bytes, book: Book, limits: Limits, comma: bool | None, most_rows: int
) -> Iterator[Row]:
    with damage_refused(_DAMAGED):
        for row in worksheet_rows(xml, book, limits, decimal_comma=comma):
            if row.line > most_rows:
                raise too_many_rows(most_rows)
            yield row
