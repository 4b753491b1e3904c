"""Open a file as sheets."""

from pathlib import Path

from formats.limits import Limits
from formats.tables.delimited import open_delimited
from formats.tables.json_table import is_json, open_json
from formats.tables.packed import check_size
from formats.tables.sheet import SAVE_AS, Sheet
from market.faults import FaultError, Findings

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_NOT_TABLES = {
    b"%PDF": "a PDF",
    b"{\\rtf": "a word processor's document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "compressed with gzip",
    b"<": "a web page or XML",
    b"\xef\xbb\xbf<": "a web page or XML",
}


def open_sheets(path: Path, file_name: str, limits: Limits, findings: Findings) -> list[Sheet]:
    """The file's sheets, by its content alone. Raises `FaultError` if it holds no table."""
    with path.open("rb") as stream:
        start = stream.read(8)
    for signature, what in _NOT_TABLES.items():
        if start.startswith(signature):
            raise FaultError("unrecognised", f"The file is {what}. {SAVE_AS}")
    if start.startswith(_COMPOUND_FILE):
        from formats.tables.xls import open_xls

        sheets = open_xls(path, file_name, limits, findings)
    elif start.startswith(_ZIP) and _is_open_document(path, limits):
        from formats.tables.ods import open_ods

        sheets = open_ods(path, file_name, limits, findings)
    elif start.startswith(_ZIP):
        from formats.tables.xlsx import open_workbook  # openpyxl is slow to import.

        sheets = open_workbook(path, file_name, limits, findings)
    elif is_json(path):
        sheets = [open_json(path, file_name, limits)]
    else:
        sheets = [open_delimited(path, file_name, limits)]
    for sheet in sheets:
        sheet.siblings = sheets
    return sheets


def _is_open_document(path: Path, limits: Limits) -> bool:
    """A ZIP file has the names of its members in plain text, so even a damaged one shows it."""
    check_size(path, limits)
    content = path.read_bytes()
    return b"content.xml" in content and b"xl/workbook" not in content
