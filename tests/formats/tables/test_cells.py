from datetime import date, time
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from formats.tables import cells
from formats.tables.numbers import uses_decimal_comma
from market.faults import FaultError


def refusal(read, text, **options):
    with pytest.raises(FaultError) as caught:
        read(text, "It", **options)
    return caught.value.fault


@pytest.mark.parametrize(
    ("text", "comma", "value"),
    [
        ("1,234", False, "1234"),
        ("1,234", True, "1.234"),
        ("1.234", True, "1234"),
        ("1.234.567,5", None, "1234567.5"),
        ("1\xa0234,5", None, "1234.5"),
        ("1'234.5", False, "1234.5"),
        ("0,234", None, "0.234"),
        ("1234.567", None, "1234.567"),
        ("0.00E+00", False, "0.00"),
        ("1,5E+03", True, "1500"),
        ("1e-3", False, "0.001"),
        (".5", False, "0.5"),
        ("+7", False, "7"),
        ("−7", False, "-7"),
        ("(1,200.50)", False, "-1200.50"),
        ("-0", False, "0"),
    ],
)
def test_numbers(text, comma, value):
    assert str(cells.read_number(text, "It", decimal_comma=comma)) == value


@pytest.mark.parametrize(
    "text",
    [
        "",
        "-",
        ".",
        "NaN",
        "inf",
        "1_000",
        "12,34",
        "1,234.567,8",
        "5%",
        "5 kWh",
        "1e99",
        "1e-99",
        "٣",
    ],
)
def test_what_is_not_a_number(text):
    assert refusal(cells.read_number, text).code == "bad_number"


@pytest.mark.parametrize("text", ["1,234", "1.234", "-120.000"])
def test_a_mark_before_three_digits_needs_evidence(text):
    assert refusal(cells.read_number, text, decimal_comma=None).code == "ambiguous"


@pytest.mark.parametrize(
    ("numbers", "comma_separated", "expected"),
    [
        (["1,234", "0,5"], False, True),
        (["1,234", "12.5"], False, False),
        (["1,234", "1,234,567"], False, False),
        (["1,234", "7"], False, None),
        (["1.234", "06.30", "6.3", "2.", "28.10.2005"], False, None),
        (["0,5", "0.5"], False, None),
        (["1,234"], True, False),
        (["1,234", "0,5"], True, True),
        (["1.234", "0,5"], True, False),
    ],
)
def test_evidence_of_the_decimal_mark(numbers, comma_separated, expected):
    assert uses_decimal_comma(numbers, comma_separated=comma_separated) is expected


@given(st.decimals(-(10**12), 10**12, places=3), st.booleans(), st.booleans())
def test_a_number_is_read_rightly_or_refused_whatever_the_evidence(value, grouped, comma):
    text = f"{value:,f}" if grouped else f"{value:f}"
    text = text.translate(str.maketrans(".,", ",.")) if comma else text
    assert cells.read_number(text, "It", decimal_comma=comma) == value
    if not 1 <= abs(value) < 1000:
        assert cells.read_number(text, "It", decimal_comma=None) == value


def test_pounds():
    assert cells.read_pounds("£1,689.50", "It") == Decimal("1689.50")
    assert refusal(cells.read_pounds, "€5").code == "bad_number"


@pytest.mark.parametrize(
    "text",
    [
        *("2005-11-01", "20051101", "2005/11/1", "01/11/2005", "1/11/05", "01.11.2005"),
        *("01-11-2005", "1 Nov 2005", "01-NOV-05", "01Nov2005", "1st November 2005"),
        *("Nov 1, 2005", "Tuesday, 1 November 2005", "Tue 01/11/2005", "2005-11-01T00:00:00"),
        *("01/11/2005 00:00", "2005-11-01 06:00"),
    ],
)
def test_dates(text):
    assert cells.read_date(text, "It") == date(2005, 11, 1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("10/28/2005", "month first"),
        ("38653", "day number"),
        ("05-10-28", "not a date"),
        ("31/11/2005", "not a date"),
        ("1 Now 2005", "not a date"),
        ("Monday 1 Nov 2005", "is a Tuesday"),
        ("2005-10-27T23:00:00Z", "no time"),
        ("1905-11-01", "out of range"),
    ],
)
def test_doubtful_dates(text, cause):
    assert cause in refusal(cells.read_date, text).message


@pytest.mark.parametrize(
    ("expected", "texts"),
    [
        (time(6), ["06.00", "6:00", "6", "0600", "06:00:00", "6 am"]),
        (time(6, 30), ["6.3", "6,3", "06.30", "630", "6:30 AM"]),
        (time(0), ["0", "24:00", "12:00 AM"]),
        (time(12, 30), ["12:30 p.m."]),
    ],
)
def test_times(expected, texts):
    assert {cells.read_time(text, "It") for text in texts} == {expected}


@pytest.mark.parametrize("text", ["24:30", "6:60", "13 pm", "0.2708", ""])
def test_what_is_not_a_time(text):
    assert refusal(cells.read_time, text).code == "bad_time"


@pytest.mark.parametrize(
    ("text", "iso"),
    [
        ("26 Aug 2019 00:30:00", "2019-08-26T00:30:00"),
        ("08-04-2024 00:00", "2024-04-08T00:00:00"),
        ("Nov 13 2019 12:00AM", "2019-11-13T00:00:00"),
        ("13/11/19 24:00", "2019-11-14T00:00:00"),
        ("2019-08-26T00:30:00.000Z", "2019-08-26T00:30:00+00:00"),
        ("2019-08-26 00:30+0100", "2019-08-26T00:30:00+01:00"),
        ("2019-08-26T00:30:00-05:30", "2019-08-26T00:30:00-05:30"),
    ],
)
def test_dates_with_times(text, iso):
    assert cells.read_datetime(text, "It").isoformat() == iso


def test_identifiers():
    assert cells.read_identifier("0072200", "It") == "0072200"
    assert cells.read_identifier("81000000101.0", "It") == "81000000101"
    assert cells.read_identifier("1E5", "It") == "1E5"
    for text in ("7.22E+13", "7,22E+13", "7E+13"):
        assert "scientific notation" in refusal(cells.read_identifier, text).message
