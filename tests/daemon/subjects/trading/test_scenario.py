"""A transit, a VIPP export, an assignment and a late change, from the inbox to the statement.

Everything is in period 1, where the Unit Rate is 2.215p and the Makeup Adjustment Factor 1.
"""

import pytest

from tests import files
from tests.files import DAY, STAMP, entitlement, ians, lines
from tests.harness import Market, codes

METERS = lines(
    "meter_id,kind,owner,voltage_kv,customer_class,from,to",
    "S1,supply,NSUP,110,industrial,2004-04-01,",
    "V1,supply,NVOL,110,industrial,2004-04-01,",
    "G1,unit,GT1,,,2004-04-01,",
)
TRADES = {"NGEN": "D1,1,NGEN,STRD,20,0,", "NVOL": "D1,1,NVOL,STRD,9.774,0,"}


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    market = Market(tmp_path_factory.mktemp("scenario"))
    (market.root / "config/meters.csv").write_text(METERS)
    market.configure("parties.toml", entitlement("NSUP", "MOYLE_EXPORT", 20))
    market.configure("parties.toml", entitlement("NVOL", "NS", 25))
    market.configure("parties.toml", '[[vipp_contracts]]\nparty = "NSUP"\nmw = 20')

    market.drop("ntc.csv", files.ntc(45, 0))
    assignment = lines("holder,trading_day,route,assignee,mw", f"NGEN,{DAY},NS,NPOW,20")
    market.drop("assignment.csv", assignment, "NGEN")
    for party, row in TRADES.items():
        market.drop(*ians(party, row), party)
    market.drop(*ians("STRD", *TRADES.values()), "STRD")
    market.run(files.BEFORE_GATE)
    market.run(files.AT_ALLOCATION)

    transit = files.import_nomination(
        "NVOL", "Ayr", "Moyle", "NSUP,NVOL", {1: "10200,3000,5000,18200"}
    )
    market.drop("import.csv", transit, "NVOL")
    export = files.export_nomination("NSUP", "Ayr", "Moyle", "NSUP", {1: "5000,5000"})
    market.drop("export.csv", export, "NSUP")
    market.drop("vipp.csv", files.vipp_demand("NSUP", {1: 4887}), "NSUP")
    market.drop("estimate.csv", files.daily_estimate("NSUP", {1: 31000}), "NSUP")
    market.drop("gt1.csv", files.unit_nomination("NGEN", "GT1", "NSUP", {1: "20000,20000"}), "NGEN")
    market.drop("bid.csv", files.bid("NGEN", "GT1", 0, 0, 30), "NGEN")
    market.run(files.BEFORE_CLOSURE)
    assert [ack for ack in market.acks() if ack["status"] != "accepted"] == []

    change = files.unit_nomination("NGEN", "GT1", "NSUP", {1: "30000,30000"})
    late = market.send("gt1 v2.csv", change, "2005-11-08T14:00", "NGEN")
    assert codes(late["reasons"]) == {"late"}
    consent = market.command(
        "accept-late", late["receipt"], "--reason", "Link down", "--by", "desk"
    )
    assert consent.status == 0, consent

    cut = lines("trading_day,period,moyle_import_mw,moyle_export_mw", f"{DAY},1,18.2,80")
    market.send("moyle.csv", cut, "2005-11-08T18:00")
    market.drop("d.csv", files.despatch("GT1", {1: 48500}))
    market.drop("m.csv", files.metering({"G1": {1: 50000}, "S1": {1: 30000}, "V1": {1: 2000}}))
    market.run(files.AFTER_DAY)
    return market


def allocated(market, version):
    rows = market.rows(f"TRADES_{version:03}_operator_{STAMP}.CSV")
    return [(row["northern_party"], row["allocated_kwh"], row["reason"]) for row in rows]


def statement(market, party):
    rows = market.rows(f"DAILY_001_{party}_{STAMP}.CSV")
    return [(row["charge"], row["kwh"], row["amount_gbp"]) for row in rows]


def test_the_assignment_leaves_the_holder_less_priority(market):
    # Of 22,500: NGEN has 20 MW left, or 10,000, and NVOL needs 9,774. NGEN has the last 2,726.
    assert allocated(market, 1) == [("NGEN", "12726", "rationed_remaining"), ("NVOL", "9774", "")]


def test_a_cut_on_moyle_cuts_the_transits_other_leg(market):
    # 18.2 MW carry 9,100, which is half. 5,100 × 0.9774 ÷ 1.02 = 4,887 reach Louth.
    row = market.rows(f"MOYLE_002_NVOL_{STAMP}.CSV")[0]
    assert (row["nominated_kwh"], row["allocated_kwh"]) == ("18200", "9100")
    assert allocated(market, 2)[1] == ("NVOL", "4887", "transit")
    assert market.rows(f"ATISA_002_NVOL_{STAMP}.CSV")[0]["IC"] == "4887"


def test_the_late_change_and_the_export_make_the_unit_nomination(market):
    # 48,500 − (30,000 + 12,726 × 1.02) = 5,519.48, at 3p.
    assert statement(market, "NGEN") == [("SEP", "5519.480", "-165.58")]


def test_the_vipp_export_counts_as_demand(market):
    # 30,000 + 1,500 × 0.9774 − (30,600 + 5,000 × 1.0226) = −4,246.9
    assert statement(market, "NSUP") == [("SMC", "4246.900", "94.07")]


def test_the_transit_is_in_no_statement(market):
    # 2,500 × 0.9774 − 2,040 = 403.5, which is over 10%, so at 0.8p.
    assert statement(market, "NVOL") == [("SSP", "403.500", "-3.23")]


def test_the_system_operator_has_its_schedule(market):
    rows = market.rows(market.names("SCHEDULE*")[-1])
    found = {(r["item"], r["account"]): r["value"] for r in rows if r["period"] in ("", "1")}
    assert found["unit_nomination", "GT1"] == "88.620"  # 42,980.52 ÷ 0.97 ÷ 500
    assert found["incremental_price", "GT1"] == "30.000"
    assert found["demand_estimate", "NSUP"] == "31000.000"
    assert found["net_import", "moyle"] == "8.200"  # (9,100 − 5,000) ÷ 500
    assert found["net_import", "north_south"] == "-35.226"  # (12,726 + 4,887) ÷ 500


def test_the_party_is_told_who_consented_when_and_why(market):
    (row,) = market.rows(f"DECISIONS_001_NGEN_{STAMP}.CSV")
    assert (row["file"], row["by"], row["reason"]) == ("gt1 v2.csv", "desk", "Link down")
    assert row["decided_at"] == "2005-11-08T14:00:00+00:00"


def test_the_explanation_names_the_late_file(market):
    result = market.command("explain", f"DAILY_001_NGEN_{STAMP}.CSV", "--period", 1)
    assert "gt1 v2.csv line 7" in result.out


def test_verify_replays_it_all(market):
    assert market.command("verify").status == 0
