import io
import zipfile
from datetime import date
from decimal import Decimal

import openpyxl

from formats.workbook import Formula, add_sheet, new_workbook, workbook_bytes, write_row


def written():
    book = new_workbook()
    row = ["=1+1", "#REF!", "a\x07", Decimal("1.50"), date(2005, 10, 28), True, Formula("D1*2")]
    write_row(add_sheet(book, "a/b"), 1, row)
    return workbook_bytes(book)


def test_only_our_own_formulas_are_formulas():
    cells = openpyxl.load_workbook(io.BytesIO(written()))["a b"][1]
    assert [cell.data_type for cell in cells] == ["s", "s", "s", "n", "d", "s", "f"]
    assert (cells[0].value, cells[3].number_format) == ("=1+1", "#,##0.00")


def test_nothing_depends_on_the_time_of_writing():
    assert written() == written()
    with zipfile.ZipFile(io.BytesIO(written())) as archive:
        assert {entry.date_time for entry in archive.infolist()} == {(1980, 1, 1, 0, 0, 0)}
        assert archive.read("docProps/core.xml").count(b"1980-01-01T00:00:00Z") == 2
