"""Elexon's downloads in the inbox, as they come."""

from datetime import date
from decimal import Decimal

import pytest

from tests.daemon.subjects.balancing.small_market import ACCEPTANCE_COLUMNS, LEVELS
from tests.daemon.subjects.balancing.test_daemon import alarms, price
from tests.harness import codes

LATER = "2026-08-01T09:00"


def send(market, shared, *names):
    for name in names:
        market.drop(name, (shared / "data" / "bmrs" / name).read_bytes())
    acks = market.run(LATER)
    assert [(ack["reasons"], ack["warnings"]) for ack in acks] == [([], [])] * len(names)
    return acks


def test_bmrs_files_of_the_whole_market_give_elexons_price(bare, shared):
    send(bare, shared, "PhysicalData_20220319_27.csv", "BidOfferData_20220319_27.csv")
    [row] = bare.rows("GBPRICES_001_operator_20220319.CSV")
    assert (row["settlement_period"], row["sbp"], row["warnings"]) == ("27", "-90.32000", "")
    assert round(Decimal(row["niv"]), 4) == Decimal("-698.7877")


def test_the_next_periods_acceptances_leave_the_first_period_as_it_was(bare, shared):
    send(bare, shared, "pn_2017-08-06_01-02.csv", "boalf_2017-08-06_01.csv")
    send(bare, shared, "boalf_2017-08-06_02.csv")
    day = date(2017, 8, 6)
    assert price(bare, 1, 1, day)[2] == price(bare, 1, 2, day)[2] == Decimal("293.156109")
    assert "gb_no_bid_offer_data" in alarms(bare)
    again = (shared / "data" / "bmrs" / "boalf_2017-08-06_01.csv").read_bytes()
    assert bare.send("again.csv", again, LATER)["status"] == "duplicate"


def test_insights_adjustments_system_prices_and_stack_item(bare, shared):
    names = ("disbsad_2023-01-21", "disebsp_2025-10-26", "disebsp_2026-03-29")
    acks = send(bare, shared, *(f"{each}.json" for each in (*names, "stack_item_2026-07-10_20")))
    assert [ack["understood"]["settlement_days"] for ack in acks] == [
        "Saturday 21 Jan 2023 (periods 1-48)",
        "Sunday 26 Oct 2025 (periods 1-50)",
        "Sunday 29 Mar 2026 (periods 1-46)",
        "Friday 10 Jul 2026 (period 20)",
    ]


def acceptance(*rows):
    """Rows of one Acceptance, each as its two times and its MW."""
    lines = (
        f"A,2021-01-15T{a}Z,2021-01-15T{b}Z,{mw},{mw},7,2021-01-15T11:55Z" for a, b, mw in rows
    )
    return "\n".join([ACCEPTANCE_COLUMNS, *lines, ""])


A, B, C, D = (
    ("12:00", "12:10", 60),
    ("12:10", "12:40", 60),
    ("12:40", "12:50", 60),
    ("13:00", "13:10", 60),
)


@pytest.mark.parametrize(
    ("first", "second", "nivs", "warned"),
    [
        ([A, B], [B, C], [30, 20], set()),
        ([B, C], [A, B], [30, 20], set()),
        # No download has A without B, so this one drops B.
        ([A, B], [A], [10], {"shortened"}),
        ([A, B], [("12:10", "12:40", 120), C], [50, 30], {"partly_replaced"}),
        ([A], [D], [30, 30], {"gap"}),
    ],
)
def test_a_later_file_replaces_only_the_rows_that_it_covers(bare, first, second, nivs, warned):
    notified = (
        f"A,2021-01-15T{a}Z,2021-01-15T{b}Z,0,0"
        for a, b in (("12:00", "12:30"), ("12:30", "13:00"))
    )
    bare.drop("pn.csv", "\n".join([LEVELS, *notified, ""]))
    bare.drop("first.csv", acceptance(*first))
    bare.run(LATER)
    assert codes(bare.send("second.csv", acceptance(*second), LATER)["warnings"]) == warned
    assert [Decimal(row["niv"]) for row in bare.rows("GBPRICES_002_operator_*")] == nivs
