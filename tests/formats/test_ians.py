from datetime import date

import pytest

from formats.ap06 import ians
from market.superposition.nominations import NominatedRow, Nomination
from tests.formats.reading import as_csv, as_workbook, codes, read_bytes

NAME = "IANS_007_NGEN_20051028.CSV"
# 12.345 + 1.5 + 2.001 + 1.5 = 17.346
CLEAN = """\
H,IANS01,NGEN,20051028,3,17.346,20051026085000,20051026085000,N
D1,1,NGEN,SGRN,12.345,0,G
D1,48,NGEN,STRD,1.5,2.001,
D2,48,NGEN,STRD,1.5,0
"""
EXPECTED = Nomination(
    "NGEN",
    date(2005, 10, 28),
    7,
    (
        NominatedRow(1, "NGEN", "SGRN", 12345, 0, "G", 2),
        NominatedRow(48, "NGEN", "STRD", 1500, 2001, "", 3),
    ),
    (NominatedRow(48, "NGEN", "STRD", 1500, 0, "", 4),),
)


def read(content, name=NAME):
    return read_bytes(ians.read, content, name)


def typed(cell):
    return float(cell) if cell[:1].isdigit() else cell


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (CLEAN, NAME),
        (CLEAN.lower(), NAME.lower()),
        (CLEAN.replace(",", ";").replace(".", ","), NAME),
        (CLEAN.replace("1.5", "1.500").replace(",", "\t"), NAME),
        (CLEAN.replace("1.5", "1.500").replace(",", ";").replace(".", ","), NAME),
        (CLEAN.replace("2.001", "2.0010000000000003").replace(".346", ".346000000000004"), NAME),
        (as_workbook([["", *line.split(",")] for line in CLEAN.splitlines()]), NAME),
        (CLEAN + "End of file\n", NAME),
        (
            as_workbook([map(typed, line.split(",")) for line in CLEAN.splitlines()]),
            NAME.replace("CSV", "xlsx"),
        ),
    ],
    ids=lambda _: "",
)
def test_an_ians_however_it_was_saved(content, name):
    nomination, findings = read(content, name)
    assert (nomination, findings.faults, findings.warnings) == (EXPECTED, [], [])


def test_a_checksum_that_was_added_up_in_binary_fractions():
    rows = [["D1", n, "NGEN", to, 12.3, 0] for n in range(1, 49) for to in ("SGRN", "STRD")]
    # 96 × 12.3 = 1180.8, but adding them one at a time goes astray within 15 digits.
    for checksum, faults in ((1180.799999999998, []), (1180.79999, [("checksum", 1)])):
        header = ["H", "IANS01", "NGEN", 20051028, 96, checksum, *[20051026085000] * 2, "N"]
        for save in (as_csv, as_workbook):
            assert codes(read(save([header, *rows]))[1].faults) == faults


def test_excel_may_shorten_the_audit_timestamps():
    nomination, findings = read(
        CLEAN.replace("20051026085000", "2.00510E+13").replace("\n", ",,\n")
    )
    assert (nomination, findings.faults) == (EXPECTED, [])
    assert codes(findings.warnings) == [("timestamp", 1)] * 2


def test_a_wrong_checksum_is_told_the_right_one_and_the_record_is_still_read():
    nomination, findings = read(CLEAN.replace("17.346", "17.345"))
    assert nomination == EXPECTED
    assert codes(findings.faults) == [("checksum", 1)]
    assert "17.346" in findings.faults[0].message


@pytest.mark.parametrize(
    ("old", "new", "faults"),
    [
        ("IANS01", "IANS02", [("bad_header", 1)]),
        (",3,", ",4,", [("record_count", 1)]),
        ("17.346", "17346", [("checksum", 1)]),
        ("0,N\n", "0,\n", [("bad_flag", 1)]),
        ("085000,N", "085099,N", [("bad_header", 1)]),
        ("D1,1,", "D1,0,", [("bad_period", 2)]),
        ("D1,1,", "D1,49,", [("bad_period", 2)]),
        ("D1,1,NGEN", "D1,1,NPOW", [("not_a_party", 2)]),
        ("D1,1,NGEN,SGRN", "D1,48,NGEN,strd", [("repeated", 3)]),
        ("SGRN", "SGREEN", [("bad_party", 2)]),
        (",G", ",B", [("bad_flag", 2)]),
        ("12.345,0", "13.345,-1", [("negative", 2)]),
        ("12.345,0", "12.3449,0.0001", [("bad_number", 2)]),
        ("12.345,0", "12.345,", [("missing_value", 2)]),
        ("12.345,0", "10000,0", [("bad_number", 2), ("checksum", 1)]),
        ("12.345,0", '"12,345",0', [("ambiguous", 2)]),
        ("1.5,0\n", "1.5,0,G\n", [("extra_cells", 4)]),
        ("D2", "D3", [("bad_record", 4), ("record_count", 1), ("checksum", 1)]),
        ("H,IANS01", "X,IANS01", [("bad_header", None)]),
        ("NGEN,20051028", "NGEN,20051328", [("bad_date", 1)]),
    ],
)
def test_faults(old, new, faults):
    assert codes(read(CLEAN.replace(old, new, 1))[1].faults) == faults


@pytest.mark.parametrize(
    "name",
    ["ians.csv", NAME.replace("NGEN", "NPOW"), NAME.replace("28", "29"), NAME.replace("007", "7")],
)
def test_the_name_must_agree_with_the_header(name):
    assert codes(read(CLEAN, name)[1].faults) == [("file_name", None)]


@pytest.mark.parametrize("mark", [" (1)", "(12)", " - Copy", " - Copy (2)", " copy 2", "[1]", "-1"])
def test_a_second_download_keeps_its_version(mark):
    nomination, findings = read(CLEAN, NAME.replace(".", f"{mark}."))
    assert (nomination.version, findings.faults) == (7, [])


def test_the_long_day_has_fifty_periods_and_the_short_day_forty_six():
    long_day = CLEAN.replace("20051028", "20051029").replace(",48,", ",50,")
    assert read(long_day, "IANS_001_NGEN_20051029.CSV")[1].faults == []
    short_day = CLEAN.replace("20051028", "20060325").replace(",48,", ",47,")
    faults = read(short_day, "IANS_001_NGEN_20060325.CSV")[1].faults
    assert codes(faults) == [("bad_period", 3), ("bad_period", 4)]


def test_a_test_file_with_no_records():
    nomination, findings = read("H,IANS01,NGEN,20051028,0,0,20051026085000,20051026085000,Y")
    assert (nomination.trades, nomination.is_test, findings.faults) == ((), True, [])
