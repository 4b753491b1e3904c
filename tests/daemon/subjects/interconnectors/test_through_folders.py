"""IANS files, warnings and the allocation, from the inbox to the outbox."""

from tests.files import AT_ALLOCATION, BEFORE_GATE, DAY, STAMP, ians, lines, ntc
from tests.harness import codes

TRADE = "D1,1,NGEN,STRD,30,0,"


def file(market, party, *rows, now=BEFORE_GATE, **header):
    return market.send(*ians(party, *rows, **header), now, party)


def first_period(market, party="NGEN", version=1):
    return market.rows(f"ATISA_{version:03}_{party}_{STAMP}.CSV")[0]["IC"]


def alarm_codes(market):
    return [alarm["code"] for alarm in market.alarms() if alarm.get("trading_day") == DAY]


def test_both_sides_are_told_of_a_difference_at_once_and_again_when_it_is_mended(market):
    file(market, "NGEN", TRADE, "D1,2,NGEN,STRD,5,0,", "D1,1,NGEN,SCHP,7,0,")
    assert market.names("MISMATCH*") == []
    file(market, "STRD", "D1,1,NGEN,STRD,3,0,", "D1,2,NGEN,STRD,5,0,")
    (north,) = market.rows(f"MISMATCH_001_NGEN_{STAMP}.CSV")
    (south,) = market.rows(f"MISMATCH_001_STRD_{STAMP}.CSV")
    assert list(north.values()) == [
        DAY,
        "1",
        "06:30",
        "STRD",
        "trade",
        "NS",
        "30.000",
        "3.000",
        "27.000",
    ]
    assert (south["counterparty"], south["difference_mwh"]) == ("NGEN", "-27.000")
    file(market, "STRD", TRADE, "D1,2,NGEN,STRD,5,0,", version=2)
    assert market.rows(f"MISMATCH_002_NGEN_{STAMP}.CSV") == []


def test_a_match_that_differs_is_warned_of(market):
    file(market, "NGEN", TRADE, "D2,1,NGEN,SCHP,4,0")
    ack = file(market, "SCHP", "D2,1,NGEN,SCHP,0,5")
    (row,) = market.rows(f"MISMATCH_001_NGEN_{STAMP}.CSV")
    assert (row["record"], row["your_mwh"], row["their_mwh"]) == ("match", "4.000", "5.000")
    assert codes(ack["warnings"]) == {"matches_exceed_exports"}


def test_an_hour_before_the_gate_a_party_learns_who_has_not_filed(market):
    file(market, "NGEN", TRADE, "D1,2,NGEN,STRD,1,0,")
    market.run("2005-11-07T10:59:59")
    assert market.names("UNFILED*") == []
    market.run("2005-11-07T11:00:00")
    (row,) = market.rows(f"UNFILED_001_NGEN_{STAMP}.CSV")
    assert (row["counterparty_not_filed"], row["at_stake"]) == ("STRD", "periods 1-2")
    market.run("2005-11-07T12:00:00")
    assert "ians_missing" in alarm_codes(market)


def test_nothing_is_issued_before_16_00(market):
    market.drop("ntc.csv", ntc(100, 100))
    market.run("2005-11-04T09:00")
    file(market, "NGEN", TRADE)
    file(market, "STRD", TRADE)
    market.run("2005-11-07T15:59:59")
    assert market.names("ATISA*") == []
    market.run(AT_ALLOCATION)
    assert first_period(market) == "30000"


def test_the_allocation_waits_for_ntc_and_the_first_posting_counts_as_at_the_gate(market):
    file(market, "NGEN", TRADE)
    file(market, "STRD", TRADE)
    market.send("most.csv", ntc(10, 10, only=range(2, 49)), AT_ALLOCATION)
    assert (market.names("ATISA*"), alarm_codes(market)) == ([], ["ntc_missing"])
    ack = market.send("rest.csv", ntc(50, 0, only=[1]), "2005-11-07T17:00")
    assert (ack["status"], codes(ack["warnings"])) == ("accepted", {"late"})
    assert (first_period(market), alarm_codes(market)) == ("25000", [])
    market.send("rise.csv", ntc(60, 0, only=[1]), "2005-11-07T18:00")
    assert market.names("ATISA_002*") == []


def test_a_missed_ntc_posting_is_an_alarm_that_clears(market):
    market.run("2005-11-04T09:59:59")
    assert alarm_codes(market) == []
    market.run("2005-11-04T10:00:00")
    assert alarm_codes(market) == ["ntc_missing"]
    market.send("ntc.csv", ntc(1, 1), "2005-11-04T11:00")
    assert alarm_codes(market) == []


def test_a_correction_then_the_original_again_restores_the_original(market):
    statuses = [
        market.send("ntc.csv", ntc(mw, 0), "2005-11-04T09:00")["status"] for mw in (20, 20, 40, 20)
    ]
    assert statuses == ["accepted", "duplicate", "accepted", "accepted"]
    file(market, "NGEN", TRADE)
    file(market, "STRD", TRADE)
    market.run(AT_ALLOCATION)
    assert first_period(market) == "10000"


def test_versions_forbid_going_back(market):
    file(market, "NGEN", TRADE)
    assert file(market, "NGEN", "D1,1,NGEN,STRD,1,0,", version=2, test="Y")["status"] == "test"
    assert file(market, "NGEN", "D1,1,NGEN,STRD,2,0,", version=2)["status"] == "accepted"
    assert codes(file(market, "NGEN", TRADE)["reasons"]) == {"stale_version"}


def test_a_rejection_lists_every_fault(market):
    name, content = ians("NGEN", "D1,1,NGEN,XXXX,30,0,", "D1,1,NGEN,NSUP,1,0,")
    ack = market.send(name, content.replace(",31,", ",32,"), "2005-11-07T12:00:01", "NGEN")
    assert codes(ack["reasons"]) == {"checksum", "unknown_party", "wrong_side", "late"}


def test_the_short_day(market):
    day, gate = "2006-03-25", "2006-03-23"
    market.send("ntc.csv", ntc(100, 100, day=day), f"{gate}T09:00")
    for party in ("NGEN", "STRD"):
        file(market, party, "D1,46,NGEN,STRD,2,0,G", day=day, now=f"{gate}T10:00")
    late = file(market, "NPOW", "D1,47,NPOW,STRD,2,0,", day=day, now=f"{gate}T10:00")
    market.run(f"{gate}T16:00")
    rows = market.rows("ATISA_001_NGEN_20060325.CSV")
    assert (len(rows), rows[-1]) == (46, {"Period End": "06:00", "IC": "2000"})
    ieno = market.outbox("STRD/IENO*")[0].read_text().splitlines()
    assert ieno[0] == "H,IENO01,STRD,20060325,46,2.000,20060323160000,20060323160000,N"
    assert (ieno[-1], late["status"]) == ("D2,46,2.000,Y,0,", "rejected")


def test_an_assignment_gives_the_assignee_priority_for_the_day(market):
    market.drop("ntc.csv", ntc(40, 0))
    rows = [TRADE, "D1,1,NPOW,STRD,30,0,"]
    headings = "holder,trading_day,route,assignee,mw"
    market.drop("assign.csv", lines(headings, f"NGEN,{DAY},NS,Causeway Power,40"), "NGEN")
    market.drop(*ians("NGEN", rows[0]), "NGEN")
    market.drop(*ians("NPOW", rows[1]), "NPOW")
    market.drop(*ians("STRD", *rows), "STRD")
    assert {ack["status"] for ack in market.run(BEFORE_GATE)} == {"accepted"}
    market.run(AT_ALLOCATION)
    assert (first_period(market), first_period(market, "NPOW")) == ("0", "20000")


def test_arrears_and_dates_of_leaving(market):
    market.configure("parties.toml", f'[[arrears]]\nparty = "NGEN"\nfrom = {DAY}')
    market.configure("parties.toml", "[parties.NPOW]\nto = 2005-11-08", replacing="[parties.NPOW]")
    market.drop("ntc.csv", ntc(100, 100))
    market.run("2005-11-04T09:00")
    assert codes(file(market, "NGEN", TRADE)["warnings"]) == {"in_arrears"}
    file(market, "STRD", TRADE)
    assert codes(file(market, "NPOW", "D1,1,NPOW,STRD,1,0,")["reasons"]) == {"unknown_party"}
    market.run(AT_ALLOCATION)
    assert market.rows(f"TRADES_001_STRD_{STAMP}.CSV")[0]["reason"] == "excluded"


def test_energy_that_belongs_to_no_account_is_listed_with_an_alarm(market):
    market.drop("ntc.csv", ntc(100, 100))
    market.run("2005-11-04T09:00")
    for party in ("NSUP", "STRD"):
        file(market, party, "D1,1,NSUP,STRD,3,0,")
    market.run(AT_ALLOCATION)
    row = market.rows(f"UNASSIGNED_001_operator_{STAMP}.CSV")[0]
    assert (row["holder"], row["direction"], row["allocated_kwh"]) == ("NSUP", "export", "3000")
    assert alarm_codes(market) == ["energy_unassigned"]


def test_an_ians_of_zeros_is_accepted_with_a_warning(market):
    ack = file(market, "NGEN", "D1,1,NGEN,STRD,0,0,")
    assert (ack["status"], codes(ack["warnings"])) == ("accepted", {"no_trades"})


def test_a_party_that_has_left_is_not_said_to_be_in_arrears(market):
    name = 'name = "Lough Generation"'
    market.configure("parties.toml", f"{name}\nto = 2005-10-31", replacing=name)
    ack = file(market, "NGEN", TRADE)
    assert (codes(ack["reasons"]), ack["warnings"]) == ({"unknown_party"}, [])
