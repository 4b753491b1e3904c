"""Inputs that are missing, unusual or withdrawn. GENA's U1 nominates 40,000 kWh in period 5."""

import json
from decimal import Decimal

import pytest

from market.settlement.rules import SettlementRules
from market.settlement.unusual import despatch_doubt, price_doubt
from tests.daemon.subjects.statements.one_day import DAY, STATED, OneDay, readings
from tests.files import lines, unit_nomination
from tests.harness import codes, columns

GENERATOR = """
[parties.GENA]
name = "Generator A"
side = "north"
roles = ["generator"]
[units.U1]
owner = "GENA"
fuel = "oil_1"
works_adjustment = 1
heat_rate = 0.01
"""
PRICES = lines("index,date,value", "oil_1,2005-11-28,300", "usd_per_gbp,2006-01-31,1.5")
RULES = SettlementRules()


def despatch(kwh):
    rows = (f"U1,{DAY},{n},{kwh if n == 5 else 0}" for n in range(1, 49))
    return lines("unit,trading_day,period,despatched_kwh", *rows)


def daily(site, party):
    return columns(
        site, site.names(f"DAILY_*_{party}_20060131.CSV")[-1], "charge", "amount_gbp", "estimated"
    )


@pytest.fixture(scope="module")
def nominated(tmp_path_factory):
    meters = ["MU,unit,U1,,,2005-04-01,"]
    site = OneDay.make(tmp_path_factory.mktemp("oil"), meters=meters, parties=GENERATOR)
    form = unit_nomination("GENA", "U1", "SUPA", {5: "40000,40000"}, DAY)
    assert site.send("u1.csv", form, "2006-01-30T09:00", "GENA")["status"] == "accepted"
    return site


@pytest.fixture
def site(nominated, tmp_path):
    return nominated.copy(tmp_path / "site")


def test_with_no_reading_ever_demand_is_the_nomination(site):
    site.run("2006-02-21T09:00")
    assert (daily(site, "SUPA"), site.names("SELFBILL_*")) == ([], [])
    # System Charges of 1p on the 40,000 kWh.
    assert site.invoice(1) == {"SSC": "400.00", "TOTAL": "400.00"}
    working = site.command("explain", "STATEMENT_001_SUPA_200601.CSV", "SSC", "--period", 5).out
    assert "no reading, and no earlier one" in working


def test_part_of_an_oil_month_is_an_estimate_and_each_withdrawal_is_put_right(site):
    prices = site.send("prices.csv", PRICES, STATED)
    despatched = site.send("despatch.csv", despatch(30_000), STATED)
    assert despatched["understood"] == {
        "trading_day": "Tuesday 31 Jan 2006",
        "total U1": "30,000 kWh in 48 periods",
    }
    metered = site.send("read.csv", readings(MU=30_000, MA=50_000), STATED)
    # 10,000 × 0.01 × 300 ÷ 43 ÷ 1.5
    assert daily(site, "GENA") == [("UNDP", "465.12", "Y")]
    assert site.names("INVOICE_*_GENA_*") == []

    def withdraw(ack):
        assert site.command("withdraw", ack["receipt"], "--reason", "Wrong file").status == 0
        return daily(site, "GENA")

    assert withdraw(prices) == [("UNDP", "0.00", "Y")]
    assert "fuel_price_missing" in site.command("status", "--json").out
    # It is then taken to have been despatched at its nomination, and to be 10,000 kWh short.
    assert withdraw(despatched) == [("UMC", "400.00", "Y")]
    assert (withdraw(metered), daily(site, "SUPA")) == ([], [])
    assert site.command("verify").status == 0


def test_an_unusual_value_flags_only_the_bills_that_it_bears_on(site):
    site.configure("tieline.toml", "[controls]")
    for name, content in (("p", PRICES), ("d", despatch(30_000)), ("r", readings(MU=30_000, MA=1))):
        site.drop(f"{name}.csv", content)
    assert not any(ack["warnings"] for ack in site.run(STATED))
    now = "2006-02-21T09:00"
    slips = [
        site.send("d.csv", despatch(300_000), now),
        site.send("p.csv", lines("index,date,value", "oil_1,2005-11-29,3000"), now),
        site.send("f.csv", lines("index,date,value", "gas,2006-12-02,50"), now),
    ]
    assert [codes(ack["warnings"]) for ack in slips] == [{"unusual_value"}] * 3
    flagged = {
        draft["summary"][:4]: [each["receipt"] for each in draft["flags"] if "receipt" in each]
        for draft in json.loads(site.command("pending", "--json").out)
    }
    assert flagged == {"GENA": [ack["receipt"] for ack in slips[:2]], "SUPA": []}
    assert site.send("d.csv", despatch(30_001), now)["warnings"] == []
    assert sum(each["code"] == "unusual_value" for each in site.alarms()) == 2


@pytest.mark.parametrize(
    ("kwh", "earlier", "usual", "is_doubtful"),
    [
        (30_000, [0], 0, False),  # Started up.
        (0, [30_000], 30_000, False),  # Stopped.
        (30_000, [2_000], 35_000, False),  # Within its usual range.
        (3_000, [30_000], 0, True),
        (30, [], 30_000, True),  # MWh.
        (30_000_000, [], 0, True),
    ],
)
def test_which_despatch_is_unusual(kwh, earlier, usual, is_doubtful):
    kwh, usual = Decimal(kwh), Decimal(usual)
    doubt = despatch_doubt(kwh, [*map(Decimal, earlier)], usual, kwh, RULES)
    assert bool(doubt) is is_doubtful


@pytest.mark.parametrize(
    ("index", "value", "recent", "is_doubtful"),
    [
        ("gas", "255", "55 58 60", False),  # A cold snap.
        ("gas", "0.55", "55 58 60", True),
        ("gas", "0.55", "", True),  # Pounds, with nothing earlier to go by.
        ("gas", "55", "0.55", False),
        ("usd_per_gbp", "0.57", "", True),
        ("gas", "57", "55 58 600", False),  # The day after a slip.
        ("usd_per_gbp", "0.57", "1.75", True),  # Upside down.
    ],
)
def test_which_price_is_unusual(index, value, recent, is_doubtful):
    doubt = price_doubt(index, Decimal(value), [], [*map(Decimal, recent.split())], RULES)
    assert bool(doubt) is is_doubtful


def test_a_first_despatch_is_compared_with_the_nomination(site):
    now = "2006-02-01T09:00"
    (warning,) = site.send("mw.csv", despatch(80), now)["warnings"]
    assert "nominated up to 40,000 kWh" in warning["message"]
    assert site.send("kwh.csv", despatch(40_000), now)["warnings"] == []


def test_availability_is_compared_with_the_capacity(site):
    site.configure("parties.toml", "[units.U1]\ncapacity_mw = 100", replacing="[units.U1]")
    table = lines("unit,trading_day,period,available_mw", f"U1,{DAY},5,100", f"U1,{DAY},6,1000")
    warnings = site.send("a.csv", table, "2006-01-30T10:00")["warnings"]
    assert [(each["code"], each["line"]) for each in warnings] == [("unusual_value", 3)]
