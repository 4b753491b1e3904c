"""Consent to a late file (ISC 9.1), and rejection (ISC 10.2)."""

from tests import files
from tests.files import AT_CLOSURE, BEFORE_CLOSURE, STAMP, ians, lines
from tests.harness import codes, wait_until

NOMINATION = files.unit_nomination("NGEN", "GT1", "NSUP", dict.fromkeys((1, 2), "48500,48500"))
LATE = "2005-11-08T12:00"


def nominated(market):
    rows = market.rows(market.names("SCHEDULE*")[-1])
    own = (r["value"] for r in rows if (r["item"], r["account"]) == ("unit_nomination", "GT1"))
    return list(own)[:2]


def consent(market, receipt):
    return market.command("accept-late", receipt, "--reason", "=Their link was down")


def test_consent_is_given_once_and_the_file_then_stands(market):
    late = market.send("n.csv", NOMINATION, LATE, "NGEN")
    assert consent(market, late["receipt"]).status == 0
    assert nominated(market) == ["100.000", "100.000"]
    again = consent(market, late["receipt"])
    assert (again.status, "has consent already" in again.err) == (1, True)
    assert market.send("n.csv", NOMINATION, LATE, "NGEN")["status"] == "duplicate"
    assert market.rows(f"DECISIONS_001_NGEN_{STAMP}.CSV")[0]["reason"] == "'=Their link was down"


def test_there_is_no_consent_once_the_day_has_started(market):
    late = market.send("n.csv", NOMINATION, LATE, "NGEN")
    market.run("2005-11-09T06:00")
    refused = consent(market, late["receipt"])
    assert (refused.status, "has started" in refused.err) == (1, True)


def test_consent_waives_nothing_but_the_deadline(market):
    faulty = market.send("n.csv", NOMINATION.replace("GT1", "GT9"), LATE, "NGEN")
    assert consent(market, faulty["receipt"]).status == 1
    late = market.send("n.csv", NOMINATION, LATE, "NGEN")
    declared = lines("unit,trading_day,period,available_mw", f"GT1,{files.DAY},1,50")
    market.send("declared.csv", declared, LATE)
    assert "above_availability" in consent(market, late["receipt"]).err
    assert consent(market, 99).status == 1


def test_a_party_cannot_give_itself_consent(market):
    late = market.send("n.csv", NOMINATION, LATE, "NGEN")
    decision = lines("decision,receipt,by,reason", f"accept-late,{late['receipt']},me,please")
    assert codes(market.send("d.csv", decision, LATE, "NGEN")["reasons"]) == {"wrong_sender"}


def test_consent_works_while_the_daemon_runs(market):
    late = market.send("n.csv", NOMINATION, LATE, "NGEN")
    with market.daemon("--now", LATE):
        assert consent(market, late["receipt"]).status == 0
        wait_until(lambda: market.names("SCHEDULE*"))
    assert nominated(market) == ["100.000", "100.000"]


def test_a_nomination_can_be_rejected_in_part_and_then_in_whole(market):
    receipt = market.send("n.csv", NOMINATION, BEFORE_CLOSURE, "NGEN")["receipt"]
    market.run(AT_CLOSURE)
    assert (
        market.command("reject", receipt, "--periods", "2-3", "--reason", "Constraint").status == 0
    )
    assert nominated(market) == ["100.000", "0.000"]
    assert market.command("reject", receipt, "--periods", "49", "--reason", "No such").status == 1
    assert market.command("reject", receipt, "--reason", "Constraint").status == 0
    assert nominated(market) == ["0.000", "0.000"]
    assert market.command("verify").status == 0


def test_a_late_ians_with_consent_is_allocated_and_a_rejected_period_is_not(market):
    rows = ("D1,1,NGEN,STRD,5,0,", "D1,2,NGEN,STRD,6,0,")
    market.send("ntc.csv", files.ntc(100, 100), files.BEFORE_GATE)
    first = market.send(*ians("NGEN", *rows), files.BEFORE_GATE, "NGEN")
    late = market.send(*ians("STRD", *rows), "2005-11-07T13:00", "STRD")
    consent(market, late["receipt"])
    market.command("reject", first["receipt"], "--periods", "1", "--reason", "Constraint")
    market.run(files.AT_ALLOCATION)
    assert [row["IC"] for row in market.rows(f"ATISA_001_NGEN_{STAMP}.CSV")[:2]] == ["0", "6000"]


def reject(market, receipt, *more):
    return market.command("reject", receipt, "--reason", "Constraint", *more)


def test_a_period_that_has_begun_cannot_be_rejected(market):
    receipt = market.send("n.csv", NOMINATION, BEFORE_CLOSURE, "NGEN")["receipt"]
    market.run("2005-11-09T06:10")
    assert "Only periods 2 to 48 can still be rejected" in reject(market, receipt).err
    assert reject(market, receipt, "--periods", "1-2").status == 1
    assert reject(market, receipt, "--periods", "2").status == 0
    assert nominated(market) == ["100.000", "0.000"]
    market.run(files.AFTER_DAY)
    assert "Nothing can still be rejected" in reject(market, receipt, "--periods", "48").err


def test_the_operator_is_told_what_a_decision_does_to_an_issued_allocation(market):
    receipts = files.trade(market, "D1,1,NGEN,STRD,20,0,")
    assert "is allocated" not in reject(market, receipts["NGEN"], "--periods", "2").out
    market.run(files.AT_ALLOCATION)
    assert "No other trade rises" in reject(market, receipts["NGEN"]).out


def test_rejecting_some_periods_of_a_workbook_leaves_its_bid(market):
    book = files.workbook(NOMINATION, files.bid("NGEN", "GT1", 0, 0, 30))
    receipt = market.send("n.xlsx", book, AT_CLOSURE, "NGEN")["receipt"]

    def has_bid():
        return any(row["period"] == "" for row in market.rows(market.names("SCHEDULE*")[-1]))

    reject(market, receipt, "--periods", "2")
    assert (nominated(market), has_bid()) == (["100.000", "0.000"], True)
    reject(market, receipt)
    assert (nominated(market), has_bid()) == (["0.000", "0.000"], False)


def test_a_decision_covers_every_day_of_a_workbook(market):
    next_day = files.unit_nomination("NGEN", "GT1", "NSUP", {1: "48500,48500"}, "2005-11-10")
    book = files.workbook(NOMINATION, next_day)
    reject(market, market.send("n.xlsx", book, BEFORE_CLOSURE, "NGEN")["receipt"])
    market.run("2005-11-09T11:00")
    assert market.names("SCHEDULE*")[-1].endswith("20051110.CSV")
    assert nominated(market) == ["0.000", "0.000"]
    late = market.send("n.xlsx", files.workbook(next_day, NOMINATION), "2005-11-09T15:00", "NGEN")
    assert "9 Nov 2005 has started" in consent(market, late["receipt"]).err


def test_consent_cannot_bring_back_a_form_that_a_later_one_replaced(market):
    older = market.send("n.csv", NOMINATION.replace("48500", "24250"), LATE, "NGEN")
    assert consent(market, market.send("n.csv", NOMINATION, LATE, "NGEN")["receipt"]).status == 0
    assert "came after" in consent(market, older["receipt"]).err
    assert nominated(market) == ["100.000", "100.000"]


def test_an_assignment_for_several_days_can_have_consent(market):
    rows = (f"NGEN,{day},NS,NPOW,20" for day in (files.DAY, "2005-11-10"))
    assignment = lines("holder,trading_day,route,assignee,mw", *rows)
    late = market.send("a.csv", assignment, "2005-11-07T12:30", "NGEN")
    assert consent(market, late["receipt"]).status == 0
    assert len(market.names("DECISIONS*")) == 2
