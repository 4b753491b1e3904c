"""From the inbox to the outbox. The market's figures are worked in small_market.py."""

import json
from datetime import date, timedelta
from decimal import Decimal

import pytest

from tests.daemon.subjects.balancing.small_market import (
    ACCEPTANCE_COLUMNS,
    DAY,
    by_period,
    files,
    half_hours,
)
from tests.harness import codes

NEXT_DAY = "2010-01-16T09:00"
STACK = "side,id,acceptance_id,pair_id,cadl_flag,so_flag,stor_flag,original_price,volume,tlm\n"


def play(gb, day=DAY, now=None, without=(), **more):
    for name, content in (files(day) | {f"{k}.csv": v for k, v in more.items()}).items():
        if name not in without:
            gb.drop(name, content)
    acks = gb.run(now or f"{day + timedelta(days=1)}T09:00")
    assert [(ack["reasons"], ack["warnings"]) for ack in acks] == [([], [])] * len(acks)


def charges(gb, party, version=1, day=DAY):
    rows = gb.rows(f"GBCHARGES_{version:03}_{party}_{day:%Y%m%d}.CSV")
    return {row["charge"]: row["debit_gbp"] for row in rows if Decimal(row["debit_gbp"])}


def price(gb, period, version=1, day=DAY):
    rows = gb.rows(f"GBPRICES_{version:03}_operator_{day:%Y%m%d}.CSV")
    [row] = [row for row in rows if row["settlement_period"] == str(period)]
    return Decimal(row["sbp"]), Decimal(row["ssp"]), Decimal(row["niv"])


def alarms(gb):
    return {each["code"] for each in gb.alarms() if each["code"].startswith("gb_")}


def test_a_day_is_priced_and_settled(gb):
    play(gb)
    assert (price(gb, 24), price(gb, 25)) == ((40, 40, 0), (80, 40, 20))
    # Paid 0.99 × £1,600; 10 MWh × (£100 − £80) × 0.99 taken back; 19.8 MWh short at £80.
    assert charges(gb, "GENCO") == {
        "CBM": "-1584.00",
        "CND": "198.00",
        "CAEI": "1584.00",
        "RCRC": "-704.00",
        "NET": "-506.00",
    }
    # The residual of £1,584 is shared 990 : 1,113.75 : 118.8 : 4.95.
    assert [charges(gb, party)["NET"] for party in ("SUPCO", "TRADER", "MOYLECO")] == [
        "-792.00",
        "-84.48",
        "-3.52",
    ]
    assert charges(gb, "GRID") == {"CSOBM": "1386.00", "NET": "1386.00"}
    assert gb.rows("GBSUMMARY_001_*")[-1]["debit_gbp"] == "0.00"
    assert not alarms(gb)


def test_a_party_sees_only_its_own_figures_and_the_prices(gb):
    play(gb)
    own = gb.outbox("SUPCO/*")
    assert [path.name.split("_")[0] for path in own] == ["GBCHARGES", "GBDETAIL", "GBPRICES"]
    assert not any(word in path.read_text() for path in own for word in ("GEN", "TRAD", "MOYL"))
    assert not gb.outbox("NGEN/GB*")


def test_a_correction_reissues_only_what_it_changes(gb):
    play(gb)
    both = ("GENCO,production,970.2", "SUPCO,consumption,-1093.95")
    gb.send("c.csv", by_period("party,account,contract_mwh", *both, periods=[25]), NEXT_DAY)
    assert gb.names("GB*_002_*") == [
        f"{kind}_002_{party}_20100115.CSV"
        for party in ("GENCO", "SUPCO")
        for kind in ("GBCHARGES", "GBDETAIL")
    ] + ["GBSUMMARY_002_operator_20100115.CSV"]
    assert charges(gb, "SUPCO", 2) == {"CAEI": "1584.00", "RCRC": "-792.00", "NET": "792.00"}


def test_every_version_is_explained_and_replayed(gb):
    play(gb)
    gb.send("bod2.csv", files()["bod.csv"].replace(",100,95", ",120,95"), NEXT_DAY)

    def explained(name, *picked):
        result = gb.command("explain", f"{name}_20100115.CSV", *picked)
        assert result.status == 0, result.err
        return result.out

    first = explained("GBDETAIL_001_GENCO", "CND", "--period", 25)
    assert "10 × greater of (100 − 80, 0) × 0.99" in first and "bod.csv line 51" in first
    assert "10 × greater of (120 − 90, 0) × 0.99" in explained("GBDETAIL_002_GENCO", "CND")
    assert "= 1584 ÷ 19.8" in explained("GBPRICES_001_operator", "sbp", "--period", 25)
    assert "BSC T4.10.4" in explained("GBCHARGES_001_SUPCO", "NET")
    for kind in ("GBDETAIL", "GBPRICES"):
        assert "T_GEN-1" not in explained(f"{kind}_001_SUPCO", "--period", 25)
    assert gb.command("verify").status == 0


def test_nothing_is_settled_until_the_day_has_ended(gb):
    play(gb, now="2010-01-15T23:59:59")
    assert not gb.names("GB*") and not alarms(gb)
    gb.run("2010-01-16T00:00:00")
    assert charges(gb, "GRID")["NET"] == "1386.00"


@pytest.mark.parametrize(
    ("name", "code", "issued"),
    [
        ("metered.csv", "gb_no_metering", set()),
        ("demand.csv", "gb_no_metering", set()),
        ("moyle.csv", "gb_no_metering", set()),
        ("contracts.csv", "gb_no_contracts", {"GBPRICES"}),
        ("index.csv", "gb_no_market_index", {"GBPRICES", "GBCHARGES", "GBDETAIL"}),
        ("bod.csv", "gb_no_bid_offer_data", {"GBPRICES", "GBCHARGES", "GBDETAIL"}),
        ("pn.csv", "gb_no_notification", {"GBPRICES", "GBCHARGES", "GBDETAIL"}),
    ],
)
def test_what_is_missing_raises_an_alarm_until_it_comes(gb, name, code, issued):
    play(gb, without=[name])
    assert alarms(gb) == {code}
    assert {path.name.split("_")[0] for path in gb.outbox("GENCO/*")} == issued
    gb.send(name, files()[name], NEXT_DAY)
    assert not alarms(gb)
    assert charges(gb, "GENCO", len(gb.outbox("GENCO/GBCHARGES*")))["NET"] == "-506.00"


@pytest.mark.parametrize(
    ("day", "count", "noon_utc"), [(date(2010, 3, 28), 46, 25), (date(2010, 10, 31), 50, 27)]
)
def test_days_on_which_the_clocks_change(gb, day, count, noon_utc):
    play(gb, day)
    assert len(gb.rows("GBPRICES_001_GENCO_*")) == count
    assert price(gb, noon_utc, day=day) == (80, 40, 20)
    assert charges(gb, "GENCO", day=day)["NET"] == "-506.00"


def test_an_acceptance_across_midnight_is_one_acceptance(gb):
    def part(start, end):
        return f"{ACCEPTANCE_COLUMNS}\nT_GEN-1,{start},{end},1992,1992,8,2010-01-15T23:50Z\n"

    play(gb, late=part("2010-01-15T23:55Z", "2010-01-16T00:00Z"))
    assert gb.rows("GBSTACK_001_*")[-1]["cadl_flag"] == "Y"
    gb.send("rest.csv", part("2010-01-16T00:00Z", "2010-01-16T00:10Z"), NEXT_DAY)
    assert (price(gb, 48), price(gb, 48, 2)) == ((40, 40, 1), (60, 40, 1))


def test_an_acceptance_can_be_shortened_with_a_warning_or_withdrawn(gb):
    play(gb)
    ack = gb.send("b.csv", files()["boalf.csv"].replace("12:30", "12:15"), NEXT_DAY)
    assert codes(ack["warnings"]) == {"shortened"}
    assert price(gb, 25, 2) == (80, 40, 10)
    heading, row = files()["boalf.csv"].splitlines()
    gb.send("w.csv", f"{heading},withdrawn\n{row},Y\n", NEXT_DAY)
    assert price(gb, 25, 3) == (40, 40, 0)


def test_an_acceptance_number_used_again_next_day_is_another_acceptance(gb):
    play(gb, again=files(DAY + timedelta(days=1))["boalf.csv"])
    assert charges(gb, "GENCO")["CBM"] == "-1584.00"
    ack = gb.send("b.csv", files()["boalf.csv"].replace("11:55", "11:56"), NEXT_DAY)
    assert codes(ack["warnings"]) == {"reissued"}


def test_a_correction_replaces_what_it_overlaps_across_midnight(gb):
    def part(start):
        return f"{ACCEPTANCE_COLUMNS}\nT_GEN-1,{start},2010-01-16T00:20Z,1992,1992,8,{DAY}T23:30Z\n"

    play(gb, late=part("2010-01-15T23:40Z"))
    gb.send("later.csv", part("2010-01-16T00:05Z"), NEXT_DAY)
    # 12 MW for the day's last 20 minutes, and then for none of them.
    assert (price(gb, 48), price(gb, 48, 2)) == ((60, 40, 4), (40, 40, 0))


def test_adjustments_services_and_reallocations(gb):
    def noon(columns, row):
        return by_period(columns, row, periods=[25])

    play(
        gb,
        actions=noon("id,price,volume,so_flag", "1,,19.8,N"),
        adjusters=noon("buy_price_adjustment,sell_price_adjustment", "5,0"),
        services=noon("bm_unit,balancing_services_mwh", "T_GEN-1,-10"),
        moved=noon("bm_unit,subsidiary_party,fixed_mwh,percentage", "T_GEN-1,TRADER,1,10"),
    )
    assert price(gb, 25) == (85, 40, Decimal("39.8"))
    assert "CND" not in charges(gb, "GENCO")
    # ((1,000 − 10) × 10% + 1) × 0.99 = 99 MWh long, at £40.
    assert charges(gb, "TRADER")["CAEI"] == "-3960.00"
    working = gb.command("explain", "GBDETAIL_001_TRADER_20100115.CSV", "CAEI").out
    assert "((1000 − 10) × 10 ÷ 100 + 1) × 0.99" in working and "acceptance" not in working
    # (9.9 × £60 + 9.9 × £100 + 19.8 × £80) ÷ 39.6, from the issued stack alone.
    again = gb.command("price", *gb.outbox("operator/GBSTACK*"), "--market-price", 40, "--json")
    assert (json.loads(again.out)["sbp"], again.err) == ("80.00000", "")


def test_statements_wait_while_more_than_a_whole_unit_is_reallocated(gb):
    def moved(party, percentage):
        columns = "bm_unit,subsidiary_party,fixed_mwh,percentage"
        return by_period(columns, f"T_GEN-1,{party},0,{percentage}", periods=[1])

    play(gb, first=moved("TRADER", 60), second=moved("SUPCO", "40.001"))
    assert alarms(gb) == {"gb_over_reallocated"}
    assert any("T_GEN-1 (period 1)" in each["message"] for each in gb.alarms())
    assert gb.outbox("operator/GBPRICES*") and not gb.outbox("*/GBCHARGES*")
    gb.send("corrected.csv", moved("SUPCO", 40), NEXT_DAY)
    assert alarms(gb) == set()
    # 1,000 × 60% × 0.99 = 594 MWh long, at £40.
    assert charges(gb, "TRADER")["CAEI"] == "-23760.00"


def test_a_supplier_is_estimated_from_the_week_before_until_its_demand_comes(gb):
    later = DAY + timedelta(days=7)
    play(gb, take=by_period("gsp_group,take_mwh", "_A,2000"))
    play(
        gb,
        later,
        without=["demand.csv"],
        take=by_period("gsp_group,take_mwh", "_A,2000", day=later),
    )
    gb.send("demand.csv", files(later)["demand.csv"], "2010-01-24T09:00")
    interim, final = (gb.rows(f"GBCHARGES_00{n}_SUPCO_20100122.CSV")[-1] for n in (1, 2))
    assert (interim["debit_gbp"], interim["estimated"]) == ("-792.00", "Y")
    assert (final["debit_gbp"], final["estimated"]) == ("-792.00", "N")


def test_a_site_can_change_a_parameter(gb):
    gb.configure("tieline.toml", "[[rules]]\nfrom = 2010-01-01\npar = 10")
    play(gb)
    assert price(gb, 25) == (100, 40, 20)


def test_a_published_stack_stands_in_for_a_periods_acceptances(gb):
    play(gb)
    gb.send("stack_2010-01-15_25.csv", f"{STACK}offer,T_GEN-1,7,1,N,N,N,70,10,0.99\n", NEXT_DAY)
    assert price(gb, 25, 2) == (70, 40, 10)
    assert charges(gb, "GENCO", 2)["CBM"] == "-693.00"
    rows = "offer,T_GEN-1,7,1,N,N,N,70,10,\noffer,1,,,N,N,N,100,10,\n"
    gb.send("stack_2010-01-15_25.csv", STACK + rows, NEXT_DAY)
    # With no multiplier in the stack, T2's applies: (9.9 × £70 + 10 × £100) ÷ 19.9.
    assert price(gb, 25, 3) == (Decimal("85.07538"), 40, 20)
    gb.send("stack_2010-01-15_25.csv", f"{STACK}offer,T_NEW-1,7,1,N,N,N,70,10,0.99\n", NEXT_DAY)
    assert alarms(gb) == {"gb_unregistered"} and not gb.names("GB*_004_*")


@pytest.mark.parametrize(
    ("rules", "tlm", "warned"), [("", "", True), ("", 1, False), ("[[rules]]\npar = 5", 1, True)]
)
def test_a_multiplier_that_may_be_no_real_one_is_warned_of(market, rules, tlm, warned):
    market.configure("tieline.toml", f"[gb]\n{rules}")
    stack = f"{STACK}offer,T_GEN-1,7,1,N,N,N,70,10,{tlm}\n"
    market.send("stack_2021-04-01_2.csv", stack, "2021-04-01T02:00")
    assert market.rows("GBPRICES_001_operator_*")[0]["warnings"] == "loss_multiplier" * warned


def test_the_panels_price_needs_no_index_data(market):
    market.configure("tieline.toml", "[gb]")
    columns = "buy_price_adjustment,sell_price_adjustment,contingency_price"
    market.drop("panel.csv", by_period(columns, "0,0,55", periods=[2]))
    market.drop("stack_2010-01-15_2.csv", f"{STACK}offer,T_GEN-1,7,1,N,N,N,70,10,0.99\n")
    market.run("2010-01-15T02:00")
    assert price(market, 2) == (55, 55, 10) and not alarms(market)


def insights(volume, original_price):
    item = {"settlementDate": "2021-04-01", "settlementPeriod": 2, "id": "T_A-1", "volume": volume}
    item |= {"acceptanceId": 1, "bidOfferPairId": 1, "cadlFlag": False, "soFlag": False}
    return json.dumps({"data": [item | {"originalPrice": original_price}]})


def test_a_site_with_no_bm_units_prices_stacks_once_it_has_both_sides(market):
    market.configure("tieline.toml", "[gb]")
    market.send("offers.json", insights(30, 70), "2021-04-01T02:00")
    assert alarms(market) == {"gb_half_stack"} and not market.names("GB*")
    market.send("bids.json", insights(-10, 20), "2021-04-01T02:00")
    assert price(market, 2, day=date(2021, 4, 1)) == (70, 70, 20) and not alarms(market)
    market.run("2021-04-02T00:00")
    assert alarms(market) == {"gb_no_stack"}


def test_a_site_without_the_section_sees_none_of_it(market):
    for name, content in {**files(), "stack.json": insights(30, 70)}.items():
        market.drop(name, content)
    acks = market.run(NEXT_DAY)
    assert [(ack["status"], codes(ack["reasons"])) for ack in acks] == [
        ("rejected", {"unrecognised"})
    ] * len(acks)
    assert not market.names("GB*") and not alarms(market)


@pytest.mark.parametrize(
    ("content", "party", "code"),
    [
        (files()["metered.csv"], "GENCO", "wrong_sender"),
        (by_period("bm_unit,metered_mwh", "T_GNE-1,0"), "", "unknown_unit"),
        (by_period("bm_unit,metered_mwh", "2__ASUP000,1"), "", "wrong_unit"),
        (by_period("bm_unit,metered_mwh", "I_EAG-MOYL1,1"), "", "wrong_unit"),
        (by_period("bm_unit,allocated_demand_mwh", "T_GEN-1,1"), "", "wrong_unit"),
        (by_period("party,account,contract_mwh", "NOBODY,P,1"), "", "unknown_party"),
        (
            by_period("bm_unit,subsidiary_party,fixed_mwh,percentage", "T_GEN-1,GENCO,1,0"),
            "",
            "wrong_party",
        ),
        (f"{STACK}offer,T_GEN-1,7,1,N,N,N,70,10,0.99\n", "", "undated"),
        (half_hours(",pair_id,offer", "1,1,1,60"), "", "bad_heading"),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_files_that_are_refused(gb, content, party, code):
    assert codes(gb.send("file.csv", content, NEXT_DAY, party)["reasons"]) == {code}


def test_a_unit_that_loses_its_registration_is_not_dropped_in_silence(gb):
    play(gb)
    gb.configure("tieline.toml", '"I_IMG-TRAD1"\nto = 2009-12-31', replacing='"I_IMG-TRAD1"')
    gb.run(NEXT_DAY)
    assert alarms(gb) == {"gb_unregistered_volume"} and not gb.names("GBCHARGES_002*")
    gb.send("zero.csv", by_period("bm_unit,metered_mwh", "I_IMG-TRAD1,0"), NEXT_DAY)
    assert not alarms(gb) and gb.names("GBCHARGES_002_TRADER*")


def test_demand_with_the_wrong_sign_raises_an_alarm(gb):
    play(gb, demand=by_period("bm_unit,allocated_demand_mwh", "2__ASUP000,-1100"))
    assert alarms(gb) == {"gb_losses"}


@pytest.mark.parametrize(
    ("new", "old", "said"),
    [
        ('lead_party = "GENKO"', 'lead_party = "GENCO"', "no party `GENKO`"),
        ("", 'system_operator = "GRID"', "gb.system_operator"),
        ('"T_GEN-1"', '"I_IMG-TRAD1"', "entry 1 has `T_GEN-1`"),
        ('lead_party = "GRID"', 'lead_party = "MOYLECO"', "second party id"),
        ("[[rules]]\nalpha = 1.1", None, "alpha"),
        ("[[rules]]\npar = 0", None, "greater than 0 MWh"),
        ("[[rules]]\ncadl = 600", None, "600 is not from 0 to 120 minutes"),
        ("[[rules]]\nvalue_of_lost_load = 6", None, "from 100 to 100,000 £/MWh"),
        ("mwh = 25000", "mwh = 25", "10,000 MWh"),
        ('gsp_group = "_A"\nloss_factor = 0.9', 'gsp_group = "_A"', "1% is 0.01"),
    ],
)
def test_a_faulty_section_is_named(gb, new, old, said):
    gb.configure("tieline.toml", new, replacing=old)
    result = gb.command("run", "--once", "--now", NEXT_DAY)
    assert result.status == 2 and said in result.err and "tieline.toml, line" in result.err
