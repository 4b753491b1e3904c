"""A whole Trading Year, 2005/06, and the first day of the next.

The Peak Settlement Periods are 16:00 to 19:00 on the weekdays of November to February. Less 26 and
27 December and 2 January, that is 22 + 20 + 21 + 20 = 83 days, and 498 periods.

NSUP lacks 1,020 kWh in one of them each day, and twice that in December. Its Demands add up to
63 × 2,040 + 20 × 4,080 = 210,120 kW. The average, less 20 kW of load management, is 401.9277… kW,
and at £30 the year's charge is £12,057.83.
"""

from collections import Counter
from decimal import Decimal

import pytest

import tieline
from market.calendar.months import Month
from tests.daemon.subjects.statements.small_market import (
    amounts,
    readings,
    small_market,
    takes_part,
)
from tests.files import lines
from tests.harness import codes, columns

RATES = """
[[peak_periods]]
days = "weekdays"
months = [11, 12, 1, 2]
start = "16:00"
end = "19:00"

[[capacity_rates]]
from = 2005-04-01
pounds_per_kw = 30

[[capacity_rates]]
from = 2006-04-01
pounds_per_kw = 32

[[capacity_estimates]]
party = "NSUP"
from = 2005-04-01
to = 2006-03-31
pounds = 10050.50

[[capacity_estimates]]
party = "NVOL"
from = 2005-04-01
to = 2006-03-31
pounds = 1000

[[load_management_reductions]]
party = "NSUP"
from = 2005-04-01
kw = 20
"""
YEAR = [Month.named("2005-04").plus(n) for n in range(12)]


def name(party, month, version=1):
    return f"STATEMENT_{version:03}_{party}_{month.first:%Y%m}.CSV"


@pytest.fixture(scope="module")
def year(tmp_path_factory):
    market = small_market(tmp_path_factory.mktemp("year"), "2005-04-01", RATES)
    takes_part(market, "NVOL", "from = 2006-03-29\nto = 2006-03-31")
    market.configure("meters.csv", "110,,2006-03-29,2006-03-31", replacing="110,,2003-04-01,")
    takes_part(market, "NSUP", "to = 2006-04-01")
    market.configure("tieline.toml", "[controls]")
    market.flags = set()

    def send(name, content, now):
        """Each month is approved as soon as it is drafted."""
        market.flags |= codes(market.send(name, content, now)["warnings"])
        while drafts := tieline.Site(market.root).pending():
            market.flags |= {flag.code for each in drafts for flag in each.flags}
            approvals = (f"approve,{each.id},Aoife,Seen" for each in drafts)
            market.send("approve.csv", lines("control,target,by,reason", *approvals), now)

    for month in YEAR:
        shop = 2000 if month.first.month == 12 else 1000
        content = readings(str(month.first), str(month.last), SHOP=shop)
        send(f"{month}.csv", content, f"{month.plus(1)}-08T09:00")
    send("mill.csv", readings("2006-03-29", "2006-03-31", MILL=333), "2006-04-09T09:00")
    send("april.csv", readings("2006-04-01", "2006-04-01", SHOP=1000), "2006-05-08T09:00")
    return market


def test_an_ordinary_year_is_flagged_only_for_the_vat_and_addresses_that_it_lacks(year):
    assert year.flags == {"incomplete"}


def test_instalments_and_reconciliation_add_up_to_the_years_charge(year):
    months = [amounts(year, name("NSUP", month), "month") for month in YEAR]
    # 3% of £10,050.50 is £301.515, and 19% is £1,909.595.
    assert [each["MCC"] for each in months] == ["301.52"] * 7 + ["1909.60"] * 4 + ["301.52"]
    assert [each.get("MCR") for each in months] == [None] * 11 + ["2007.27"]
    billed = sum(Decimal(each["MCC"]) + Decimal(each.get("MCR", 0)) for each in months)
    assert billed == Decimal("12057.83")


def test_a_party_that_never_lacked_is_refunded_on_its_own_invoice(year):
    # 333 × 1.02 kWh at 0.8p is £2.72 a day. It had three days, and paid one instalment.
    assert columns(year, "SELFBILL_001_NVOL_200603.CSV", "charge", "amount") == [
        ("SSP", "8.16"),
        ("MCR", "30.00"),
        ("TOTAL", "38.16"),
    ]
    assert columns(year, "INVOICE_001_NVOL_200603.CSV", "amount")[-1] == ("30.00",)


def test_the_next_year_is_estimated_from_this_ones_peak_demand(year):
    # 3% of 401.9277… kW at £32.
    assert amounts(year, "STATEMENT_001_NSUP_200604.CSV", "month")["MCC"] == "385.85"


@pytest.mark.parametrize(
    ("party", "charge", "months"), [("NSUP", "SMC", YEAR), ("NVOL", "SSP", YEAR[-1:])]
)
def test_every_monthly_total_is_the_sum_of_its_daily_lines(year, party, charge, months):
    for month in months:
        daily = map(year.rows, year.names(f"DAILY_001_{party}_{month.first:%Y%m}??.CSV"))
        added = str(sum(Decimal(row["amount_gbp"]) for rows in daily for row in rows))
        for level in ("period", "day", "month"):
            assert amounts(year, name(party, month), level)[charge] == added


def test_each_series_of_invoices_has_no_gap(year):
    files = year.names("INVOICE_*.CSV") + year.names("SELFBILL_*.CSV")
    numbers = Counter(year.rows(each)[0]["invoice"] for each in files)
    expected = [f"NIE-{n:06}" for n in range(1, 15)] + ["SB-NVOL-000001", "SB-NSUP-000001"]
    assert numbers == Counter(expected)


def test_a_corrected_peak_replaces_march_but_not_the_next_years_instalment(year):
    # 498 kWh more, at 1.02, is 2.04 kW more on average, which is £61.20.
    year.send("late.csv", readings("2006-02-01", "2006-02-01", SHOP=1498), "2006-05-09T09:00")
    site = tieline.Site(year.root)
    site.approve([each.id for each in site.pending()], by="Aoife", reason="Seen")
    assert amounts(year, name("NSUP", YEAR[-1], 2), "month")["MCR"] == "2068.47"
    (cause,) = [r for r in year.rows("CHANGES_001_NSUP_200603.CSV") if r["level"] == "cause"]
    assert (cause["file"], cause["difference_gbp"]) == ("late.csv", "61.20")
    assert year.names("STATEMENT_002_NSUP_200604.*") == []

    working = year.command("explain", name("NSUP", YEAR[-1], 2), "MCR", "--depth", 3).out
    assert "Chargeable Peak Demand = 403.967710843… kW  [ISC 17.3]" in working
    assert "Capacity Rate = 30 £/kW  [ISC 17.2, from 2005-04-01]" in working
