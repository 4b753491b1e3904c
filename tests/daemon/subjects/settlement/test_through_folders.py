"""When a day is settled, what is estimated, and unit trips. The Unit Rate in period 1 is 2.215p."""

import pytest

from tests import files
from tests.files import AFTER_DAY, BEFORE_CLOSURE, DAY, STAMP, lines

METERS = lines(
    "meter_id,kind,owner,voltage_kv,customer_class,from,to",
    "S1,supply,NSUP,110,industrial,2004-04-01,",
    "V1,supply,NVOL,275,industrial,2004-04-01,",
    "G1,unit,GT1,,,2004-04-01,",
)
GAS = lines("index,date,value", f"gas,{DAY},30")


@pytest.fixture
def market(market):
    (market.root / "config/meters.csv").write_text(METERS)
    return market


def statement(market, party, version=1):
    rows = market.rows(f"DAILY_{version:03}_{party}_{STAMP}.CSV")
    return [",".join(list(row.values())[1:]) for row in rows]


def waiting(market):
    return {a["code"] for a in market.alarms() if a.get("trading_day") == DAY}


def test_a_party_is_settled_once_the_day_has_ended_and_one_of_its_meters_is_read(market):
    market.send("m.csv", files.metering({"S1": {1: 1000}}), "2005-11-10T05:59:59")
    assert market.names("DAILY*") == []
    market.run("2005-11-10T06:00")
    assert market.names("DAILY*") == [f"DAILY_001_NSUP_{STAMP}.CSV"]
    # 1,000 × 1.020 × 2.215p
    assert statement(market, "NSUP") == ["1,06:30,NSUP,SMC,1020.000,22.59,N"]


def test_a_party_with_no_readings_is_settled_on_estimates_when_the_month_falls_due(market):
    market.drop("last week.csv", files.metering({"V1": {1: 1000}}, "2005-11-02"))
    market.drop("m.csv", files.metering({"S1": {}}))
    market.run(AFTER_DAY)
    market.run("2005-11-26T00:00")
    assert "metering_missing" in waiting(market)
    assert market.names(f"DAILY*NVOL_{STAMP}*") == []
    market.run("2005-12-21T06:00")
    assert statement(market, "NVOL") == ["1,06:30,NVOL,SMC,1011.000,22.39,Y"]


def test_days_before_the_first_are_never_settled(market):
    market.send("m.csv", files.metering({"S1": {1: 1}}, "2005-10-27"), AFTER_DAY)
    assert market.names("DAILY*") == []


def test_missing_despatch_is_the_nomination_raised_to_minimum_generation(market):
    nomination = files.unit_nomination("NGEN", "GT1", "NSUP", {1: "9400,9400", 2: "29100,29100"})
    market.send("n.csv", nomination, BEFORE_CLOSURE, "NGEN")
    market.send("m.csv", files.metering({"G1": {1: 20000, 2: 31000}}), AFTER_DAY)
    # Minimum Generation is 40 × 500 × 0.97 = 19,400, so 10,000 are required, at 1p.
    assert statement(market, "NGEN") == [
        "1,06:30,GT1,SEP,10000.000,-100.00,Y",
        "2,07:00,GT1,USP,970.000,-9.70,Y",
    ]
    assert [e["code"] for e in market.events if e["event"] == "warning"] == ["no_bid"]


def test_a_statement_waits_for_its_fuel_price_and_the_others_do_not(market):
    nomination = files.unit_nomination("NGEN", "GT1", "NSUP", {1: "30000,30000"})
    market.send("n.csv", nomination, BEFORE_CLOSURE, "NGEN")
    market.drop("d.csv", files.despatch("GT1", {1: 19400}))
    market.drop("m.csv", files.metering({"G1": {1: 20000}, "S1": {}}))
    market.run(AFTER_DAY)
    assert market.names("DAILY*") == [f"DAILY_001_NSUP_{STAMP}.CSV"]
    assert waiting(market) == {"fuel_price_missing"}
    market.send("old.csv", lines("index,date,value", "gas,2005-11-01,50"), AFTER_DAY)
    # 10,600 × 50 × 0.09478 × 0.0072
    assert statement(market, "NGEN") == ["1,06:30,GT1,UNDP,10600.000,361.68,Y"]
    market.send("gas.csv", GAS, AFTER_DAY)
    assert statement(market, "NGEN", 2) == ["1,06:30,GT1,UNDP,10600.000,217.01,N"]
    assert (waiting(market), market.names("DAILY_002_NSUP*")) == (set(), [])


def test_settlement_waits_for_the_allocation(market):
    market.send(*files.ians("NSUP", "D1,1,NSUP,STRD,0,1,"), files.BEFORE_GATE, "NSUP")
    market.send("m.csv", files.metering({"S1": {}}), AFTER_DAY)
    assert (market.names("DAILY*"), waiting(market)) == ([], {"ntc_missing", "allocation_missing"})
    market.send("ntc.csv", files.ntc(1, 1), AFTER_DAY)
    assert statement(market, "NSUP") == []


def test_a_new_rate_or_rule_settles_the_day_again(market):
    market.send("m.csv", files.metering({"S1": {1: 1000}}), AFTER_DAY)
    market.configure("tariffs.toml", f"[[unit_rates]]\nfrom = {DAY}\npence_per_kwh = 5")
    market.run(AFTER_DAY)
    assert statement(market, "NSUP", 2) == ["1,06:30,NSUP,SMC,1020.000,51.00,N"]
    market.configure("tieline.toml", f"[[rules]]\nfrom = {DAY}\nadjustment_factor_110_kv = 1.1")
    market.run(AFTER_DAY)
    assert statement(market, "NSUP", 3) == ["1,06:30,NSUP,SMC,1100.000,55.00,N"]


def test_a_trip_is_set_against_the_suppliers_spill_in_peak_periods_in_the_order_of_notice(market):
    market.configure("tariffs.toml", '[[peak_periods]]\nstart = "06:00"\nend = "06:30"')
    headings = "generator,unit,supplier,first_trading_day,last_trading_day"
    notices = lines(headings, f"NGEN,GT1,NVOL,{DAY},{DAY}", f"NGEN,GT1,NSUP,{DAY},2005-12-31")
    amounts = dict.fromkeys((1, 2), "20000,10000,30000")
    market.drop("trip.csv", notices)
    market.drop("n.csv", files.unit_nomination("NGEN", "GT1", "NSUP,NVOL", amounts), "NGEN")
    market.run(BEFORE_CLOSURE)
    market.drop("d.csv", files.despatch("GT1", dict.fromkeys((1, 2), "0,N,N,N,Y")))
    market.drop("m.csv", files.metering({"G1": {}, "S1": {1: 5000, 2: 5000}, "V1": {}}))
    market.run(AFTER_DAY)
    # NVOL spills 10,000 and NSUP 14,900, which leaves 5,100 of the 30,000. Period 2 is off peak.
    assert statement(market, "NGEN") == [
        "1,06:30,GT1,UMC,5100.000,112.97,N",
        "2,07:00,GT1,UMC,30000.000,664.50,N",
    ]
    assert statement(market, "NSUP") == ["2,07:00,NSUP,SSP,14900.000,-119.20,N"]
    assert statement(market, "NVOL") == ["2,07:00,NVOL,SSP,10000.000,-80.00,N"]


@pytest.mark.parametrize(
    ("then", "kwh"),
    [(None, "20000.000"), ("2005-10-31,N", "30000.000"), ("2005-12-31,Y", "30000.000")],
)
def test_a_trip_notice_can_be_shortened_or_withdrawn(market, then, kwh):
    market.configure("tariffs.toml", '[[peak_periods]]\nstart = "06:00"\nend = "06:30"')
    headings = "generator,unit,supplier,first_trading_day,last_trading_day,withdrawn"
    for ending in filter(None, ("2005-12-31,N", then)):
        notice = lines(headings, f"NGEN,GT1,NVOL,2005-10-29,{ending}")
        assert market.send("t.csv", notice, "2005-10-27T09:00")["status"] == "accepted"
    form = files.unit_nomination("NGEN", "GT1", "NSUP,NVOL", {1: "20000,10000,30000"})
    market.send("n.csv", form, BEFORE_CLOSURE, "NGEN")
    market.drop("d.csv", files.despatch("GT1", {1: "0,N,N,N,Y"}))
    market.drop("m.csv", files.metering({"G1": {}, "V1": {}}))
    market.run(AFTER_DAY)
    assert statement(market, "NGEN")[0].split(",")[4] == kwh


def test_a_generator_alone_cannot_give_a_trip_notice(market):
    headings = "generator,unit,supplier,first_trading_day,last_trading_day"
    notice = lines(headings, f"NGEN,GT1,NVOL,{DAY},{DAY}")
    assert (
        market.send("t.csv", notice, BEFORE_CLOSURE, "NGEN")["reasons"][0]["code"] == "wrong_sender"
    )
