"""CSV as Tieline writes it: UTF-8 with CRLF, and text that a spreadsheet keeps as text."""

import csv
import io
import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import TypeAlias

Cell: TypeAlias = str | int | Decimal | date | bool | None

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")


def csv_bytes(rows: Iterable[Iterable[Cell]]) -> bytes:
    """Write rows as CSV. Give numbers as numbers, since text that begins with a sign is marked."""
    out = io.StringIO()
    csv.writer(out).writerows(map(_written, row) for row in rows)
    return out.getvalue().encode()


def _written(cell: Cell) -> Cell:
    if isinstance(cell, str):
        return "'" + cell if _FORMULA.match(cell) else cell
    if isinstance(cell, bool):
        return "Y" if cell else "N"
    return f"{cell:f}" if isinstance(cell, Decimal) else cell


def csv_rows(content: bytes) -> list[dict[str, str]]:
    """Read back a file that `csv_bytes` wrote under one row of headings."""
    return list(csv.DictReader(io.StringIO(content.decode(), newline="")))


def csv_lines(content: bytes) -> list[str]:
    """Each row of such a file as it is written. A line break within quotes does not end one."""
    return re.findall(r"""((?:"[^"]*+"|[^"\r])*+)\r\n""", content.decode())
