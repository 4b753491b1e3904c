"""XLSX workbooks as sheets. Their parts are measured before openpyxl is let near them."""

import errno
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.xml.constants import ARC_CORE

from formats.limits import MEBIBYTE, Limits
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

_ROW_OR_STRING = re.compile(rb"<(?:\w{1,9}:)?(?:(row)|si)[\s>/]")
_SAVED_VALUE = re.compile(rb"(?:</f>|<f [^<>]*/>)\s*<v>(?!0?<)")
_RECALCULATE = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")


def open_workbook(path: Path, file_name: str, limits: Limits, findings: Findings) -> list[Sheet]:
    """The sheets that a workbook shows. Raises `FaultError` if it is damaged or past a limit."""
    if path.stat().st_size > limits.workbook_bytes:
        raise _too_large(f"A workbook may have at most {limits.workbook_bytes:,} bytes.")
    with _damage_refused(), warnings.catch_warnings(action="ignore"), path.open("rb") as stream:
        reader = ExcelReader(stream, read_only=True, data_only=True, keep_links=False)
        _measure(reader.archive, limits)
        book = _book(reader)
        listed = list(islice(reader.parser.find_sheets(), limits.sheets + 1))
        if len(listed) > limits.sheets:
            raise _too_large(f"A workbook may have at most {limits.sheets} sheets.")
        parts = {
            link.target: sheet for sheet, link in listed if not link.Type.endswith("chartsheet")
        }
        sheets, shown = [], shown_beside_numbers(book)
        new_sheet = partial(
            Sheet, file_name, from_template=_is_ours(reader.archive), number_formats=shown
        )
        for part, sheet in parts.items():
            if sheet.state in ("hidden", "veryHidden"):
                findings.warn("passed_over", f"The hidden sheet {quoted(sheet.name)} is not read.")
            else:
                xml = without_blanks(reader.archive.read(part))
                _note_stale(xml, book, sheet.name, findings)
                comma = decimal_comma_in(xml, book)
                rows = partial(_rows, xml, book, limits, comma)
                sheets.append(new_sheet(rows, limits.rows, sheet.name, comma))
    if not (sheets := [sheet for sheet in sheets if sheet.head]):
        raise FaultError("unrecognised", "The workbook has nothing on any sheet that is shown.")
    return sheets


def _note_stale(xml: bytes, book: Book, name: str, findings: Findings) -> None:
    """A script that changes a cell may keep the old values of the formulas that use it."""
    if book.needs_recalculating and _SAVED_VALUE.search(xml):
        findings.warn(
            "stale_formula",
            f"The workbook asks to be recalculated, so the values saved for the formulas on sheet "
            f"{quoted(name)} may be out of date. They are read as saved.",
        )


def _too_large(limit: str) -> FaultError:
    return FaultError("too_large", f"{limit} Split it, or save it as CSV.")


@contextmanager
def _damage_refused() -> Iterator[None]:
    try:
        yield
    except (FaultError, MemoryError):
        raise
    except Exception as error:  # zipfile, expat and openpyxl raise errors of every class.
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise  # The fault is the disk's, and not the file's.
        message = f"The workbook is damaged, cut short, or in Strict Open XML format. {SAVE_AS}"
        raise FaultError("unrecognised", message) from error


def _measure(archive: ZipFile, limits: Limits) -> None:
    """A part never unpacks to more than its stated size, because zipfile stops there."""
    names, parts = archive.namelist(), archive.infolist()
    if not any(re.fullmatch(r"xl/workbook\w*\.xml", name) for name in names):
        what = "an OpenDocument file (.ods)" if "content.xml" in names else "not an XLSX workbook"
        raise FaultError("unrecognised", f"The file is {what}. {SAVE_AS}")
    if any(part.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for part in parts):
        raise FaultError("unrecognised", f"The workbook is packed in an unusual way. {SAVE_AS}")
    if sum(part.file_size for part in parts) > (most := limits.unpacked_workbook_bytes):
        raise _too_large(f"A workbook may unpack to at most {most:,} bytes.")
    rows = tags = 0
    for part in parts:
        if re.search(r"\.(xml|rels)$", part.filename) and "calcChain" not in part.filename:
            with archive.open(part) as stream:
                xml = stream.read(part.file_size)
            if (tags := tags + xml.count(b"<")) > most // LEAST_BYTES_A_TAG:
                raise _too_large("The workbook has too many cells.")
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
        raise _too_large(f"A row, or a workbook's styles, may take at most {LARGEST_TREE:,} bytes.")
    return rows


def _book(reader: ExcelReader) -> Book:
    reader.read_manifest()
    reader.read_strings()
    reader.read_workbook()
    apply_stylesheet(reader.archive, reader.wb)
    settings = reader.archive.read(reader.parser.workbook_part_name)
    return Book(reader.wb, reader.shared_strings, _RECALCULATE.search(settings) is not None)


def _is_ours(archive: ZipFile) -> bool:
    return ARC_CORE in archive.namelist() and f">{AUTHOR}</".encode() in archive.read(ARC_CORE)


def _rows(
    xml: bytes, book: Book, limits: Limits, comma: bool | None, most_rows: int
) -> Iterator[Row]:
    with _damage_refused():
        for row in worksheet_rows(xml, book, limits, decimal_comma=comma):
            if row.line > most_rows:
                raise too_many_rows(most_rows)
            yield row
