"""Limits that several forms share, and forms that name another party."""

import pytest

from tests import files
from tests.files import (
    AT_ALLOCATION,
    AT_CLOSURE,
    BEFORE_CLOSURE,
    BEFORE_GATE,
    DAY,
    STAMP,
    entitlement,
    faults,
    lines,
)
from tests.harness import codes

# 10,000 kWh a period.
VIPP = '[[vipp_contracts]]\nparty = "NSUP"\nmw = 20'


def moyle_import(user, kwh):
    return files.import_nomination("NVOL", user, "Moyle", "NVOL", {1: f"0,{kwh},{kwh}"})


def export(holder, user, on, account, kwh):
    return files.export_nomination(holder, user, on, account, {1: f"{kwh},{kwh}"})


def declare(market, unit, mw):
    declared = lines("unit,trading_day,period,available_mw", f"{unit},{DAY},1,{mw}")
    market.send("declared.csv", declared, BEFORE_CLOSURE)


def alarms(market):
    return {(alarm["code"], alarm.get("party")) for alarm in market.alarms()}


def test_a_form_is_not_refused_for_a_period_to_which_it_adds_nothing(market):
    files.trade(market, "D1,1,NGEN,STRD,20,0,")
    market.run(AT_ALLOCATION)
    declare(market, "GT1", 0)
    for period, expected in [(1, {"above_availability"}), (2, set())]:
        form = files.unit_nomination("NGEN", "GT1", "NSUP", {period: "30000,30000"})
        assert faults(market, form, "NGEN") == expected


def test_after_a_cut_each_form_can_be_lowered_in_turn(market):
    for user in ("Ayr", "Fife"):
        assert faults(market, moyle_import(user, 15000), "NVOL", BEFORE_GATE) == set()
    cut = lines("trading_day,period,moyle_import_mw,moyle_export_mw", f"{DAY},1,20,80")
    market.send("cut.csv", cut, BEFORE_GATE)
    assert faults(market, moyle_import("Ayr", 10001), "NVOL") == {"above_capacity"}
    assert faults(market, moyle_import("Ayr", 5000), "NVOL") == set()
    assert faults(market, moyle_import("Fife", 5000), "NVOL") == set()
    assert faults(market, moyle_import("Fife", 5001), "NVOL") == {"above_capacity"}


@pytest.mark.parametrize(("second", "expected"), [(15000, set()), (15001, {"above_capacity"})])
def test_the_sheets_of_a_workbook_count_together(market, second, expected):
    book = files.workbook(moyle_import("Ayr", 15000), moyle_import("Fife", second))
    assert faults(market, book, "NVOL") == expected


@pytest.mark.parametrize(("kwh", "expected"), [(9803, set()), (9804, {"above_vipp_capacity"})])
def test_a_north_south_vipp_export_is_capped_with_its_losses(market, kwh, expected):
    """9,803 × 1.02 = 9,999.06, and 9,804 × 1.02 = 10,000.08."""
    market.configure("parties.toml", VIPP)
    amounts = {1: f"{kwh},0,0,{kwh},{kwh}"}
    notified = files.notification("NSUP", "STRD", "Export", "Allocated to: NSUP", amounts)
    assert faults(market, notified, "NSUP", BEFORE_GATE) == expected
    assert faults(market, export("NSUP", "STRD", "North-South", "NSUP", kwh), "NSUP") == expected


def test_an_excess_that_no_one_form_makes_is_an_alarm_at_gate_closure(market):
    market.configure("parties.toml", VIPP + "\n" + entitlement("NVOL", "MOYLE_EXPORT", 40))
    declare(market, "GT2", 1)
    assert faults(market, files.vipp_demand("NSUP", {1: 10000}), "NSUP") == set()
    # A refusal would tell NVOL of NSUP's demand, or of GT2's Availability.
    assert faults(market, export("NVOL", "Ayr", "Moyle", "NSUP", 100), "NVOL") == set()
    assert faults(market, export("NVOL", "Fife", "Moyle", "NPOW", 9000), "NVOL") == set()
    market.run(AT_CLOSURE)
    assert {("above_vipp_capacity", "NSUP"), ("above_availability", "NPOW")} <= alarms(market)


def test_a_party_is_told_at_once_of_what_others_put_on_its_account(market):
    market.configure("parties.toml", entitlement("NVOL", "MOYLE_EXPORT", 40))
    market.send("e.csv", export("NVOL", "Ayr", "Moyle", "NPOW", 9000), BEFORE_CLOSURE, "NVOL")
    first = market.rows(f"CROSSCHECK_001_NPOW_{STAMP}.CSV")[0]
    assert ",".join(first.values()) == f"{DAY},1,06:30,NVOL,moyle_export,GT2,9000"
    market.send("e.csv", export("NVOL", "Ayr", "Moyle", "NPOW", 0), BEFORE_CLOSURE, "NVOL")
    assert market.rows(f"CROSSCHECK_002_NPOW_{STAMP}.CSV") == []
    assert len(market.names("CROSSCHECK*")) == 2


def test_assigned_capacity_counts_towards_transit_capacity(market):
    transit = files.import_nomination("NVOL", "Ayr", "Moyle", "NVOL", {1: "5000,0,5000"})
    assert faults(market, transit, "NVOL", BEFORE_GATE) == {"above_transit_capacity"}
    assignment = lines("holder,trading_day,route,assignee,mw", f"NGEN,{DAY},NS,NVOL,10")
    market.send("a.csv", assignment, BEFORE_GATE, "NGEN")
    assert faults(market, transit, "NVOL") == set()


def test_long_term_units_above_the_holding_get_a_warning(market):
    notified = files.notification("NVOL", "STRD", "Export", "", {1: "1,1,0,0"})
    assert codes(market.send("n.csv", notified, BEFORE_GATE, "NVOL")["warnings"]) == {
        "above_holding"
    }


def test_a_cut_to_a_transit_falls_on_the_trade_with_its_sink(market):
    """10,200 × 0.9774 ÷ 1.02 = 9,774, which is the whole of the trade with STRD."""
    market.configure("parties.toml", entitlement("NGEN", "MOYLE_IMPORT", 40))
    files.trade(market, "D1,1,NGEN,STRD,9.774,0,", "D1,1,NGEN,SGRN,20,0,")
    transit = files.import_nomination("NGEN", "STRD", "Moyle", "NSUP", {1: "10200,0,10200"})
    assert faults(market, transit, "NGEN") == set()
    outage = lines("trading_day,period,moyle_import_mw,moyle_export_mw", f"{DAY},1,0,80")
    market.send("outage.csv", outage, "2005-11-08T18:00")
    trades = market.rows(market.names("TRADES*operator*")[-1])
    assert {t["southern_party"]: t["allocated_kwh"] for t in trades} == {
        "SGRN": "20000",
        "STRD": "0",
    }


def test_a_day_with_no_file_at_all_has_an_alarm_from_gate_closure_until_it_starts(market):
    missing = {("nomination_missing", "NGEN"), ("nomination_missing", "NPOW")}
    market.run(BEFORE_CLOSURE)
    assert not missing & alarms(market)
    market.run(AT_CLOSURE)
    assert missing <= alarms(market)
    market.run("2005-11-09T06:00")
    assert not missing & alarms(market)
