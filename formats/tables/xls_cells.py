"""The program that `xls` runs: it writes a workbook's cells to standard output, as a pickle.

Its arguments are the file and the most cells that it may have. It fails on a damaged file.
"""

import pickle
import resource
import struct
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time
from typing import Any

MOST_BYTES = 1 << 30
MOST_SECONDS = 30
# The rectangle that holds a sheet's cells may be mostly empty.
_AREA_A_CELL = 10
# [MS-XLS] 2.3: the types of record. 2.5.10: the codes of errors.
_FORMULA, _SHEET, _BOOLEAN_OR_ERROR, _FORMAT, _END = 0x06, 0x85, 0x205, 0x41E, 0x0A
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_FIRST_OWN_FORMAT = 164


def cells_of(path: str, most_cells: int) -> tuple[str | None, list[str], list[Any]] | None:
    """The author, the number formats and each sheet as the fields of a `Grid`, unless too many."""
    from olefile import OleFileIO
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with OleFileIO(path) as file:
        stream = file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
    shared = list(_records(stream, 0))
    starts = [int.from_bytes(data[:4], "little") for kind, data in shared if kind == _SHEET]
    with open(path, "rb") as opened:  # noqa: PTH123
        book = CalamineWorkbook.from_filelike(opened)
    sheets, area = [], 0
    for about, start in zip(book.sheets_metadata, starts, strict=True):
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        if (area := area + sheet.height * sheet.width) > _AREA_A_CELL * most_cells:
            return None
        rows = _values(sheet)
        for line, column, error in _errors(stream, start):
            rows[line][column] = error
        if (most_cells := most_cells - sum(map(len, rows.values()))) < 0:
            return None
        merged = {
            (top + 1, left + 1): (bottom + 1, right + 1)
            for (top, left), (bottom, right) in sheet.merged_cell_ranges or ()
        }
        is_hidden = about.visible != SheetVisibleEnum.Visible
        sheets.append((about.name, is_hidden, sorted(rows.items()), merged))
    author = None
    with suppress(Exception):  # The properties are a stream apart, whose damage harms no cell.
        author = book.workbook_properties.creator
    return author, [*_number_formats(shared)], sheets


def _values(sheet: Any) -> dict[int, dict[int, object]]:
    rows: dict[int, dict[int, object]] = defaultdict(dict)
    top, left = sheet.start or (0, 0)
    for line, row in enumerate(sheet.to_python(), start=top + 1):
        for column, value in enumerate(row, start=left + 1):
            if value != "":
                rows[line][column] = (
                    datetime.combine(value, time()) if type(value) is date else value
                )
    return rows


def _records(stream: bytes, start: int) -> Iterator[tuple[int, bytes]]:
    """Those of one sheet, or those that all share. A chart within a sheet has its own end."""
    depth, opening = 0, stream[start : start + 2]
    while True:
        kind, size = struct.unpack_from("<HH", stream, start)
        depth += (stream[start : start + 2] == opening) - (kind == _END)
        if not depth:
            return
        yield kind, stream[start + 4 : (start := start + 4 + size)]


def _errors(stream: bytes, start: int) -> Iterator[tuple[int, int, str]]:
    """calamine gives an error as a blank, which would pass for a gap or a default."""
    for kind, data in _records(stream, start):
        if kind == _FORMULA and data[6] == 2 and data[12:14] == b"\xff\xff":
            code = data[8]
        elif kind == _BOOLEAN_OR_ERROR and data[7]:
            code = data[6]
        else:
            continue
        row, column = struct.unpack_from("<HH", data)
        yield row + 1, column + 1, _ERRORS.get(code, "#VALUE!")


def _number_formats(records: list[tuple[int, bytes]]) -> Iterator[str]:
    for kind, data in records:
        if kind == _FORMAT and int.from_bytes(data[:2], "little") >= _FIRST_OWN_FORMAT:
            yield data[5:].replace(b"\0", b"").decode("latin-1")


if __name__ == "__main__":
    for bound, most in ((resource.RLIMIT_AS, MOST_BYTES), (resource.RLIMIT_CPU, MOST_SECONDS)):
        with suppress(OSError, ValueError):  # It may be lower already.
            resource.setrlimit(bound, (most, most))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    pickle.dump(cells_of(sys.argv[1], int(sys.argv[2])), sys.stdout.buffer)
