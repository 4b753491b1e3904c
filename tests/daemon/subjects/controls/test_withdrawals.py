"""A file can be taken back, and an old one that comes again is noticed."""

import pytest

from tests.harness import codes
from tests.two_suppliers import MONTH_END, Suppliers, readings


@pytest.fixture
def site(tmp_path):
    return Suppliers(tmp_path / "site").billed()


def test_what_stood_before_a_withdrawn_file_stands_again(site):
    slip = site.send("slip.csv", readings(periods=[5], MA=2500000), MONTH_END)
    # 2,475,000 kWh too many, at 1.02 × 5p.
    assert site.effects() == [("SUPA", "126225.00")]
    assert site.decide("withdraw", slip["receipt"]).status == 0
    assert (site.pending(), len(site.invoices()), site.standing()) == ([], 2, set())
    assert site.rows("DAILY_003_SUPA_20051130.CSV") == site.rows("DAILY_001_SUPA_20051130.CSV")
    assert (
        "withdrawn by Aoife"
        in site.command("explain", "DAILY_003_SUPA_20051130.CSV", "--line", 2).out
    )
    assert site.command("verify").status == 0


def test_a_withdrawal_without_controls_is_credited_with_its_cause(tmp_path):
    site = Suppliers(tmp_path / "site", controls="").read()
    slip = site.send("slip.csv", readings(periods=[5], MA=26000), MONTH_END)
    site.decide("withdraw", slip["receipt"])
    assert list(site.invoices().values()) == ["61200.00", "51.00", "-51.00", "122.40"]
    assert "withdrew receipt 2" in site.rows("CHANGES_002_SUPA_200511.CSV")[1]["cause"]


def test_a_day_whose_only_file_is_withdrawn_goes_back_to_estimates(site):
    site.decide("withdraw", 1)
    assert site.effects() == [("SUPA", "-61200.00"), ("SUPB", "-122.40")]
    assert "estimated" in site.flags()
    again = site.send("readings.csv", readings(MA=25000, MB=50), MONTH_END)
    assert (again["status"], "undoes_correction" in codes(again["warnings"])) == ("accepted", True)
    assert site.pending() == []


def test_a_file_is_a_duplicate_again_once_its_correction_is_withdrawn(site):
    site.decide("withdraw", site.send("fix.csv", readings(MB=26), MONTH_END)["receipt"])
    assert site.send("again.csv", readings(MA=25000, MB=50), MONTH_END)["status"] == "duplicate"


def test_an_old_file_that_undoes_a_correction_is_flagged_until_it_is_confirmed(site):
    site.send("fix.csv", readings(MA=24000), MONTH_END)
    site.decide("approve", "--all")
    old = site.send("old.csv", readings(MA=25000, MB=50), MONTH_END)
    assert codes(old["warnings"]) == site.flags() == site.standing() == {"undoes_correction"}
    assert site.decide("confirm", old["receipt"]).status == 0
    assert (site.flags(), site.standing(), site.effects()) == (set(), set(), [("SUPA", "2448.00")])


@pytest.mark.parametrize(
    ("receipt", "said"), [(99, "no receipt"), (2, "itself an approval"), (3, "not accepted")]
)
def test_what_cannot_be_withdrawn_is_refused(site, receipt, said):
    site.send("junk.csv", "a,b", MONTH_END)
    result = site.decide("withdraw", receipt)
    assert (result.status, said in result.err) == (1, True)


def test_a_partys_own_form_is_not_withdrawn(market):
    market.play(until="20051026T160000")
    own = next(
        ack for ack in market.acks() if ack["kind"] == "ians" and ack["status"] == "accepted"
    )
    result = market.command("withdraw", own["receipt"], "--reason", "Slip")
    assert (result.status, "tieline reject" in result.err) == (1, True)
