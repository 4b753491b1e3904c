"""Moyle's charges as invoices, and capacity that was bought before the site began."""

import json

from tests.daemon.subjects.moyle.making import bid, nomination
from tests.daemon.subjects.statements.one_day import BASE_RATE, STATED, VAT, OneDay
from tests.harness import codes, columns

AUCTION = """
[rpi]
2004-10 = 200
2005-10 = 210
[auctions.2006]
starts = 2006-01-01
reserve_price = 1000
reserve_month = "2004-10"
index_month = "2004-10"
bidders = ["SUPA"]
iterations = [{ closes = 2005-12-08T10:00:00, offered_mw = { import_1_year = 5 } }]
"""
HELD = """
[rpi]
2003-10 = 200
2004-10 = 210
[[capacity_held]]
party = "SUPA"
product = "import_2_year"
starts = 2004-04-01
mw = 10
price = 2000
index_month = "2003-10"
"""
PASSED = (
    '[[pass_through]]\nmonth = "2006-01"\nname = "TNUoS"\ndirection = "import"\namount_gbp = 200'
)
KIND = "INVOICE-MOYLE"


def test_a_months_charge_is_invoiced_corrected_and_followed_up(tmp_path):
    site = OneDay.make(tmp_path, BASE_RATE + VAT)
    site.configure("moyle.toml", AUCTION)
    bid(site, "2005-12-07T09:00", "A", "SUPA", one=[2000])
    site.stated()
    assert columns(site, f"{KIND}_001_SUPA_200601.CSV", "invoice", "from", "charge", "amount") == [
        ("MOYLE-000001", "MOYLE", "MOC", "10000.00"),
        ("MOYLE-000001", "MOYLE", "VAT", "1750.00"),
        ("MOYLE-000001", "MOYLE", "TOTAL", "11750.00"),
    ]
    site.configure("moyle.toml", PASSED)
    site.pay("2006-02-15", "MOYLE-000001,2006-02-15,1750")
    assert site.invoice(2, KIND) == {"MPT": "200.00", "VAT": "35.00", "TOTAL": "235.00"}
    site.run("2006-03-01T05:00")
    # 10,000 × 7% × 14 ÷ 365
    assert site.balances()["MOYLE-000001"] == "10026.85"
    assert len(site.names(f"{KIND}_*.PDF")) == 2
    assert "Bid price = 2000" in site.command("explain", f"{KIND}_001_SUPA_200601.PDF", "MOC").out
    assert site.command("verify").status == 0


def test_capacity_from_before_the_site_is_held_and_billed_once_approved(tmp_path):
    user = '[parties.GBGN]\nname = "Carrick Generation"\nside = "gb"'
    site = OneDay.make(tmp_path, parties=user, settings="[controls]")
    site.configure("moyle.toml", HELD)
    forms = (nomination("SUPA", "2006-01-31", SUPA=kwh) for kwh in (5001, 5000))
    acks = [site.send("n.csv", form, "2006-01-29T09:00", "SUPA") for form in forms]
    assert [codes(ack["reasons"]) for ack in acks] == [{"above_capacity"}, set()]
    site.run(STATED)
    (draft,) = json.loads(site.command("pending", "--json").out)
    # 10 MW at £2,000, × 210 ÷ 200 in its second year.
    assert (draft["effects"][0]["pounds"], site.names("CAPACITY_*_SUPA_*")) == ("21000.00", [])
    site.command("approve", draft["id"], "--reason", "Checked")
    assert site.names("CAPACITY_*_SUPA_*") == ["CAPACITY_001_SUPA_200601.CSV"]
    assert site.invoice(1, KIND)["TOTAL"] == "21000.00"
