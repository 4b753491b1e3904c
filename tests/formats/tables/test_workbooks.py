"""Workbooks in the older and the open format. LibreOffice saved the samples."""

import random
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from formats.envelopes.envelope import unpack
from formats.limits import Limits
from formats.tables.opener import open_sheets
from market.faults import Findings
from tests.formats.envelopes.building import zipped
from tests.formats.reading import as_workbook, codes, rewritten
from tests.formats.tables.test_table import EXPECTED, ROWS, read

SAMPLES = Path(__file__).with_name("workbooks")
XLS, ODS = ((SAMPLES / f"sample.{ending}").read_bytes() for ending in ("xls", "ods"))
BOTH = pytest.mark.parametrize("name", ["sample.xls", "sample.ods"])


@BOTH
def test_a_table_with_a_formula_a_merged_date_and_a_hidden_sheet(name):
    records, findings = read((SAMPLES / name).read_bytes())
    assert (records, codes(findings.warnings)) == (EXPECTED, [("passed_over", None)])


@BOTH
def test_cells_become_the_text_that_a_person_sees(name):
    _, sheet = open_sheets(SAMPLES / name, name, Limits(), Findings())
    ((line, cells),) = sheet.rows()
    assert (line, cells[:3], "MW" in sheet.number_formats) == (2, ("", "0.3", "0.0000001"), True)
    assert cells[4:14] == (
        *("2005-10-28 00:30:00", "06:30", "00:30", "81000000101", "#DIV/0!", "#N/A"),
        *("ab", "two\nlines", "a  b", "0.25"),
    )


@BOTH
def test_it_is_no_envelope_and_comes_whole_out_of_one(name, tmp_path):
    assert unpack(SAMPLES / name, tmp_path, Limits()) is None
    (tmp_path / "sent.zip").write_bytes(zipped({name: (SAMPLES / name).read_bytes()}))
    (enclosure,) = unpack(tmp_path / "sent.zip", tmp_path, Limits()).enclosures
    assert enclosure.path.read_bytes() == (SAMPLES / name).read_bytes()


def ods_with(xml):
    def change(content):
        return content.replace(b"<table:table-row ", xml + b"<table:table-row ", 1)

    return rewritten(ODS, change, "content.xml")


def repeated(rows, columns):
    return ods_with(
        b'<table:table-row table:number-rows-repeated="%d"><table:table-cell office:value="1" '
        b'office:value-type="float" table:number-columns-repeated="%d"/></table:table-row>'
        % (rows, columns)
    )


@pytest.mark.parametrize(
    ("content", "limits"),
    [
        *((each, limit) for each in (XLS, ODS) for limit in ({"sheets": 2}, {"rows": 2})),
        *((each, {"unpacked_workbook_bytes": 300}) for each in (XLS, ODS)),
        (XLS, {"workbook_bytes": 1_000}),
        (repeated(10**9, 1), {}),
        (repeated(1, 10**9), {}),
        (repeated(400_000, 900), {}),
        (ods_with(b"<a>" * 40), {}),
    ],
    ids=lambda _: "",
)
def test_limits(content, limits):
    assert [fault.code for fault in read(content, **limits)[1].faults] == ["too_large"]


@pytest.mark.parametrize(
    "change",
    [(b"<fill><patternFill /></fill>", b"<fill/>"), (b'family val="2"', b'family val="34"')],
)
def test_an_odd_style_does_not_spoil_a_workbook(change):
    def restyle(xml):
        assert change[0] in xml
        return xml.replace(*change)

    assert read(rewritten(as_workbook(ROWS), restyle, "xl/styles.xml"))[0] == EXPECTED


def assert_records_or_refusal(content):
    records, findings = read(content)
    assert records or findings.faults
    assert all(fault.message.endswith((".", "?")) for fault in findings.faults)


@given(st.integers(0, 7000), st.sampled_from([b"9", b"-", b"e999", b"nan", b"<", b'"', b"\xff"]))
def test_a_damaged_ods(back, noise):
    def damage(xml):
        return xml[: -back - len(noise)] + noise + xml[len(xml) - back :]

    assert_records_or_refusal(rewritten(ODS, damage, "content.xml"))


@pytest.mark.parametrize("seed", range(12))
def test_a_damaged_xls(seed):
    draw, content = random.Random(seed), bytearray(XLS)
    for _ in range(8):
        content[draw.randrange(8, len(content))] = draw.choice([0, 0x7F, 0xFF])
    assert_records_or_refusal(bytes(content))
