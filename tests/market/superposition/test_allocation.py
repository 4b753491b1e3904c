"""AP06 7 and 8, by hand."""

from dataclasses import replace
from decimal import Decimal

import pytest

from market.dated import Span
from market.superposition.capacity import long_term_mw
from market.superposition.nominations import Assignment, NominatedRow
from market.superposition.positions import Position
from market.superposition.rules import AllocationRules
from market.trading.register import Entitlement
from tests.market.superposition.periods import DAY, allocate, allocated, files, posting, reasons

TWO_EXPORTERS = {("N1", "S1"): (600, 0), ("N2", "S1"): (400, 0), ("N3", "S2"): (0, 200)}


def exports(period):
    got = allocated(period)
    return got["N1", "S1", "NS"], got["N2", "S1", "NS"]


def test_the_net_flow_is_what_must_fit():
    assert exports(allocate(files(TWO_EXPORTERS), 800)) == (600, 400)


def test_one_kwh_too_many_is_rationed():
    # 999 over 600:400 is 599.4 and 399.6.
    assert exports(allocate(files(TWO_EXPORTERS), 799)) == (599, 400)


def test_the_three_tiers():
    # Room 300 + 200. Matched: N2 150. LTCCE: N1 100, N2 50. The last 200 over 500:200.
    filed = files(TWO_EXPORTERS, {("N2", "S2"): (150, 150)})
    period = allocate(filed, 300, long_term={"N1": 100, "N2": 50})
    assert exports(period) == (100 + 143, 150 + 50 + 57)
    assert allocated(period)["N3", "S2", "SN"] == 200
    assert set(reasons(period).values()) == {"rationed_remaining"}


def test_long_term_claims_that_do_not_fit_are_shared_and_nothing_is_left():
    # Room 200 over claims of 300 and 100.
    period = allocate(files(TWO_EXPORTERS), 0, long_term={"N1": 300, "N2": 100})
    assert exports(period) == (150, 50)
    assert set(reasons(period).values()) == {"rationed_long_term"}


def test_south_north_capacity_belongs_to_the_southern_party():
    trades = {("N1", "S1"): (0, 100), ("N1", "S2"): (0, 100)}
    period = allocate(files(trades), 100, long_term={"N1": 100, "S2": 80})
    # S2 has 80, then 20 over 100:20.
    assert allocated(period) == {("N1", "S1", "SN"): 17, ("N1", "S2", "SN"): 83}


def test_a_partys_total_is_shared_over_its_trades_with_ties_to_the_lower_id():
    period = allocate(files({("N1", "S2"): (50, 0), ("N1", "S1"): (50, 0)}), 51)
    assert allocated(period) == {("N1", "S1", "NS"): 26, ("N1", "S2", "NS"): 25}


def test_a_difference_zeroes_both_directions_of_that_pair_alone():
    trades = {("N1", "S1"): (10, 20), ("N1", "S2"): (30, 0)}
    period = allocate(files(trades, southern_says={("N1", "S1"): (10, 21)}), 999)
    assert list(allocated(period).values()) == [0, 0, 30]
    assert set(reasons(period).values()) == {"mismatch"}


def test_read_harshly_a_difference_zeroes_all_of_both_parties_trades():
    trades = {("N1", "S1"): (10, 0), ("N1", "S2"): (30, 0), ("N2", "S2"): (5, 0)}
    filed = files(trades, southern_says={("N1", "S1"): (11, 0)})
    period = allocate(filed, 999, rules=AllocationRules(mismatch_zeroes="parties"))
    assert list(allocated(period).values()) == [0, 0, 5]


def test_a_counterparty_that_has_not_filed_is_the_reason():
    northern, _ = files({("N1", "S1"): (10, 0)})
    assert reasons(allocate([northern], 999)) == {("N1", "S1", "NS"): "not_filed"}


def test_a_party_in_arrears_is_left_out():
    assert exports(allocate(files(TWO_EXPORTERS), 200, excluded={"N1"})) == (0, 400)


@pytest.mark.parametrize(
    ("north", "south", "stands"),
    [
        ((150, 0), (0, 150), True),
        ((150, 150), (0, 150), True),
        ((150, 0), (0, 149), False),
        ((150, 10), (0, 150), False),
        ((0, 150), (150, 0), False),
    ],
)
def test_when_a_match_is_agreed(north, south, stands):
    stated = {"N2": north, "S2": south}
    filed = [
        replace(each, matches=(NominatedRow(1, "N2", "S2", *stated[each.party]),))
        if each.party in stated
        else each
        for each in files(TWO_EXPORTERS)
    ]
    # Room 200. With the match, N2 has 150 and the last 50 goes 600:250.
    assert exports(allocate(filed, 0)) == ((35, 165) if stands else (120, 80))


def test_matches_above_a_partys_exports_all_fall_for_both_sides():
    # S2 exports 200, and has agreed to match 201.
    filed = files(TWO_EXPORTERS, {("N1", "S2"): (1, 1), ("N2", "S2"): (200, 200)})
    assert exports(allocate(filed, 0)) == (120, 80)


def test_an_outage_zeroes_everything():
    period = allocate(files(TWO_EXPORTERS), posting(999, in_service=False))
    assert set(allocated(period).values()) == {0}
    assert set(reasons(period).values()) == {"outage"}


def test_a_within_day_cut_is_pro_rata_whatever_the_tiers_and_a_rise_restores_nothing():
    # First 300 + 200: N2 400 and N1 100. Then 50 + 200.
    changes = [posting(50), posting(5000)]
    period = allocate(files(TWO_EXPORTERS), 300, long_term={"N2": 400}, changes=changes)
    assert exports(period) == (50, 200)
    assert allocated(period)["N3", "S2", "SN"] == 200
    assert reasons(period)["N1", "S1", "NS"] == "rationed_remaining+within_day"


def test_an_outage_after_the_gate_is_not_undone():
    changes = [posting(999, in_service=False), posting(999)]
    assert set(allocated(allocate(files(TWO_EXPORTERS), 999, changes=changes)).values()) == {0}


@pytest.mark.parametrize(
    ("short_term", "expected"),
    [
        # Room 500. N2's 400 are Short Term, and take half.
        ({"N2": [400]}, (250, 250)),
        # They want only 100, so the other 400 go to Superposition Units, 600:300.
        ({"N2": [100]}, (267, 233)),
        # Superposition Units want only 100, so Short Term Units have 400, 500:400.
        ({"N1": [500], "N2": [400]}, (322, 178)),
    ],
)
def test_the_one_to_one_rule(short_term, expected):
    rules = AllocationRules(last_tier="one_to_one")
    assert (
        exports(allocate(files(TWO_EXPORTERS), 300, rules=rules, short_term=short_term)) == expected
    )


@pytest.mark.parametrize(
    ("assigned", "expected"),
    [({"N2": 15, "N3": 25}, {"N1": 0, "N2": 15, "N3": 25}), ({"N2": 15, "N3": 26}, {"N1": 40})],
)
def test_an_assignment_above_the_holding_leaves_it_all_with_the_holder(assigned, expected):
    held = [Entitlement("N1", "NS", Decimal(40), Span())]
    assignment = Assignment("N1", DAY, "NS", {p: Decimal(mw) for p, mw in assigned.items()})
    assert long_term_mw(held, [assignment], "NS", DAY) == expected


@pytest.mark.parametrize(
    ("flags", "green", "chp"),
    [([], None, None), (["G", "G"], True, None), (["G", "C"], False, False), (["C"], False, True)],
)
def test_green_and_chp_flags(flags, green, chp):
    (trade,) = allocate(files({("N1", "S1"): (10, 0)}), 99).trades
    unallocated = trade._replace(allocated=0, flag="")
    position = Position([unallocated, *(trade._replace(flag=flag) for flag in flags)])
    assert (position.green, position.chp(chp_supplier=True)) == (green, chp)
    assert position.chp(chp_supplier=False) is None
