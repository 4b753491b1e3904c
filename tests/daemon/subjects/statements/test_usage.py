"""The Interconnector Usage Charge (AP06 9)."""

from tests import files
from tests.harness import columns

HEADINGS = ("invoice", "type", "due_date", "from", "period", "kwh", "amount", "currency")


def test_exports_above_ltcce_are_invoiced_in_euro_for_each_direction(market):
    # NGEN holds 40 MW North–South, which is 20 MWh a period. STRD holds 20 MW South–North.
    trades = ("D1,1,NGEN,STRD,50,0,", "D1,2,NGEN,STRD,20,0,", "D1,3,NGEN,STRD,0,12.5,")
    market.drop("ntc.csv", files.ntc(300, 300))
    for party in ("NGEN", "STRD"):
        market.drop(*files.ians(party, *trades), party)
    market.run(files.BEFORE_GATE)
    market.run("2005-12-01T05:59")
    assert market.names("USAGE*") == []

    market.run("2005-12-01T06:00")
    north_south = ("SONI-000001", "invoice", "2005-12-15", "SONI")
    assert columns(market, "USAGE-NS_001_NGEN_200511.CSV", *HEADINGS) == [
        (*north_south, "1", "30000.000", "19.80", "EUR"),
        (*north_south, "", "", "19.80", "EUR"),
    ]
    south_north = ("TSO-000001", "invoice", "2005-12-15", "TSO", "3", "2500.000", "1.65", "EUR")
    assert columns(market, "USAGE-SN_001_STRD_200511.CSV", *HEADINGS)[0] == south_north
    assert len(market.names("USAGE*.CSV")) == 2

    working = market.command("explain", "USAGE-NS_001_NGEN_200511.CSV", "--period", 1).out
    assert "Interconnector Usage Charge = €19.8  [AP06 9.2]" in working
    assert "IANS_001_NGEN_20051109.CSV line 2" in working

    # A cut to 60 MW leaves 10 MWh above the LTCCE, so 20 MWh are credited.
    market.send("cut.csv", files.ntc(60, 300, only=[1]), "2005-12-02T09:00")
    credit = (
        "SONI-000002",
        "credit_note",
        "2005-12-16",
        "SONI",
        "1",
        "-20000.000",
        "-13.20",
        "EUR",
    )
    assert columns(market, "USAGE-NS_002_NGEN_200511.CSV", *HEADINGS)[0] == credit

    # VAT for every other charge adds none here, but a rate for this direction does.
    vat = "[[vat_rates]]\nfrom = 2005-04-01\npercent"
    market.configure("tariffs.toml", f'{vat} = 17.5\n{vat} = 20\napplies_to = "usage_ns"')
    market.run("2005-12-02T10:00")
    assert columns(market, "USAGE-NS_003_NGEN_200511.CSV", "description", "amount") == [
        ("VAT: €6.60 at 20% is €1.32", "1.32"),
        ("Total", "1.32"),
    ]
    assert market.names("USAGE-SN_002_*") == []
