from datetime import date, datetime, time, timedelta
from decimal import Decimal

import pytest
from openpyxl.utils.datetime import MAC_EPOCH

from formats.limits import Limits
from formats.tables.table import Table
from tests.formats.envelopes.building import zipped
from tests.formats.reading import as_workbook, codes, read_bytes, rewritten

TABLE = Table(("unit", "trading_day", "kwh"), ("start_up",))
CLEAN = "unit,trading_day,kwh\nCafé,2005-10-28,1234.5\nGT2,2005-10-28,7\n"
DAY = date(2005, 10, 28)
EXPECTED = [("Café", DAY, Decimal("1234.5")), ("GT2", DAY, 7)]
ROWS = [["unit", "trading_day", "kwh"], ["Café", DAY, 1234.5], ["GT2", DAY, 7]]


def read_table(sheet, findings):
    def record(entry):
        return entry.identifier("unit"), entry.day("trading_day"), entry.amount("kwh")

    return TABLE.read(sheet, findings, record, key=lambda made: made[:2])


def read(content, **limits):
    return read_bytes(read_table, content, limits=Limits(**limits))


def texts(content):
    return read_bytes(lambda sheet, _: [row.cells for row in sheet.rows()], content)[0]


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\r\n,,,,\r\n") + "\x1a",
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t").replace("1234.5", "1,234.5"),
        "sep=|\n" + CLEAN.replace(",", "|"),
        "Despatch, as sent, for October\n\n" + CLEAN + "Total,,1241.5\nEnd of report\n# checked\n",
        CLEAN.replace(",", " ,\xa0").replace("trading_day", "Trading Day").replace("kwh", "kWh"),
        CLEAN.replace("GT2", 'unit,trading_day,kwh\n="GT2"'),
        CLEAN.replace("1234.5", '"1,234.50"').replace("2005-10-28", "28/10/2005"),
        'kwh,notes,unit,trading_day\n1234.5,"two\nlines",Café,20051028\n7,,GT2,28 Oct 2005',
        as_workbook(ROWS),
        as_workbook([[], ["", "Title"], *(["", *row] for row in ROWS)]),
        as_workbook(ROWS, merged=["B2:B3"]),
        as_workbook([*ROWS[:2], ["GT2", DAY, "7,0"]]),
        as_workbook(ROWS, edit=lambda book: setattr(book, "epoch", MAC_EPOCH)),
    ],
    ids=lambda _: "",
)
def test_a_table_as_people_save_it(content):
    records, findings = read(content)
    assert (records, findings.faults) == (EXPECTED, [])


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (CLEAN.replace("1234.5", "1,234"), ("extra_cells", 2)),
        ("unit,trading_day,kwh,\nGT1,2005-10-28,1,234\n", ("extra_cells", 2)),
        ("unit,trading_day,kwh,notes\nGT1,2005-10-28,1,234\n", ("ambiguous", 2)),
        (CLEAN.replace(",", ";").replace("1234.5", "1,234"), ("ambiguous", 2)),
        (CLEAN + "GT3,2005-10", ("bad_date", 4)),
        (CLEAN + "GT3", ("missing_value", 4)),
        (CLEAN + "Big Unit;2005-10-28;5", ("missing_value", 4)),
        (CLEAN + "GT2,2005-10-28,8", ("repeated", 4)),
        (CLEAN.replace("Café", '"Café'), ("open_quote", 2)),
        (CLEAN.replace("Café", '"Café') + 'GT3",2005-10-28,1', ("open_quote", 2)),
        (CLEAN.replace("kwh", "kwh,KWH"), ("repeated", 1)),
        (CLEAN.replace("kwh", "kwh,strat_up"), ("bad_heading", 1)),
        (CLEAN.replace("kwh", "kwh,Start up (Y/N)"), ("bad_heading", 1)),
        (CLEAN.replace("GT2", "G\0T2"), ("damaged", 3)),
        (CLEAN.replace("GT2", "7.22E+13"), ("damaged_id", 3)),
        ("GT0,2005-10-28,1\n" + CLEAN, ("bad_heading", 1)),
        (CLEAN + "Big Unit,today,lots", ("bad_date", 4)),
        ("unit,trading_day,kwh\n", ("empty", 1)),
        (as_workbook([*ROWS, ["GT3", DAY, "=C2+C3"]]), ("unsaved_formula", 4)),
        (as_workbook([*ROWS, ["GT3", DAY, "#REF!"]]), ("error_cell", 4)),
        (as_workbook([*ROWS, [12345678901234567, DAY, 1]]), ("damaged_id", 4)),
        (as_workbook([*ROWS, ["GT3", DAY, 1.234], ["GT4", DAY, "1.234"]]), ("ambiguous", 5)),
        (as_workbook(ROWS, merged=["C2:C3"]), ("ambiguous", 3)),
    ],
    ids=lambda _: "",
)
def test_what_could_be_misread_is_refused(content, fault):
    assert codes(read(content)[1].faults) == [fault]


def test_the_decimal_mark_may_be_proved_far_down_a_file():
    rows = "".join(f"G{number};2005-10-28;1,234\n" for number in range(1_000))
    records, findings = read(f"unit;trading_day;kwh\n{rows}GT2;2005-10-28;0,5\n")
    assert (records[0][2], findings.faults) == (Decimal("1.234"), [])


def test_a_date_that_could_have_its_month_first_is_said_to_be_read_day_first():
    (warning,) = read(CLEAN.replace("2005-10-28", "11/01/2005"))[1].warnings
    assert (warning.code, warning.line, warning.message[-11:]) == ("day_first", 2, "11 January.")
    assert read(CLEAN + "GT3,11/01/2005,1\nGT3,13/01/2005,1")[1].warnings == []


def test_a_windows_byte_far_down_a_file_is_still_decoded():
    content = "a,b\n" + "x" * 1000 + ",1\n"
    assert texts((content * 150 + "£,2\n").encode("cp1252"))[-1] == ("£", "2")


def test_workbook_cells_become_the_text_that_a_person_sees():
    stamp = datetime.fromisoformat("2005-10-28T00:29:59.999")
    row = [0.1 + 0.2, 1e-7, True, stamp, time(6, 30), timedelta(hours=24.5), 81000000101]
    assert texts(as_workbook([row])) == [
        ("0.3", "0.0000001", "TRUE", "2005-10-28 00:30:00", "06:30", "00:30", "81000000101")
    ]


def test_a_workbook_loses_the_noise_of_its_arithmetic_and_its_escapes():
    row = [(100.1 - 99.8) * 500, 0.3 - 0.1 - 0.2, 0.12345678, "NSUP_x000D_\n"]
    assert texts(as_workbook([row])) == [("150", "0", "0.12345678", "NSUP")]


@pytest.mark.parametrize(
    ("saved", "by_script", "text"),
    [(b"<v>3</v>", True, "3"), (b"<v>0</v>", False, "0"), (b"<v>0</v>", True, "#UNSAVED!")],
)
def test_a_formula_gives_its_saved_value_but_not_a_scripts_stand_in(saved, by_script, text):
    def edit(book):
        book.calculation.fullCalcOnLoad = by_script

    def save(xml):
        return xml.replace(b"<v />", saved).replace(b"<v></v>", saved)

    workbook = rewritten(as_workbook([["=1+2"]], edit=edit), save)
    assert texts(workbook) == [(text,)]
    warnings = read_bytes(lambda *_: None, workbook)[1].warnings
    assert codes(warnings) == ([("stale_formula", None)] if text == "3" else [])


def test_hidden_and_empty_sheets_are_passed_over():
    def hide(book):
        book.worksheets[0].sheet_state = "hidden"
        book.active = 2

    records, findings = read(as_workbook([ROWS[0], ["OLD", DAY, 1]], [], ROWS, edit=hide))
    assert records == EXPECTED
    assert codes(findings.warnings) == [("passed_over", None)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", ".xls"),
        (b"%PDF-1.7", "PDF"),
        (b"<html><table>", "web page"),
        (zipped({"content.xml": "<a/>"}), ".ods"),
        (as_workbook(ROWS)[:900], "damaged"),
        (rewritten(as_workbook(ROWS), lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml), "dam"),
        (bytes(range(256)), "not text"),
    ],
    ids=lambda _: "",
)
def test_other_formats_get_the_remedy(content, cause):
    (fault,) = read(content)[1].faults
    assert fault.code == "unrecognised"
    assert cause in fault.message
    assert "Save it as CSV or XLSX" in fault.message


def with_xml(rows):
    return rewritten(
        as_workbook(ROWS), lambda x: x.replace(b"</sheetData>", rows + b"</sheetData>")
    )


@pytest.mark.parametrize(
    ("make", "limits"),
    [
        (lambda: CLEAN + "\n" * 10, {"rows": 10}),
        (lambda: CLEAN + "\n" * 600_000, {}),
        (lambda: CLEAN + "x" * 3_000_000, {}),
        (lambda: CLEAN + '"\n",' * 100_000, {}),
        (lambda: CLEAN + "x" * 2_001, {}),
        (lambda: CLEAN + "x," * 1_001, {}),
        (lambda: as_workbook(ROWS), {"workbook_bytes": 1_000}),
        (lambda: as_workbook(ROWS, ROWS, ROWS), {"sheets": 2}),
        (lambda: as_workbook([*ROWS, ["x" * 2_001]]), {}),
        (lambda: with_xml(b" " * 200_000), {"unpacked_workbook_bytes": 100_000}),
        (lambda: with_xml(b"<a>" * 100), {}),
        (lambda: with_xml(b"<c/>" * 20_000), {"unpacked_workbook_bytes": 150_000}),
        (lambda: with_xml(b"<row/>" * 1_000_000), {}),
        (lambda: with_xml(b"<row>" + b"<c/>" * 1_000_000 + b"</row>"), {}),
        (lambda: with_xml(b'<row r="999999"><c r="A999999"><v>1</v></c></row>'), {}),
        (lambda: with_xml(b'<row r="9"><c r="XFD9"><v>1</v></c></row>'), {}),
    ],
)
def test_limits(make, limits):
    assert [fault.code for fault in read(make(), **limits)[1].faults] == ["too_large"]


def test_formatting_on_the_last_row_of_a_sheet_is_no_fault():
    assert read(with_xml(b'<row r="1048576"><c r="XFD1048576" s="0"/></row>'))[0] == EXPECTED


def test_the_head_of_a_long_file_is_read_without_the_rest():
    content = CLEAN + "GT3,2005-10-28,1\n" * 1_000
    recognised, _ = read_bytes(lambda s, _: TABLE.recognise(s), content, limits=Limits(rows=100))
    assert recognised
