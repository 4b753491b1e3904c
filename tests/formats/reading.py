"""Helpers for the tests of readers."""

import csv
import io
import re
import tempfile
import zipfile
from datetime import date, time
from pathlib import Path

import openpyxl

from formats.limits import Limits
from formats.tables.opener import open_sheets
from market.faults import FaultError, Findings


def read_bytes(read, content, name="file.csv", limits=None):
    """What `read(sheet, findings)` makes of a file's first sheet, and all that was found."""
    findings = Findings()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "file")
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        try:
            return read(
                open_sheets(path, name, limits or Limits(), findings)[0], findings
            ), findings
        except FaultError as error:
            findings.faults.append(error.fault)
            return None, findings


def codes(faults):
    return [(fault.code, fault.line) for fault in faults]


def as_csv(rows, delimiter=","):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter).writerows(rows)
    return out.getvalue()


def as_workbook(*sheets, merged=(), edit=None):
    book = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet() if number else book.active
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    for span in merged:
        book.active.merge_cells(span)
    if edit:
        edit(book)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def retyped(text):
    """A CSV file as a workbook, with its times, dates and numbers in cells of those types."""
    rows = csv.reader(text.splitlines())
    return as_workbook(
        [[_typed(cell, is_clock=n < 2 < len(row)) for n, cell in enumerate(row)] for row in rows]
    )


def _typed(cell, *, is_clock):
    if is_clock and re.fullmatch(r"\d\d\.[03]0", cell):
        return time(*map(int, cell.split(".")))
    if re.fullmatch(r"\d{4}-\d\d-\d\d", cell):
        return date.fromisoformat(cell)
    return float(cell) if re.fullmatch(r"[\d.]+", cell) else cell


def rewritten(workbook, change, part="xl/worksheets/sheet1.xml"):
    """A workbook with the XML of one part changed."""
    out = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as source,
        zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in source.namelist():
            content = source.read(name)
            target.writestr(name, change(content) if name == part else content)
    return out.getvalue()
