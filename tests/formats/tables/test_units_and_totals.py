"""A row of units under a table's headings, and a total at its foot."""

import pytest

from formats.ap06 import ntc
from tests.formats.reading import codes, read_bytes

HEADINGS = "trading_day,period,ns_mw,sn_mw\n"
ROWS = "2005-10-28,1,100.5,20\n2005-10-28,2,200.25,30\n"


def found(text):
    postings, findings = read_bytes(ntc.read, text)
    assert len(postings) == 2
    return codes(findings.faults), codes(findings.warnings)


@pytest.mark.parametrize(
    "units", [",,MW,MW", "date,no.,(MW),[mw]", "dd/mm/yyyy,1-48,megawatts,", "-,-,in MW,-"]
)
def test_units_that_agree_are_taken_in_silence(units):
    assert found(f"{HEADINGS}{units}\n{ROWS}") == ([], [])


@pytest.mark.parametrize("units", [",,kW,MW", "date,,MW,MWh", ",,MW,furlongs"])
def test_a_unit_that_contradicts_its_heading_is_a_fault(units):
    assert found(f"{HEADINGS}{units}\n{ROWS}") == ([("bad_unit", 2)], [])


@pytest.mark.parametrize(
    "total",
    [
        "Total,,300.75,50",
        "TOTAL:,2,301,",
        "2005-10-28,Total,300.8,50.0",
        "Grand total,,,",
        "Sum,,#N/A",
    ],
)
def test_a_total_that_agrees_is_taken_in_silence(total):
    assert found(f"{HEADINGS}{ROWS}{total}\n") == ([], [])


def test_a_total_is_of_all_the_rows_or_of_those_since_the_last():
    first, second = ROWS.splitlines()
    text = f"{HEADINGS}{first}\nSubtotal,,,20\n{second}\nSubtotal,,,30\nTotal,,,50\n"
    assert found(text) == ([], [])


def test_a_wrong_total_is_a_fault_unless_rounded_rows_explain_it():
    assert found(f"{HEADINGS}{ROWS}Total,,300.75,51\n") == ([("bad_total", 4)], [])
    assert found(f"{HEADINGS}{ROWS}Total,,300.79,50\n") == ([], [("bad_total", 4)])
