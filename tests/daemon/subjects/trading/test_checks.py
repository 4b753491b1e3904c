"""Each form against the register, its deadline and the forms beside it."""

import pytest

from tests import files
from tests.files import (
    AT_CLOSURE,
    BEFORE_CLOSURE,
    BEFORE_GATE,
    DAY,
    STAMP,
    entitlement,
    faults,
    ians,
    lines,
)
from tests.harness import codes

SECOND_UNIT = '[units.GT3]\nowner = "NGEN"\nfuel = "gas"\nworks_adjustment = 1\nheat_rate = 0.01'


def nomination(kwh, party="NGEN", unit="GT1", supplier="NSUP"):
    return files.unit_nomination(party, unit, supplier, {1: f"{kwh},{kwh}"})


def moyle_import(kwh, user="Ayr", transit=0, **labels):
    amounts = {1: f"{transit},{kwh},{kwh + transit}"}
    return files.import_nomination("NVOL", user, "Moyle", "NVOL", amounts, **labels)


def scheduled(market, item):
    rows = market.rows(market.names("SCHEDULE*")[-1])
    return {r["account"]: r["value"] for r in rows if (r["item"], r["period"]) == (item, "1")}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (nomination(30000, "lough  GENERATION", "gt1", "Lagan Supply"), set()),
        (nomination(30000, unit="GT2"), {"wrong_sender"}),
        (nomination(30000, "NPOW", "GT2"), {"wrong_sender"}),
        (nomination(30000, unit="GT9"), {"unknown_unit"}),
        (nomination(30000, supplier="ZZZZ"), {"unknown_party"}),
        (nomination(30000, supplier="NPOW"), {"wrong_role"}),
        (files.unit_nomination("NGEN", "GT1", "NSUP,Lagan Supply", {1: "1,1,2"}), {"repeated"}),
        (nomination("30000.5"), {"not_whole"}),
    ],
)
def test_names_on_a_form(market, content, expected):
    assert faults(market, content, "NGEN") == expected


def test_the_very_second_of_gate_closure_is_in_time(market):
    assert faults(market, nomination(30000), "NGEN", "2005-11-08T11:00:00") == set()
    assert faults(market, nomination(40000), "NGEN", "2005-11-08T11:00:01") == {"late"}


def test_availability_and_minimum_generation(market):
    declared = lines("unit,trading_day,period,available_mw", f"GT1,{DAY},1,100")
    market.send("declared.csv", declared, BEFORE_CLOSURE)
    # 100 MW × 500 × 0.97
    assert faults(market, nomination(48501), "NGEN") == {"above_availability"}
    assert faults(market, nomination(48500), "NGEN") == set()
    low = market.send("low.csv", nomination(19399), BEFORE_CLOSURE, "NGEN")
    assert codes(low["warnings"]) == {"below_minimum_generation"}
    market.run(AT_CLOSURE)
    assert scheduled(market, "despatch_level") == {"GT1": "40.000", "GT2": "0.000"}
    assert [a["party"] for a in market.alarms() if a["code"] == "nomination_missing"] == ["NPOW"]


def test_ice_is_over_all_of_a_holders_users_and_a_form_replaces_its_own(market):
    assert faults(market, moyle_import(20000), "NVOL") == set()
    assert faults(market, moyle_import(10001, "Troon"), "NVOL") == {"above_capacity"}
    assert faults(market, moyle_import(10000, "Troon"), "NVOL") == set()
    assert faults(market, moyle_import(19000, "AYR"), "NVOL") == set()
    market.run(AT_CLOSURE)
    assert scheduled(market, "net_import")["moyle"] == "58.000"


def test_nominations_in_mw_need_agreement(market):
    assert faults(market, moyle_import(50, Units="MW"), "NVOL") == {"mw_not_agreed"}
    market.configure(
        "parties.toml", "[parties.NVOL]\nnominates_in_mw = true", replacing="[parties.NVOL]"
    )
    assert faults(market, moyle_import(50, Units="MW"), "NVOL") == set()
    market.run(AT_CLOSURE)
    assert market.rows(f"MOYLE_001_NVOL_{STAMP}.CSV")[0]["allocated_kwh"] == "25000"


def test_a_transit_needs_capacity_on_both_interconnectors_and_a_trade_to_leave_by(market):
    assert faults(market, moyle_import(100, transit=1), "NVOL") == {"above_transit_capacity"}
    market.configure("parties.toml", entitlement("NVOL", "NS", 10))
    assert faults(market, moyle_import(100, transit=5001), "NVOL") == {"above_transit_capacity"}
    assert faults(market, moyle_import(100, transit=5000), "NVOL") == set()
    market.run(AT_CLOSURE)
    assert market.rows(f"MOYLE_001_NVOL_{STAMP}.CSV")[0]["allocated_kwh"] == "100"


def test_a_transit_from_the_south_follows_a_cut_to_either_leg(market):
    market.configure("parties.toml", entitlement("NVOL", "SN", 30))
    market.configure("parties.toml", entitlement("NVOL", "MOYLE_EXPORT", 30))
    market.drop("ntc.csv", files.ntc(100, 100))
    market.drop(*ians("STRD", "D1,1,NVOL,STRD,0,10.226,"), "STRD")
    notified = files.notification(
        "NVOL", "STRD", "Import", "Transit Allocation", {1: "10226,10226,0,0,10226"}
    )
    market.drop("ntn.csv", notified, "NVOL")
    market.run(BEFORE_GATE)

    def legs():
        moyle, atisa = (market.rows(market.names(f"{k}*NVOL*")[-1])[0] for k in ("MOYLE", "ATISA"))
        return atisa["IC"], moyle["direction"], moyle["allocated_kwh"]

    market.run(AT_CLOSURE)
    assert legs() == ("-10226", "export", "9800")  # × 0.98 ÷ 1.0226
    market.send("cut.csv", files.ntc(100, "10.226", only=[1]), "2005-11-08T12:00")
    assert legs() == ("-5113", "export", "4900")
    cut = lines("trading_day,period,moyle_import_mw,moyle_export_mw", f"{DAY},1,400,0")
    market.send("moyle.csv", cut, "2005-11-08T13:00")
    assert legs() == ("0", "export", "0")


def test_vipp_demand_and_exports_together_stay_within_the_contract(market):
    assert faults(market, files.vipp_demand("NSUP", {1: 1}), "NSUP") == {"above_vipp_capacity"}
    market.configure("parties.toml", '[[vipp_contracts]]\nparty = "NSUP"\nmw = 20')
    market.configure("parties.toml", entitlement("NSUP", "MOYLE_EXPORT", 20))

    def export(kwh):
        return files.export_nomination("NSUP", "Ayr", "Moyle", "NSUP", {1: f"{kwh},{kwh}"})

    # 5,000 × 1.0226 + 4,887 = 10,000
    assert faults(market, export(5000), "NSUP") == set()
    assert faults(market, files.vipp_demand("NSUP", {1: 4888}), "NSUP") == {"above_vipp_capacity"}
    assert faults(market, files.vipp_demand("NSUP", {1: 4887}), "NSUP") == set()
    assert faults(market, export(5001), "NSUP") == {"above_vipp_capacity"}


def test_export_unit_allocations_add_up_for_each_generator(market):
    market.configure("parties.toml", SECOND_UNIT)
    market.configure("parties.toml", entitlement("NGEN", "MOYLE_EXPORT", 40))

    def export(units=""):
        amounts = {1: "15000,4850,19850"}
        return files.export_nomination("NGEN", "Ayr", "Moyle", "NGEN,NPOW", amounts, units)

    assert faults(market, export(), "NGEN") == {"bad_total"}
    wrong = files.table("GT1,GT3,GT2", {1: "9700,5000,5150"})
    assert faults(market, export(wrong), "NGEN") == {"bad_total"}
    assert faults(market, export(files.table("GT1,GT3", {1: "9700,5300"})), "NGEN") == set()
    market.run(AT_CLOSURE)
    # Each × 1.0226 ÷ its Unit Works Adjustment ÷ 500. NPOW has only the one unit.
    assert scheduled(market, "unit_nomination") == {
        "GT1": "20.452",
        "GT3": "10.840",
        "GT2": "10.387",
    }


def notified_market(market):
    market.drop("ntc.csv", files.ntc(100, 10))
    market.drop(*ians("STRD", "D1,1,NSUP,STRD,0,10,"), "STRD")
    split = files.notification(
        "NSUP", "STRD", "Import", "NSUP,NVOL", {1: "10000,0,0,10000,7000,3000"}
    )
    market.drop("ntn.csv", split, "NSUP")
    market.run(BEFORE_GATE)


def transfer_schedule(market):
    rows = market.rows(market.names("ITS*")[-1])
    return {row["account"]: row["allocated_kwh"] for row in rows if row["period"] == "1"}


def test_a_notification_feeds_the_allocation_and_splits_what_is_allocated(market):
    notified_market(market)
    market.run(files.AT_ALLOCATION)
    assert market.rows(f"ATISA_001_NSUP_{STAMP}.CSV")[0]["IC"] == "-5000"
    assert transfer_schedule(market) == {"NSUP": "3500", "NVOL": "1500"}
    later = files.import_nomination("NSUP", "STRD", "Louth", "NVOL", {1: "0,4000,4000"})
    assert faults(market, later, "NSUP") == set()
    assert transfer_schedule(market) == {"NSUP": "1000", "NVOL": "4000"}


def test_an_ians_prevails_over_a_notification(market):
    notified_market(market)
    market.send(*ians("NSUP", "D1,1,NSUP,STRD,0,9,"), BEFORE_GATE, "NSUP")
    market.run(files.AT_ALLOCATION)
    assert market.rows(f"TRADES_001_NSUP_{STAMP}.CSV")[0]["reason"] == "mismatch"
