"""Credits, disputes and the interest on a replacement (ISC 19.5, 19.6, 19.10)."""

import json

from tests.daemon.subjects.statements.one_day import BASE_RATE, OneDay
from tests.files import lines
from tests.harness import columns


def test_a_credit_cancels_what_is_unpaid_and_its_interest(january):
    january.pay("2006-02-15", "NIE-000001,2006-02-15,2550")
    january.correct(50_000, "2006-04-03")
    assert january.invoice(2) == {"SMC": "-6120.00", "SSC": "-1530.00", "TOTAL": "-7650.00"}
    january.run("2006-07-03T09:00")
    assert (set(january.balances().values()), january.standing()) == ({"0.00"}, set())
    assert columns(january, january.names("ACCOUNT_*_200604.CSV")[-1], "entry", "balance") == [
        ("invoice", "10200.00"),
        ("payment", "7650.00"),
        ("credit", "0.00"),
        ("invoice", "7650.00"),
        ("credit", "0.00"),
    ]


def test_only_what_was_paid_earns_interest_even_if_it_is_recorded_later(january):
    january.pay("2006-02-15", "NIE-000001,2006-02-15,5100")
    january.correct(50_000, "2006-04-03")
    # 2,550 × 4% × 47 ÷ 365
    assert january.invoice(2)["INT"] == "-13.13"
    assert january.balances() == {"NIE-000001": "0.00", "NIE-000002": "-2563.13"}
    # All 7,650 was paid after all, which earns 39.40.
    late = january.pay("2006-04-04", "NIE-000001,2006-02-14,5100")
    assert january.invoice(3) == {"INT": "-26.27", "TOTAL": "-26.27"}
    january.command("withdraw", late["receipt"], "--reason", "Another firm's")
    assert january.invoice(4)["TOTAL"] == "26.27"
    assert january.accounts()["balances"][0]["balance"] == "-2563.13"
    assert january.command("verify").status == 0


def test_with_no_payments_recorded_an_invoice_is_taken_as_paid_when_due(january):
    january.correct(50_000, "2006-04-03")
    # 7,650 × 4% × 47 ÷ 365. A first file of payments does not call it into question.
    assert january.invoice(2)["INT"] == "-39.40"
    january.pay("2006-04-04", "NIE-000002,2006-04-04,1")
    assert january.names("INVOICE_003_*") == []


def test_undoing_an_unpaid_replacement_takes_back_its_interest(january):
    january.pay("2006-02-15", "NIE-000001,2006-02-15,10200")
    january.correct(300_000, "2006-04-29")
    january.correct(200_000, "2006-07-10")
    # 5,100 × 4% × 73 ÷ 365
    assert [january.invoice(n)["INT"] for n in (2, 3)] == ["40.80", "-40.80"]
    assert (set(january.balances().values()), january.standing()) == ({"0.00"}, set())


def test_a_disputes_outcome_bears_default_interest_and_a_later_error_does_not(january):
    january.dispute("2006-02-16", "2006-02-24")
    january.correct(300_000, "2006-02-27")
    january.correct(400_000, "2006-03-01")
    # 5,100 × 7% × 12 ÷ 365, and then 5,100 × 4% × 14 ÷ 365.
    assert [january.invoice(n)["INT"] for n in (2, 3)] == ["11.74", "7.82"]


def test_a_dispute_that_is_recorded_after_its_outcome_has_its_interest_made_up(january):
    january.correct(300_000, "2006-02-27")
    january.dispute("2006-02-16", "2006-02-24")
    january.run("2006-02-28T09:00")
    assert [january.invoice(n)["INT"] for n in (2, 3)] == ["6.71", "5.03"]


def test_the_outcome_of_a_long_dispute_is_billed_once(january):
    january.dispute("2006-02-16", "2007-03-02")
    january.correct(300_000, "2007-03-05")
    billed = january.invoice(2)
    assert (billed["SMC"], billed["SSC"]) == ("4080.00", "1020.00")
    # 383 days at 7% are £374.61 as simple interest, and £388.19 if it were added daily.
    assert 385 < float(billed["INT"]) < 388.19
    january.correct(1000, "2007-03-06", period=6)
    assert january.names("INVOICE_003_*") == []
    assert january.rows("UNAMENDED_001_operator_200601.CSV")[0]["difference_gbp"] == "51.00"


def test_interest_is_billed_when_its_base_rate_comes_and_waits_for_approval(tmp_path):
    site = OneDay.make(tmp_path, rates="").stated()
    site.correct(300_000, "2006-04-29")
    assert ("INT" in site.invoice(2), site.standing()) == (False, {"base_rate_missing"})
    site.configure("tariffs.toml", BASE_RATE)
    site.configure("tieline.toml", "[controls]")
    site.run("2006-05-08T09:00")
    (draft,) = json.loads(site.command("pending", "--json").out)
    assert (draft["effects"][0]["pounds"], site.names("INVOICE_003_*")) == ("40.80", [])
    site.command("approve", draft["id"], "--reason", "Checked")
    site.run("2006-05-09T09:00")
    assert site.invoice(3) == {"INT": "40.80", "TOTAL": "40.80"}
    assert "base_rate_missing" not in site.command("status", "--json").out
    assert "× 73 ÷ 365" in site.command("explain", "INVOICE_003_SUPA_200601.CSV", "INT").out


def test_a_replacements_own_error_is_put_right_but_an_older_one_is_not(january):
    january.correct(2_000_000, "2007-01-10")
    rows = ("MA,2006-01-31,5,200000", "MA,2006-01-31,6,1000")
    january.send("b.csv", lines("meter_id,trading_day,period,kwh", *rows), "2007-02-12T09:00")
    credit = january.invoice(3)
    assert (credit["SMC"], credit["SSC"]) == ("-73440.00", "-18360.00")
    assert january.rows("CHANGES_002_SUPA_200601.CSV")[1]["difference_gbp"] == "-91800.00"
    assert january.rows("UNAMENDED_001_operator_200601.CSV")[0]["difference_gbp"] == "51.00"
    january.correct(200_000, "2007-02-13")
    assert january.names("STATEMENT_004_*") == []
