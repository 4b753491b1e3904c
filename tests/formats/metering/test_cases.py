"""Small files in the shapes that collectors send. Their expected results are model-labelled."""

import csv
from decimal import Decimal

import pytest

from tests.formats.envelopes.building import eml, zipped
from tests.formats.metering.files import CASES, convert, own, read
from tests.harness import tieline

EXPECTED = list(csv.DictReader((CASES / "expected.csv").read_text().splitlines()))
REFUSALS = {
    "cumulative-a.csv": "cumulative",
    "hourly-mixed-a.csv": "not_half_hourly",
    "date-order-a.csv": "date_order",
    "dates-swapped-a.csv": "date_order",
}


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_a_case(case):
    status, kwh, err = convert(CASES / case["file"], *case["args"].split())
    assert case["or_say"] in err
    if case["expect"] == "refuse":
        assert (status, f"fault [{REFUSALS[case['file']]}]" in err) == (1, True)
        return
    (_, day, period), first = next(iter(kwh.items()))
    assert (len(kwh), sum(kwh.values())) == (int(case["readings"]), Decimal(case["total_kwh"]))
    assert (day, str(period)) == (case["first_trading_day"], case["first_period"])
    assert first == Decimal(case["first_kwh"])
    assert {meter for meter, _, _ in kwh} == set(case["meters"].split())
    assert "[unknown_" not in err


@pytest.mark.parametrize(
    ("name", "periods"), [("estimate-lost-a.csv", {8, 9, 10}), ("estimate-spread-a.csv", {19})]
)
def test_only_the_marked_readings_are_estimates(name, periods):
    assert {period for _, _, period in read((CASES / name).read_bytes()).estimated} == periods


def test_convert_and_check_say_how_a_file_was_read():
    said = [
        "layout: a row for each day, with 48 half hours and meters under MPAN",
        "stamp: the end of the half hour (assumed from the first column's time)",
        "zone: Belfast's clocks (assumed)",
        "unit: average kW",
        "trading day: Monday 17 Feb 2025 to Tuesday 18 Feb 2025 (2 days)",
        "totals: 1599000000013 119.55 kWh; 119.55 kWh in all, from 48 readings",
    ]
    assert convert(CASES / "unit-in-title-a.csv").err.splitlines()[:6] == said
    shown = tieline("check", CASES / "unit-in-title-a.csv").out.splitlines()[1:7]
    assert [line.strip() for line in shown] == said


@pytest.mark.parametrize("pack", [zipped, eml])
def test_convert_takes_the_files_of_an_envelope_in_order(tmp_path, pack):
    files = {
        "1.csv": own(("A", "2024-07-01", 1, 1), ("B", "2024-07-01", 1, 2)).encode(),
        "2.csv": own(("A", "2024-07-01", 1, 5), ("A", "2024-07-02", 1, 7)).encode(),
        "3.txt": b"Please find the readings attached.\n",
    }
    (tmp_path / "sent").write_bytes(pack(files))
    status, kwh, err = convert(tmp_path / "sent")
    assert (status, list(kwh.values())) == (0, [5, 2, 7])
    assert "[passed_over] '3.txt'" in err
    files["2.csv"] += b"A,2024-07-02,49,1\n"
    (tmp_path / "sent").write_bytes(pack(files))
    status, kwh, err = convert(tmp_path / "sent")
    assert (status, kwh, "line 4: fault [bad_period] '2.csv'" in err) == (1, {}, True)


WHOLE = own(*((meter, "2024-07-01", n, f"1{n:02}.125") for meter in "AB" for n in range(1, 49)))


@pytest.mark.parametrize(
    ("text", "waits", "warned"),
    [
        ((CASES / "upload-cut-a.csv").read_text(), True, True),
        (WHOLE, False, False),
        (WHOLE[:-1], False, False),
        (WHOLE[:-6], True, True),
        (WHOLE.partition("B,2024-07-01,37")[0], True, False),
        (own(("A", "2024-07-01", 5, 1))[:-1], True, False),
        ((CASES / "midnight-same-date-a.csv").read_text(), False, False),
        ((CASES / "start-stamps-cut-a.csv").read_text(), True, False),
    ],
    ids=lambda _: "",
)
def test_a_file_that_stops_within_a_day_gets_the_long_wait(text, waits, warned):
    result = read(text)
    assert (result.findings.may_be_cut, "may_be_cut" in result.doubts) == (waits, warned)
