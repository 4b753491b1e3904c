"""Scarcity, demand control and Replacement Reserve, from the inbox to the statements."""

import json
from datetime import date
from decimal import Decimal

from tests.daemon.subjects.balancing.small_market import by_period, files, later_files
from tests.daemon.subjects.balancing.test_daemon import alarms, charges, play, price

DAY, NOW = date(2023, 1, 16), "2023-01-17T09:00"
LATER = later_files(DAY)


def flagged(column):
    heading, row = files(DAY)["boalf.csv"].splitlines()
    return f"{heading},{column}\n{row},T\n"


def test_stor_sets_the_price_at_the_scarcity_price_and_is_paid_its_own(gb):
    play(gb, DAY, boalf=flagged("stor_flag"))
    assert gb.rows("GBPRICES_001_operator_*")[24]["warnings"] == "reserve_scarcity"
    paid = charges(gb, "GENCO", day=DAY)["CBM"]
    # The latest forecast counts, whichever comes first: 5% of £6,000.
    columns = "loss_of_load_probability,publish_time"
    for forecast in ("0.05,2023-01-16T11:00Z", "0.5,2023-01-16T08:00Z"):
        gb.send("lolp.csv", by_period(columns, forecast, day=DAY, periods=[25]), NOW)
    assert price(gb, 25, 2, DAY) == (300, 300, 20) and not gb.names("GBPRICES_003*")
    assert charges(gb, "GENCO", 2, DAY)["CBM"] == paid
    working = gb.command("explain", "GBPRICES_002_operator_20230116.CSV", "sbp", "--period", 25).out
    assert "BSC T3.14" in working and "lolp.csv line 2" in working
    gb.send("windows.csv", by_period("stor_window", "Y", day=DAY, periods=[36]), NOW)
    assert price(gb, 25, 3, DAY) == (100, 100, 20)


def test_demand_control_and_reserve_are_priced_and_the_charges_are_marked(gb):
    play(gb, DAY, boalf=flagged("rr_flag"), control=LATER["control.csv"])
    assert gb.rows("GBPRICES_001_operator_*")[24]["warnings"] == "replacement_reserve"
    gb.send("auction.csv", LATER["auction.csv"], NOW)
    ranked = [(r["id"], r["volume"], r["original_price"]) for r in gb.rows("GBSTACK_002_*")]
    assert ranked == [
        ("RR aggregate buy", "10", "0"),
        ("RR need met 1", "10", "85"),
        ("demand control 7", "50", "6000"),
    ]
    assert price(gb, 25, 2, DAY) == (6000, 6000, 70) and alarms(gb) == {"gb_not_built"}
    assert "CBM" not in charges(gb, "GENCO", day=DAY)
    again = json.loads(gb.command("price", *gb.outbox("operator/GBSTACK_002*"), "--json").out)
    assert (again["sbp"], again["warnings"]) == ("6000.00000", [])


def test_the_latest_revision_of_demand_control_counts_and_one_with_no_end_is_marked(gb):
    heading, row = LATER["control.csv"].splitlines()
    ended, begun = row, row.replace("2023-01-16T12:30:00Z", "")
    play(gb, DAY, control=f"{heading},revision_number\n{begun},1\n")
    assert [r["warnings"] for r in gb.rows("GBPRICES_001_operator_*")[23:25]] == [
        "",
        "demand_control",
    ]
    gb.drop("3.csv", f"{heading},revision_number\n{ended},3\n")
    gb.drop("then 2.csv", f"{heading},revision_number\n{ended.replace(',100,', ',900,')},2\n")
    gb.run(NOW)
    assert price(gb, 25, 2, DAY) == (6000, 6000, 70)


def test_a_gas_emergency_bid_is_paid_for_though_it_is_not_ranked(gb):
    play(gb, DAY, boalf=flagged("gas_emergency_flag").replace("2020,2020", "1960,1960"),
         bod=files(DAY)["bod.csv"].replace("20,20,1,60,55", "-20,-20,-1,60,55"))  # fmt: skip
    assert price(gb, 25, day=DAY) == (40, 40, 0)
    # 10 MWh at £55, times a multiplier of 1 − 45% × 25 ÷ 1,000.
    assert Decimal(charges(gb, "GENCO", day=DAY)["CBM"]) == Decimal("543.81")


def test_a_site_names_its_winter_contingency_units(gb):
    gb.configure(
        "tieline.toml", '[[rules]]\nfrom = 2022-11-01\nwinter_contingency_units = ["T_GEN-1"]'
    )
    play(gb, DAY)
    assert price(gb, 25, day=DAY) == (99_999, 99_999, 20)
