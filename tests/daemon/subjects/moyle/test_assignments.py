"""NVOL has 60 MW of import in the example's register, until 31 March 2006."""

import pytest

from tests.daemon.subjects.moyle.making import TERMS, bid, nomination, with_auction
from tests.harness import codes, columns

# A Thursday. Christmas and Boxing Day are kept on the Monday and Tuesday after it.
NOW = "2005-12-22T12:00"
TWENTY = "NVOL,NSUP,import,20,2005-12-29,2006-01-10"


def sign(market, terms, party, now=NOW):
    return market.send("a.csv", f"{TERMS},signed_by\n{terms},{party}\n", now, party)


def answer(market, *terms, now=NOW, flags="Y,N", party=""):
    rows = "".join(f"{each},{now[:10]},{flags}\n" for each in terms)
    ack = market.send("c.csv", f"{TERMS},answered_on,granted,short_notice\n{rows}", now, party)
    return codes(ack["reasons"])


def both_sign(market, terms, now=NOW):
    return [sign(market, terms, party, now) for party in terms.split(",")[:2]]


def can_nominate(market, holder, day, mw):
    form = nomination(holder, day, **{holder: int(mw * 500)})
    return market.send("n.csv", form, NOW, holder)["status"] == "accepted"


def statuses(market, party):
    return [market.rows(name)[0]["status"] for name in market.names(f"ASSIGNMENTS_*_{party}_*")]


def test_capacity_moves_only_with_both_signatures_and_consent(market):
    sign(market, TWENTY, "NVOL")
    assert answer(market, TWENTY) == {"unsigned"}
    sign(market, "Sperrin Volt,nsup,Import,20.0,29 Dec 2005,2006-01-10", "NSUP")
    assert "consent_awaited" in codes(market.alarms())
    assert answer(market, TWENTY, party="NVOL") == {"wrong_sender"}
    assert not can_nominate(market, "NSUP", "2006-01-05", 1)
    assert answer(market, TWENTY) == set()
    assert "consent_awaited" not in codes(market.alarms())
    assert statuses(market, "NSUP") == ["awaiting_assignee", "awaiting_consent", "consented"]
    assert not market.names("ASSIGNMENTS_*_NGEN_*")

    days = ("2005-12-28", "2005-12-29", "2006-01-10", "2006-01-11")
    assert [can_nominate(market, "NSUP", day, 20) for day in days] == [False, True, True, False]
    assert [can_nominate(market, "NVOL", day, 41) for day in days] == [True, False, False, True]
    assert answer(market, TWENTY, flags="N,N") == {"binding"}
    assert "c.csv" in market.command("explain", "ASSIGNMENTS_003_NSUP_20051229.CSV").out
    market.run("2005-12-28T11:00")
    explained = market.command("explain", "MOYLE_001_NSUP_20051229.CSV", "--period", 1).out
    assert "Acquired by NSUP = 20 MW" in explained
    assert explained.count("a.csv line 2") == 2
    assert market.command("verify").status == 0


def test_notice_is_three_business_days_unless_moyle_agrees(market):
    early = TWENTY.replace("12-29", "12-28")
    both_sign(market, early)
    assert answer(market, early) == {"short_notice"}
    assert answer(market, early, flags="Y,Y") == set()


def test_an_assignment_lapses_at_gate_closure(market):
    both_sign(market, TWENTY)
    assert answer(market, TWENTY, now="2005-12-28T11:00:01", flags="Y,Y") == {"late"}
    assert statuses(market, "NVOL")[-1] == "lapsed"


def test_a_refusal_moves_nothing(market):
    both_sign(market, TWENTY)
    assert answer(market, TWENTY, flags="N,N") == set()
    assert statuses(market, "NVOL")[-1] == "refused"
    assert not can_nominate(market, "NSUP", "2006-01-05", 1)


def test_nobody_assigns_more_than_it_has_on_any_day(market):
    too_long = TWENTY.replace("2006-01-10", "2006-04-01")
    holder, assignee = both_sign(market, too_long)
    assert "On 1 Apr 2006 NVOL has 0 MW" in holder["warnings"][0]["message"]
    assert not assignee["warnings"]
    assert answer(market, too_long) == {"above_holding"}

    overlapping = "NVOL,NGEN,import,45,2006-01-10,2006-01-20"
    both_sign(market, TWENTY)
    both_sign(market, overlapping)
    assert answer(market, TWENTY, overlapping) == {"above_holding"}
    assert answer(market, TWENTY) == set()
    assert answer(market, overlapping) == {"above_holding"}

    onward = "NSUP,NGEN,import,20,2006-01-01,2006-01-10"
    both_sign(market, onward)
    assert answer(market, onward) == set()


@pytest.mark.parametrize(
    ("terms", "code"),
    [
        (TWENTY.replace("NVOL", "NGEN"), "wrong_sender"),
        (TWENTY.replace("NSUP", "NVOL"), "repeated"),
        (TWENTY.replace("NSUP", "NOBODY"), "unknown_party"),
        (TWENTY.replace("import", "north"), "bad_direction"),
        (TWENTY.replace(",20,", ",0,"), "bad_number"),
        (TWENTY.replace(",20,", ",-5,"), "negative"),
        (TWENTY.replace("2006-01-10", "2005-12-01"), "bad_date"),
    ],
)
def test_bad_terms_are_refused_with_their_line(market, terms, code):
    reasons = sign(market, terms, "NVOL")["reasons"]
    assert [(each["code"], each["line"]) for each in reasons] == [(code, 2)]


def test_the_charge_stays_with_the_buyer(tmp_path):
    market = with_auction(tmp_path)
    bid(market, "2004-12-07", "A", "STRD", one=[2000])
    market.run("2004-12-21")
    terms = "STRD,NSUP,import,5,2005-04-01,2006-03-31"
    both_sign(market, terms, "2005-03-01")
    assert answer(market, terms, now="2005-03-01") == set()
    market.run("2005-05-02")
    assert columns(market, "CAPACITY_001_operator_200504.CSV", "party", "amount_gbp") == [
        ("STRD", "10000.00"),
        ("", "10000.00"),
    ]


def test_a_withdrawn_consent_takes_the_capacity_back(market):
    onward = "NSUP,NGEN,import,20,2005-12-29,2006-01-10"
    for terms in (TWENTY, onward):
        both_sign(market, terms)
        answer(market, terms)
    market.command("withdraw", 3, "--reason", "Moyle never gave it")
    latest = market.rows(market.names("ASSIGNMENTS_*_NVOL_*")[-1])
    assert latest[0]["status"] == "awaiting_consent"
    assert can_nominate(market, "NVOL", "2006-01-05", 60)
    assert "assignment_uncovered" in market.command("status", "--json").out
