"""Approving, withdrawing and confirming through the forms, with no JavaScript."""

import pytest

from daemon.web.pages import issued
from tests.daemon.web.browsing import Visitor
from tests.harness import wait_until
from tests.launching import running
from tests.two_suppliers import readings

SLIP = "SUPA, November 2005: corrected statement"


def test_a_draft_is_shown_before_and_after_and_leads_to_its_reading(slipped):
    visitor = Visitor(slipped)
    item = visitor.follow(visitor.open("/"), SLIP)
    assert ["Supplier Makeup Charge", "£61,200.00", "£72,675.00", "+£11,475.00"] in item.rows
    changes = visitor.follow(item, "+£11,475.00")
    working = visitor.follow(changes, changes.rows[-1][0], "£12,750.00")
    assert visitor.follow(working, "slip.csv, line 2").marked == [["2", "MA,2005-11-30,7,250000"]]
    assert b"72675.00" in visitor.follow(item, "Read the draft’s files", "Download").body
    assert len(slipped.invoices()) == 2


def test_an_approval_is_a_decision_file_and_cannot_be_made_twice(drafted):
    visitor = Visitor(drafted)
    form = visitor.follow(visitor.open("/"), "SUPB, November 2005: statement").form("/approve")
    page = visitor.submit(form, reason="=Checked, twice")
    assert "Approved" in page.text
    assert drafted.invoices() == {"NIE-000001": "122.40"}
    assert (drafted.acks()[-1]["kind"], drafted.command("verify").status) == ("control", 0)
    said = drafted.command("explain", "INVOICE_001_SUPB_200511.CSV", "TOTAL").out
    assert "approved by aoife" in said
    assert "=Checked, twice" in said
    assert visitor.submit(form, reason="Again").status == 409
    assert len(drafted.invoices()) == 1


def test_figures_that_changed_since_the_page_was_read_are_not_approved(drafted):
    visitor = Visitor(drafted)
    form = visitor.open("/pending").form("/approve")
    drafted.send("more.csv", readings(periods=[1], MB=51), "2005-12-01T10:00")
    page = visitor.submit(form, reason="Looked at")
    assert (page.status, "its figures have changed" in page.text) == (409, True)
    assert ("reason", "Looked at") in page.form("/approve").fields
    assert drafted.invoices() == {}


@pytest.mark.parametrize("action", ["/approve", "/withdraw"])
def test_a_decision_needs_a_reason(slipped, action):
    visitor = Visitor(slipped)
    page = visitor.submit(visitor.follow(visitor.open("/"), SLIP).form(action), reason=" \n")
    assert (page.status, len(slipped.acks())) == (400, 3)
    assert visitor.submit(page.form(action), reason="Now given").status == 200
    assert slipped.pending() == []


def test_a_held_configuration_is_shown_and_approved(drafted, monkeypatch):
    assert drafted.decide("approve", "--all").status == 0
    drafted.configure("tariffs.toml", "= 51.0", replacing="= 5.0")
    visitor = Visitor(drafted)
    untried = visitor.open("/pending")
    assert "/approve" not in [form.action for form in untried.forms]  # It has a flag.
    drafted.run("2005-12-01T10:00")
    with monkeypatch.context() as patched:
        patched.delattr("daemon.queries.pending.trial_of")  # The pass has tried it already.
        item = visitor.follow(untried, "tariffs.toml line 3: pence_per_kwh 5.0 → 51.0")
    assert ["SUPA, November 2005", "£61,200.00", "£624,240.00", "+£563,040.00"] in item.rows
    assert SLIP in visitor.submit(item.form("/approve"), reason="Agreed").text


def test_a_flagged_file_is_confirmed(slipped):
    again = slipped.send("readings.csv", readings(MA=25000, MB=50), "2005-12-02T10:00")
    assert "undoes_correction" in slipped.standing()
    visitor = Visitor(slipped)
    page = visitor.follow(visitor.open("/"), f"receipt {again['receipt']}")
    page = visitor.submit(page.form("/confirm"), reason="The first was right")
    assert "Confirmed by aoife" in page.text
    assert "undoes_correction" not in slipped.standing()


def test_a_running_daemon_takes_the_decision(slipped):
    visitor = Visitor(slipped)
    with running(slipped, "2005-12-02T10:00"):
        assert "The daemon is running." in visitor.open("/").text
        page = visitor.submit(visitor.open("/received/3").form("/withdraw"), reason="A slip")
        assert "Withdrawn by aoife" in page.text
        assert [form for form in page.forms if form.method == "post"] == []
        wait_until(lambda: slipped.pending() == [])


def test_a_page_keeps_no_transaction_open_while_it_works(slipped, monkeypatch):
    working, open_ = issued.issued_working, []

    def watched(view, *place):
        open_.append(view.ledger.db.in_transaction)
        return working(view, *place)

    monkeypatch.setattr(issued, "issued_working", watched)
    assert Visitor(slipped).open("/issued/DAILY_002_SUPA_20051130.CSV/8").status == 200
    assert open_ == [False]
