import io
import tempfile
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from daemon.engine.intake.parse import read_file
from tests.daemon.subjects.moyle.making import TERMS, bid_form, ntc
from tests.harness import tieline

PLAIN = bid_form("A", "NGEN", three=["2150.50", 2100], export=[1900])
BIDS = [("import_3_year", 1, "2150.5"), ("export_1_year", 1, 1900), ("import_3_year", 2, 2100)]
PRINTED = """Schedule
From,NGEN,Date,7 December 2004
Fax,028 9000 0000
Bid Form A – First Iteration (8th December 2004)
Capacity Unit,3 Year Moyle Import (20MW),2 Year Moyle Import (20MW),1 Year Moyle Import (40MW),\
1 Year Moyle Export (80MW)
,Price,Price,Price,Price
1.,"£2,150.50",-,0,"1,900"
2.,2100,,,
3.,,,,
Each Unit of Moyle Capacity has a maximum value of 5 MW
Date,7/12/2004
"""


def read(content):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "form"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_file(path, "form.csv", None)


def bids_of(content):
    found = read(content)
    assert not found.findings.faults + found.findings.warnings
    return [bid[:3] for bid in found.submissions[0].value.bids]


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PRINTED,
        PRINTED.encode("cp1252"),
        PLAIN.replace(",", "\t").encode("utf-16"),
        PLAIN.replace(",", ";").replace("2150.50", "2.150,50"),
        PLAIN.replace("3 Year Moyle", "Three-year").upper(),
        PLAIN.replace("3 Year Moyle Import", "import_3_year"),
        PLAIN + "Total,4250.50,,,1900\n",
        "".join(f",{line}\n" for line in PLAIN.splitlines()),
    ],
)
def test_a_form_reads_the_same_however_it_was_saved(content):
    assert bids_of(content) == [(product, unit, Decimal(price)) for product, unit, price in BIDS]


@pytest.mark.parametrize(
    ("old", "new", "code", "line"),
    [
        ("2,2100,,,", "2,2,100,,,", "ambiguous", 5),
        ("2,2100,,,", "2,2100,50,,,", "ambiguous", 5),
        ("2100", "2.100", "bad_price", 5),
        ("2100", "2100.505", "bad_price", 5),
        ("2100", "-2100", "bad_price", 5),
        ("2100", "€2100", "bad_price", 5),
        ("2100", "#REF!", "bad_price", 5),
        ("2,2100,,,", "2,2100,,,,only if windy", "extra_cells", 5),
        ("2,2100", ",2100", "missing_value", 5),
        ("2,2100", "two,2100 or so", "missing_value", 5),
        ("2,2100,,,", "2;2100;;;", "missing_value", 5),
        ("2,2100", "1,2100", "repeated", 5),
        ("3 Year", "4 Year", "extra_cells", 4),
        ("2 Year", "3 Year", "repeated", 3),
        ("3 Year Moyle Import", "3 Year Moyle Import (€/MW)", "bad_unit", 3),
        ("Capacity Unit", "3,2100\nCapacity Unit", "bad_heading", 3),
        ("Capacity Unit", "Row", "bad_heading", None),
        ("Bid Form A", "Bid Form A - Second Iteration", "bad_title", None),
        ("Bid Form A", "Bids", "bad_title", None),
        ("From,NGEN", "From,", "missing_value", None),
        ("From,NGEN", "From,NGEN\nBidder,NPOW", "repeated", 3),
    ],
)
def test_whatever_is_in_doubt_is_refused(old, new, code, line):
    faults = read(PLAIN.replace(old, new)).findings.faults
    assert [(fault.code, fault.line) for fault in faults] == [(code, line)]


def test_a_condition_under_the_table_is_not_honoured():
    (warning,) = read(PLAIN + "Only if we win both\n").findings.warnings
    assert "unconditional" in warning.message


@pytest.mark.parametrize(("letter", "first"), [("a", "import_3_year"), ("c", "import_1_year")])
def test_a_template_is_refused_blank_and_read_when_filled(tmp_path, letter, first):
    path = tmp_path / "form.xlsx"
    tieline("template", f"bid-form-{letter}", "--party=NGEN", "--day=2004-12-01", "--output", path)
    assert [fault.code for fault in read(path.read_bytes()).findings.faults] == ["empty"]
    workbook, saved = openpyxl.load_workbook(path), io.BytesIO()
    next(row for row in workbook.active if row[0].value == 33)[1].value = 2150.1
    workbook.save(saved)
    assert bids_of(saved.getvalue()) == [(first, 33, Decimal("2150.1"))]


@pytest.mark.parametrize(
    ("name", "kind"), [("moyle-assignment", "moyle_assignment"), ("moyle-consent", "moyle_consent")]
)
def test_the_tables_have_templates(name, kind):
    blank = tieline("template", name, "--party=NVOL", "--day=2006-01-01", "--output=-").out
    filled = blank.replace("\n,,,,2006-01-01,,", "\nNVOL,NSUP,import,5,2006-01-01,2006-01-31,")
    found = read(filled.replace("-31,,", "-31,2005-12-01,"))
    assert (found.kind.name, found.findings.faults) == (kind, [])


ASSIGNED = "NVOL,NSUP,import,20,2006-01-01,2006-01-31"
SAMPLES = [
    PLAIN,
    PRINTED,
    f"{TERMS},signed_by\n{ASSIGNED},NVOL\n",
    f"{TERMS},answered_on,granted\n{ASSIGNED},2005-12-01,Y\n",
    ntc("2005-11-15", 400, periods=[1, 2]),
]
PIECES = st.sampled_from([*',;"\n\t.-£ 019e²٣', "1e99", "Price", "Total", "Bid Form B", "#N/A"])
EDITS = st.lists(
    st.tuples(st.integers(0, 400), st.integers(0, 9), PIECES | st.text(max_size=3)), max_size=4
)


@settings(max_examples=300)
@given(st.sampled_from(SAMPLES), EDITS)
def test_a_damaged_file_is_read_or_refused_and_no_price_is_quoted(text, edits):
    for place, length, piece in edits:
        place %= len(text)
        text = text[:place] + piece + text[place + length :]
    found = read(text)
    assert found.submissions or found.findings.faults
    if found.kind and found.kind.name == "bid_form":
        said = " ".join(f.message for f in found.findings.faults + found.findings.warnings)
        assert not any(secret in said for secret in ("150", "2100", "900", "Year"))
        assert found.findings.faults or all(b.price > 0 for b in found.submissions[0].value.bids)
