"""config/meters.csv."""

from datetime import date
from decimal import Decimal

import pytest

from daemon.subjects.metering.register import NOWHERE, load_register
from formats.limits import Limits
from market.faults import Findings

HEADINGS = "meter_id,kind,owner,voltage_kv,customer_class,from,to\n"
FIRST = "M,supply,NSUP,11,shop,2005-01-01,2005-05-31"


@pytest.fixture
def load(tmp_path):
    def loaded(*rows):
        (path := tmp_path / "meters.csv").write_text(HEADINGS + "\n".join(rows))
        findings = Findings()
        return load_register(path, {"NSUP", "NVOL"}, {"GT1"}, Limits(), findings), findings

    return loaded


def test_a_meter_belongs_to_the_span_that_holds_the_day(load):
    register, findings = load(
        "M,supply,NVOL,0.23,,2005-06-01,", ",,,,,,", FIRST, " A , Unit , gt1 ,,, 01/06/2005 ,"
    )
    assert findings == Findings()

    def groups(*day):
        return [
            register.groups[n] if n != NOWHERE else None for n in register.groups_on(date(*day))
        ]

    assert groups(2004, 12, 31) == [None, None]
    assert groups(2005, 5, 31) == [None, ("supply", "NSUP", 11, "shop")]
    assert groups(2005, 6, 1) == [("unit", "GT1", None, ""), ("supply", "NVOL", Decimal("0.4"), "")]


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("M,supply,NVOL,11,,2005-05-31,", "overlap"),
        ("N,demand,NSUP,11,,2005-01-01,", "bad_kind"),
        ("N,supply,GT1,11,,2005-01-01,", "unknown_party"),
        ("N,unit,NSUP,,,2005-01-01,", "unknown_party"),
        ("N,plg,NSUP,20,,2005-01-01,", "bad_voltage"),
        ("N,supply,NSUP,,,2005-01-01,", "bad_voltage"),
        ("N,supply,NSUP,11,,,", "bad_date"),
        ("N,supply,NSUP,11,,2005-01-02,2005-01-01", "bad_date"),
        ("N,supply,NSUP,11,,2005-01-01,,x", "extra_cells"),
        ("8.1E+10,supply,NSUP,11,,2005-01-01,", "damaged_id"),
    ],
)
def test_a_fault_names_its_line(load, row, code):
    assert [(fault.code, fault.line) for fault in load(FIRST, "", row)[1].faults] == [(code, 4)]


@pytest.mark.parametrize(("owner", "warned"), [("NVOL", [3]), ("NSUP", [])])
def test_a_change_of_supplier_within_a_month_is_a_warning(load, owner, warned):
    _, findings = load(FIRST, f"M,supply,{owner},33,,2005-06-02,")
    assert ([warning.line for warning in findings.warnings], findings.faults) == (warned, [])


def test_headings_alone_register_nothing(load):
    register, findings = load()
    assert (len(register.groups_on(date(2005, 1, 1))), findings) == (0, Findings())


def test_an_overlap_stops_the_daemon_from_starting(market):
    market.configure("meters.csv", "GT1-M,unit,GT2,,,2005-01-01,")
    status, _, err = market.command("run", "--once", "--now", "2005-10-01T12:00:00")
    assert status == 2
    assert "config/meters.csv, line 17: Meter 'GT1-M'" in err
    assert "line 14" in err


@pytest.mark.parametrize(
    ("units", "total", "faults"),
    [
        (",,,kV,,date,date", "Total,2", []),
        ("-,-,-,(kV),-,yyyy-mm-dd,", "Total: 2 meters", []),
        (",,,V,,,", "Total,,,22,,,", [("bad_unit", 2)]),
        (",,,kV,,,", "Total,3", [("bad_total", 5)]),
    ],
)
def test_a_row_of_units_and_a_total_are_taken_and_checked(load, units, total, faults):
    register, findings = load(units, FIRST, "TOTAL-1,supply,NSUP,11,,2005-01-01,", total)
    assert [(fault.code, fault.line) for fault in findings.faults] == faults
    assert len(register.ids) == 2
