"""Prices worked by hand, for what Elexon's published periods lack."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from market.balancing.price.market_price import IndexData, market_price
from market.balancing.price.reporting import reported_volumes
from market.balancing.price.scarcity import scarcity_warnings
from market.balancing.price.system_prices import PriceInputs, system_prices
from market.balancing.rules import BalancingRules
from market.dated import Amendment
from tests.market.balancing.making import ONE_PRICE, TWO_PRICES, action, adjustment, figure


def priced(actions, rules=TWO_PRICES, **inputs):
    return system_prices(actions, PriceInputs(**{k: figure(v) for k, v in inputs.items()}), rules)


def prices(actions, rules=TWO_PRICES, **inputs):
    result = priced(actions, rules, **inputs)
    return result.buy.value, result.sell.value


def left(actions, stage, rules=TWO_PRICES):
    return [getattr(each, stage) for each in priced(actions, rules).stack.tagged()]


@pytest.mark.parametrize(
    ("day", "expected"),
    [
        ("2015-11-04", "1 15 500 100 False"),
        ("2015-11-05", "1 15 50 1 True"),
        ("2018-10-31", "1 15 50 1 True"),
        ("2018-11-01", "1 15 1 1 True"),
        ("2019-03-31", "1 15 1 1 True"),
        ("2019-04-01", "0.1 10 1 1 True"),
    ],
)
def test_parameters_change_on_their_days(day, expected):
    rules = BalancingRules().in_force(date.fromisoformat(day))
    assert f"{rules.dmat} {rules.cadl} {rules.par} {rules.rpar} {rules.single_price}" == expected


def test_a_sites_amendment_outlasts_later_changes_to_the_code():
    own = Amendment(date(2016, 1, 1), {"par": Decimal(250)})
    assert BalancingRules().in_force(date(2021, 1, 1), [own]).par == 250


@pytest.mark.parametrize(
    ("actions", "rules", "inputs", "expected"),
    [
        ([action(10, 60)], TWO_PRICES, {"market_price": 40}, (60, 40)),
        ([action(10, 60)], TWO_PRICES, {"market_price": 70}, (60, 60)),
        ([action(10, 60)], TWO_PRICES, {"market_price": 0}, (60, 0)),
        ([action(10, 60)], TWO_PRICES, {}, (60, 60)),
        ([action(-10, 30)], TWO_PRICES, {"market_price": 40}, (40, 30)),
        ([action(-10, 30)], TWO_PRICES, {"market_price": 20}, (30, 30)),
        ([action(-10, 30)], TWO_PRICES, {}, (30, 30)),
        ([action(10, 60)], ONE_PRICE, {"market_price": 40}, (60, 60)),
        ([action(-10, 30)], ONE_PRICE, {"market_price": 40}, (30, 30)),
        ([action(10, 60), action(-10, 30)], TWO_PRICES, {"market_price": 40}, (40, 40)),
        ([action(10, 60), action(-10, 30)], ONE_PRICE, {"market_price": 40}, (40, 40)),
        ([action(10, 60), action(-10, 30)], TWO_PRICES, {}, (0, 0)),
        ([], ONE_PRICE, {}, (0, 0)),
        ([action(10, 60, loss_multiplier=Decimal(0))], TWO_PRICES, {"market_price": 40}, (40, 40)),
        ([action(10, 60)], TWO_PRICES, {"market_price": 40, "contingency_price": 0}, (0, 0)),
    ],
)
def test_main_price_reverse_price_and_defaults(actions, rules, inputs, expected):
    assert prices(actions, rules, **inputs) == expected


def test_an_adjuster_is_added_to_the_main_price_only_and_before_the_cap():
    both = {"buy_price_adjustment": 5, "sell_price_adjustment": -2}
    assert prices([action(10, 60)], market_price=62, **both) == (65, 62)
    assert prices([action(-10, 30)], market_price=29, **both) == (29, 28)
    assert prices([], market_price=40, **both) == (40, 40)


def test_loss_multipliers_weigh_bm_units_but_not_adjustment_actions():
    half = {"loss_multiplier": Decimal("0.5")}
    # (100 × 0.5 × 40 + 50 × 70) ÷ (50 + 50)
    assert prices([action(100, 40, **half), adjustment(50, 70, **half)]) == (55, 55)


def test_de_minimis_is_tested_on_a_pairs_total_but_on_each_adjustment_action():
    actions = [
        action("0.5", 50, "A"),
        action("0.5", 50, "A", acceptance=2),
        action("0.9", 60, "A", pair=2),
        action("-0.9", 10, "A", pair=1),
        adjustment("0.6", 70),
        adjustment("0.6", 70),
    ]
    assert left(actions, "after_de_minimis") == [Fraction(1, 2)] * 2 + [0] * 4


def test_arbitrage_takes_equal_prices_and_shares_a_tie_whatever_the_flags():
    actions = [
        action(10, 20),
        action(30, 30),
        action(10, 30, so_flag=True),
        action(-20, 30),
        action(-50, 25),
    ]
    assert left(actions, "after_arbitrage") == [0, Fraction(45, 2), Fraction(15, 2), 0, -50]


def test_a_null_price_is_never_arbitraged_and_goes_first_in_niv_tagging():
    actions = [adjustment(30, None), action(20, 50), adjustment(-10, None)]
    assert left(actions, "after_arbitrage") == [30, 20, -10]
    assert left(actions, "after_niv") == [20, 20, 0]
    assert prices(actions) == (50, 50)


@pytest.mark.parametrize("flag", ["cadl_flag", "so_flag", "emergency_flag"])
def test_a_flag_stays_only_beyond_the_dearest_unflagged_action(flag):
    actions = [action(10, 50), *(action(10, price, "F", **{flag: True}) for price in (20, 50, 90))]
    assert left(actions, "second_stage_flagged") == [False, False, False, True]
    # (50 + 20 + 50 + the replacement price of 40) ÷ 4
    assert prices(actions) == (40, 40)


def test_an_adjustment_action_has_no_duration_to_be_flagged_for():
    assert prices([action(10, 50), adjustment(10, 90, cadl_flag=True)]) == (70, 70)


def test_an_action_that_arbitrage_removed_unflags_nothing():
    actions = [action(10, 20), action(-10, 25), action(10, 30, so_flag=True)]
    assert prices(actions, market_price=44) == (44, 44)


def test_the_replacement_price_averages_the_dearest_rpar_without_losses():
    actions = [
        action(-200, 30),
        action(-60, 10, loss_multiplier=Decimal("0.5")),
        adjustment(-400, None),
    ]
    result = priced(actions)
    # (60 × 10 + 40 × 30) ÷ 100
    assert result.stack.replacement_price.value == 18
    # PAR keeps 60 at £10, 400 at £18 and 40 at £30.
    assert result.sell.value == Fraction(30 * 10 + 400 * 18 + 40 * 30, 470)
    assert reported_volumes(result.stack.tagged()) == (-660, -160, -400, -100)


def test_repriced_actions_are_ranked_again_before_par_tagging():
    rules = replace(TWO_PRICES, par=Decimal(10))
    actions = [action(90, 40), action(10, 140), action(50, 900, so_flag=True)]
    assert left(actions, "after_par", rules) == [0, 10, 0]


@pytest.mark.parametrize(("inputs", "expected"), [({"market_price": 45}, 48), ({}, 3)])
def test_with_nothing_unflagged_the_market_price_or_zero_replaces(inputs, expected):
    actions = [action(10, 90, so_flag=True), adjustment(5, None)]
    assert prices(actions, buy_price_adjustment=3, **inputs)[0] == expected


def test_the_market_price_leaves_out_a_provider_below_its_threshold():
    def index(price, volume):
        return IndexData(figure(price), figure(volume), Decimal(25))

    assert market_price([index(40, 75), index(60, 25), index(999, 24)]).value == 45
    assert market_price([index(999, 24)]) is None
    assert market_price([]) is None


@pytest.mark.parametrize(
    ("given_action", "scarcity_price", "rules", "codes"),
    [
        (action(5, 90, stor_flag=True), None, ONE_PRICE, ["reserve_scarcity"]),
        (action(5, 90, stor_flag=True), Decimal(91), ONE_PRICE, []),
        (action(5, 90, stor_flag=True), Decimal(90), ONE_PRICE, []),
        (action(-5, 90, stor_flag=True), None, ONE_PRICE, []),
        (action(5, 90, stor_flag=True), None, TWO_PRICES, []),
        (adjustment(5, 6000), None, ONE_PRICE, ["demand_control"]),
        (action(5, 6000), None, ONE_PRICE, []),
    ],
)
def test_what_p305_needs_and_is_not_given_is_warned_of(given_action, scarcity_price, rules, codes):
    assert [each.code for each in scarcity_warnings([given_action], scarcity_price, rules)] == codes


some_actions = st.lists(
    st.builds(
        action,
        st.integers(-400, 400).filter(bool),
        st.integers(-3, 6),
        st.sampled_from("ABC"),
        so_flag=st.booleans(),
    )
    | st.builds(adjustment, st.integers(-400, 400).filter(bool), st.none() | st.integers(-3, 6)),
    max_size=12,
)


@given(some_actions, st.randoms())
def test_tagging_conserves_volume_in_any_order(actions, random):
    result = priced(actions, market_price=2)
    tagged = result.stack.tagged()
    niv = sum(each.volume for each in actions)
    assert result.niv.value == niv == sum(each.after_niv for each in tagged)
    assert sum(abs(each.after_par) for each in tagged) == min(abs(niv), 500)
    assert result.sell <= result.buy
    shuffled = priced(random.sample(actions, len(actions)), market_price=2)
    assert set(shuffled.stack.tagged()) == set(tagged)
    assert (shuffled.buy.value, shuffled.sell.value) == (result.buy.value, result.sell.value)
