"""What Section T has gained since P217, worked by hand. No real period that we hold has these."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

from market.balancing.actions import Service
from market.balancing.charges.bm_unit import bm_unit_cashflow
from market.balancing.price.system_actions import reserve_scarcity_price
from market.balancing.price.system_prices import PriceInputs, system_prices
from market.balancing.rules import BalancingRules
from market.balancing.unusual import is_far
from market.balancing.volumes.accepted import accepted_actions
from market.balancing.volumes.demand_control import ControlStage, demand_control_actions
from market.balancing.volumes.profile import final_physical_notification
from market.balancing.volumes.replacement_reserve import (
    AuctionResult,
    reserve_actions,
    reserve_warnings,
)
from market.dated import Amendment
from market.working import Source
from tests.market.balancing.making import (
    NOON,
    ONE_PRICE,
    TWO_PRICES,
    acceptance,
    action,
    adjustment,
    figure,
    pair,
    ramps,
)
from tests.market.balancing.test_charges import period

NINE_TENTHS = {"loss_multiplier": Decimal("0.9")}


def on(day, *amendments):
    return BalancingRules().in_force(date.fromisoformat(day), amendments)


def price(actions, rules=ONE_PRICE, scarcity=None, **inputs):
    inputs["reserve_scarcity_price"] = None if scarcity is None else figure(scarcity)
    return system_prices(actions, PriceInputs(**inputs), rules).buy.value


@pytest.mark.parametrize(("day", "expected"), [("2015-11-05", 75), ("2018-11-01", 150)])
def test_the_scarcity_price_is_the_probability_times_the_value_of_lost_load(day, expected):
    assert reserve_scarcity_price(figure("0.025"), on(day)) == expected
    assert reserve_scarcity_price(figure("0.025"), on("2015-11-04")) is None


def test_stor_has_no_loss_multiplier_from_p305():
    actions = [action("0.5", 100, **NINE_TENTHS), action("0.5", 300, stor_flag=True, **NINE_TENTHS)]
    # (0.45 × 100 + 0.5 × 300) ÷ 0.95
    assert price(actions) == Fraction(195) / Fraction("0.95")
    assert price(actions, replace(TWO_PRICES, dmat=Decimal(0))) == 200


@pytest.mark.parametrize(
    ("stor", "scarcity", "in_window", "expected"),
    [
        (action(5, 90, stor_flag=True), 400, True, 400),
        (action(5, 90, stor_flag=True), 95, True, 100),
        (action(5, 500, stor_flag=True), 400, True, 500),
        (action(5, 90, stor_flag=True), 400, False, 100),
        (adjustment(5, 90, stor_flag=True), 400, False, 400),
        # Flagged and dearer than any other, it takes the Replacement Price.
        (action(5, 90, stor_flag=True, cadl_flag=True), 400, True, 100),
        (adjustment(5, None, stor_flag=True), 400, True, 100),
    ],
)
def test_stor_is_ranked_at_the_scarcity_price_if_that_is_higher(
    stor, scarcity, in_window, expected
):
    assert price([action(10, 100), stor], scarcity=scarcity, in_stor_window=in_window) == expected


def test_the_scarcity_price_comes_before_arbitrage_and_sets_the_replacement_price():
    actions = [action(5, 20, stor_flag=True), action(10, 100), action(-4, 30)]
    # At £20 the Bid cancels 4 MWh of STOR. At £400 NIV tagging takes 4, and 1 is left.
    assert (price(actions, scarcity=0), price(actions, scarcity=400)) == (100, 400)
    flagged = [action(5, 20, stor_flag=True), action(5, 900, so_flag=True)]
    assert price(flagged, scarcity=400) == 400


def stage(start, end, first, last=None, instruction="7", is_system=False):
    [ramp] = ramps((start, first), (end, first if last is None else last))
    return ControlStage(instruction, ramp, is_system)


def cuts(*stages, rules=ONE_PRICE):
    return list(demand_control_actions(stages, NOON, rules))


def test_demand_control_is_interpolated_and_summed_by_instruction():
    # 100 MW for 10 minutes; 300 falling to 150 for 15 of a stage's 30; and another instruction.
    stages = stage(-20, 10, 100), stage(15, 45, 300, 0), stage(0, 30, 8, instruction="8")
    volumes = [each.volume for each in cuts(*stages, stage(30, 60, 500))]
    assert volumes == [Fraction(100, 6) + Fraction(225, 4), 4]
    assert not cuts(*stages, rules=TWO_PRICES)


@pytest.mark.parametrize(
    ("stages", "expected"),
    [
        ([stage(0, 10, 60)], 6000),
        ([stage(0, 10, 60, is_system=True)], 100),
        ([stage(0, 9, 60)], 100),
        ([stage(-5, 0, 60), stage(0, 5, 60)], 6000),
    ],
)
def test_demand_control_sets_the_price_unless_it_is_flagged_or_short(stages, expected):
    assert price([action(10, 100), *cuts(*stages)]) == expected


def test_demand_control_has_no_de_minimis_test_and_no_multiplier():
    # 0.05 MWh at £6,000, and 0.95 × 0.9 at £100.
    actions = [action(10, 100, **NINE_TENTHS), *cuts(stage(0, 30, "0.1"))]
    assert price(actions) == Fraction("385.5") / Fraction("0.905")


def test_a_stack_shows_short_demand_control_by_its_price_and_its_flag():
    assert price([action(10, 100), adjustment(5, 6000, cadl_flag=True)]) == 100
    assert price([action(10, 100), adjustment(5, 5000, cadl_flag=True)]) == 5000


def taken(*acceptances, rules=ONE_PRICE):
    fpn = final_physical_notification(ramps((0, 100), (30, 100)), NOON)
    return list(accepted_actions("U", NOON, fpn, [pair(1, 500, 70, 60)], acceptances, rules))


def result(quarter, need, at, interconnectors=0):
    return AuctionResult(quarter, *map(Decimal, (need, at, interconnectors)), Source(1, 1))


SCHEDULE = acceptance(1, (0, 160), (30, 160), service=Service.RESERVE_SCHEDULE)


def test_need_met_and_an_aggregate_at_zero_take_the_place_of_an_rr_schedule():
    accepted, results = taken(SCHEDULE), [result(1, 40, 85, 8), result(2, 48, 95, 8)]
    added = list(reserve_actions(accepted, results, ONE_PRICE))
    # The Schedule's 30 MWh and the interconnectors' 4, less the 22 that met GB's need.
    assert [(each.volume, each.price) for each in added] == [(10, 85), (12, 95), (12, 0)]
    prices = system_prices([*accepted, *added], PriceInputs(), ONE_PRICE)
    assert (prices.niv, prices.buy) == (34, 95)
    assert not list(reserve_warnings(accepted, results))


def test_each_term_of_the_aggregate_is_clipped_to_its_side():
    added = reserve_actions(taken(SCHEDULE), [result(1, -20, 15, -48)], ONE_PRICE)
    assert [(each.volume, each.price) for each in added] == [(-5, 15), (30, 0), (-7, 0)]


def test_an_rr_instruction_gives_volume_only_where_it_has_no_schedule():
    instruction = acceptance(2, (0, 180), (30, 180), service=Service.RESERVE_INSTRUCTION)
    assert [each.volume for each in taken(SCHEDULE, instruction)] == [30]
    [alone] = taken(instruction)
    assert (alone.volume, alone.service) == (40, Service.RESERVE_SCHEDULE)
    assert [each.code for each in reserve_warnings([alone], [])] == ["replacement_reserve"]
    assert taken(instruction, rules=on("2019-12-10"))[0].service is None


def test_a_schedule_counts_from_its_auctions_gate_and_a_mixture_is_marked():
    both = taken(SCHEDULE, acceptance(2, (0, 200), (30, 200), issued=-30))
    assert [(each.acceptance, each.volume) for each in both] == [(1, 30), (2, 20)]
    assert "T3.4.2A" in next(reserve_warnings(both, [result(1, 40, 85)])).message


def test_rr_volume_is_expected_of_a_unit_but_not_paid_at_its_offer_price():
    unit = period(mwh=80, fpn=50, actions=taken(SCHEDULE))
    assert (unit.shortfall, bm_unit_cashflow(unit)) == (0, 0)


@pytest.mark.parametrize(("day", "niv"), [("2022-12-06", -40), ("2022-12-07", 10)])
def test_a_bid_in_a_gas_emergency_is_not_ranked(day, niv):
    actions = [action(10, 100), action(-50, 20, service=Service.GAS_EMERGENCY)]
    assert system_prices(actions, PriceInputs(), on(day)).niv == niv


@pytest.mark.parametrize(("day", "expected"), [("2023-03-31", 99_999), ("2023-04-01", 100)])
def test_a_winter_contingency_offer_is_ranked_at_its_own_price_only_afterwards(day, expected):
    rules = on(day, Amendment(date(2022, 11, 1), {"winter_contingency_units": ("COAL",)}))
    assert price([action(10, 100), action(5, 0, "COAL")], rules) == expected


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [(120, 1200, True), (120, 12, True), (120, -120, True), (120, 300, False), (2, 40, False),
     (0, 900, False), (900, 0, False), (45, -15, False)],
)  # fmt: skip
def test_a_volume_is_far_if_it_changes_much_in_size_or_in_sign(old, new, expected):
    assert is_far(old, new, ONE_PRICE, is_price=False) == expected
