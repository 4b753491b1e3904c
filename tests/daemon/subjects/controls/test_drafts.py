"""No bill goes out unseen, and what goes out is what was seen."""

import json

import pytest

from tests.two_suppliers import MONTH_END, Suppliers, readings

LATER = "2005-12-05T09:00"
RIGHT = {"NIE-000001": "61200.00", "NIE-000002": "122.40"}


@pytest.fixture
def site(tmp_path):
    return Suppliers(tmp_path / "site").read()


def test_a_month_waits_as_drafts_and_is_dated_when_it_is_approved(site):
    assert (site.invoices(), len(site.names("DAILY_*"))) == ({}, 2)
    assert (site.effects(), site.flags()) == ([("SUPA", "61200.00"), ("SUPB", "122.40")], set())
    site.run(LATER)
    assert site.decide("approve", "--all").status == 0
    assert (site.invoices(), site.pending()) == (RIGHT, [])
    assert site.rows("INVOICE_001_SUPA_200511.CSV")[0]["invoice_date"] == "2005-12-05"
    explained = site.command("explain", "INVOICE_001_SUPA_200511.CSV", "TOTAL", "--depth", 0).out
    assert "approved by Aoife" in explained
    assert site.command("verify").status == 0


def test_a_site_without_controls_bills_at_once(tmp_path):
    site = Suppliers(tmp_path / "site", controls="").read()
    assert (site.invoices(), site.pending()) == (RIGHT, [])


def test_a_small_bill_with_no_flag_goes_out_by_itself(tmp_path):
    site = Suppliers(tmp_path / "site", "[controls]\napprove_above_pounds = 122.40\n").read()
    assert (site.invoices(), site.effects()) == ({"NIE-000001": "122.40"}, [("SUPA", "61200.00")])


@pytest.mark.parametrize("is_taken_in", [True, False])
def test_an_id_does_not_outlive_its_figures(site, is_taken_in):
    supa, supb = (each["id"] for each in site.pending())
    site.drop("correction.csv", readings(periods=[1], MA=26000))
    if is_taken_in:
        site.run(MONTH_END)
    assert (site.decide("approve", supa, supb).status, site.invoices()) == (1, {})
    # 1,000 kWh more, at 1.02 × 5p.
    assert site.effects() == [("SUPA", "61251.00"), ("SUPB", "122.40")]
    assert site.pending()[1]["id"] == supb
    site.send("back.csv", readings(periods=[1], MA=25000), MONTH_END)
    assert site.decide("approve", supa).status == 1


def test_an_approval_that_a_correction_overtakes_issues_nothing(site):
    approval = f"control,target,by,reason\napprove,{site.pending()[0]['id']},Aoife,Seen\n"
    site.drop("1.csv", readings(periods=[1], MA=26000))
    site.drop("2.csv", approval)
    site.run(MONTH_END)
    site.send("back.csv", readings(periods=[1], MA=25000), MONTH_END)
    assert site.invoices() == {}


def test_a_party_cannot_approve(site):
    approval = f"control,target,by,reason\napprove,{site.pending()[0]['id']},Me,Fine\n"
    ack = site.send("approve.csv", approval, MONTH_END, "SUPA")
    assert (ack["reasons"][0]["code"], site.invoices()) == ("wrong_sender", {})


def test_a_large_correction_is_flagged_and_left_by_all(site):
    site.decide("approve", "--all")
    site.send("correction.csv", readings(MA=75000), LATER)
    assert site.effects() == [("SUPA", "122400.00")]
    assert "large_change" in site.flags()
    assert (site.decide("approve", "--all").status, site.invoices()) == (0, RIGHT)
    shown = site.command("pending", site.pending()[0]["id"]).out
    assert "correction.csv" in shown
    assert "£183,600.00" in shown


def test_draft_files_have_no_number_and_no_date(site, tmp_path):
    assert (
        site.command("pending", site.pending()[0]["id"], "--output", tmp_path / "out").status == 0
    )
    invoice = (tmp_path / "out/DRAFT_INVOICE_SUPA_200511.CSV").read_text().splitlines()
    assert invoice[1].startswith("DRAFT,invoice,,,NIE,SUPA,")
    assert site.invoices() == {}


def test_the_alarm_comes_two_business_days_before_the_statement_is_due(site):
    due = json.loads(site.command("timetable", "2005-11-30", "--json").out)["statement_due"]
    assert due.startswith("2005-12-21")  # A Wednesday.
    site.run("2005-12-18T23:59")
    assert "approval_needed" not in site.standing()
    site.run("2005-12-19T00:00")
    assert "approval_needed" in site.standing()
    site.decide("approve", "--all")
    assert "approval_needed" not in site.standing()
