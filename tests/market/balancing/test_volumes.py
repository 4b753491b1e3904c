"""Accepted volumes, worked by hand as areas. Times are minutes after noon."""

from datetime import date
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from market.balancing.settlement_day import period_at, period_count, period_start
from market.balancing.volumes.accepted import accepted_actions
from market.balancing.volumes.duration import continuous_duration
from market.balancing.volumes.profile import final_physical_notification, period_fpn
from tests.market.balancing.making import TWO_PRICES, acceptance, at, pair, ramps

FLAT = ramps((-60, 100), (120, 100))
PAIRS = [pair(1, 30, 50, 45), pair(2, 30, 70, 65), pair(-1, -40, 30, 25)]


def actions(acceptances, fpn=FLAT, pairs=PAIRS, start=0):
    notified = final_physical_notification(fpn, at(start))
    return list(accepted_actions("U", at(start), notified, pairs, acceptances, TWO_PRICES))


def volumes(*given_acceptances, **more):
    """(acceptance, pair, MW-minutes, price)"""
    found = actions(given_acceptances, **more)
    return {(each.acceptance, each.pair, each.volume * 60, each.price) for each in found}


@pytest.mark.parametrize(
    ("day", "count", "first"),
    [
        ("2021-03-28", 46, "28 00:00"),
        ("2021-04-01", 48, "31 23:00"),
        ("2021-10-31", 50, "30 23:00"),
    ],
)
def test_a_settlement_day_runs_from_midnight(day, count, first):
    day = date.fromisoformat(day)
    assert period_count(day) == count
    assert f"{period_start(day, 1):%d %H:%M}" == first
    assert period_at(period_start(day, count)) == (day, count)


def test_a_ramp_is_cut_where_it_crosses_from_one_pair_to_the_next():
    # 2 MW a minute reaches pair 2 after 15 minutes.
    assert volumes(acceptance(1, (0, 100), (30, 160))) == {(1, 1, 675, 50), (1, 2, 225, 70)}


def test_a_ramp_across_a_periods_end_is_shared_between_the_periods():
    ramp = acceptance(1, (20, 100), (40, 120), (50, 100))
    assert volumes(ramp) == {(1, 1, 50, 50)}
    assert volumes(ramp, start=30) == {(1, 1, 150 + 100, 50)}


def test_an_overlapping_acceptance_is_measured_from_the_one_before():
    first = acceptance(1, (0, 150), (30, 150))
    second = acceptance(2, (10, 90), (20, 90), issued=5)
    assert volumes(second, first) == {
        (1, 1, 900, 50),
        (1, 2, 600, 70),
        # Undoing an Offer buys back at that pair's Bid Price.
        (2, 2, -200, 65),
        (2, 1, -300, 45),
        (2, -1, -100, 25),
    }


def test_after_an_acceptance_ends_the_one_before_it_stands_again():
    first, second = acceptance(1, (0, 110), (30, 110)), acceptance(2, (0, 120), (10, 120))
    third = acceptance(3, (5, 130), (15, 130))
    assert (3, 1, 5 * 10 + 5 * 20, 50) in volumes(first, second, third)


def test_one_acceptance_can_give_an_offer_and_a_bid_from_one_pair():
    first, second = acceptance(1, (0, 110), (30, 110)), acceptance(2, (0, 100), (30, 130))
    assert volumes(first, second) == {(1, 1, 300, 50), (2, 1, -50, 45), (2, 1, 200, 50)}


@pytest.mark.parametrize(
    ("fpn", "level", "pairs", "expected"),
    [
        (100, 200, PAIRS, {(1, 1, 30, 50), (1, 2, 70, 70)}),
        (0, 100, PAIRS, {(1, 1, 30, 50), (1, 2, 70, 70)}),
        (-100, 0, PAIRS, {(1, 1, 30, 50), (1, 2, 30, 70), (1, 3, 40, 0)}),
        (100, 0, PAIRS, {(1, -1, -40, 25), (1, -2, -60, 0)}),
        (0, -100, PAIRS, {(1, -1, -100, 25)}),
        (100, 120, [], {(1, 1, 20, 0)}),
        (-100, -120, [], {(1, -1, -20, 0)}),
    ],
)
def test_beyond_the_last_pair_it_stretches_or_an_unpriced_one_is_made(fpn, level, pairs, expected):
    instructed = acceptance(1, (0, level), (1, level))
    assert volumes(instructed, fpn=ramps((0, fpn), (30, fpn)), pairs=pairs) == expected


def test_the_last_pair_stretches_only_while_the_fpn_is_not_negative():
    instructed = acceptance(1, (0, 40), (30, 100))
    found = volumes(instructed, fpn=ramps((0, -20), (30, 40)), pairs=[pair(1, 10, 50, 45)])
    assert found == {(1, 1, 10 * 10 + 60 * 20, 50), (1, 2, 50 * 10, 0)}


@pytest.mark.parametrize(
    ("fpn", "mw_minutes"),
    [
        ((), 0),
        (ramps((10, 60), (20, 120)), 0 + 900 + 1200),
        (ramps((-30, 0), (-10, 50)), 1500),
        (ramps((-30, 0), (0, 50)) + ramps((10, 80), (30, 80)), 500 + 1600),
        (ramps((0, 0), (10, 0)) + ramps((20, 60), (30, 60)), 300 + 600),
        (ramps((0, 10), (15, 10)) + ramps((15, 30), (30, 30)), 150 + 450),
    ],
)
def test_the_fpn_is_zero_at_first_then_interpolated_then_held(fpn, mw_minutes):
    assert period_fpn(final_physical_notification(fpn, at(0)), "U").value * 60 == mw_minutes


def span(number, start, end, issued=0):
    return acceptance(number, (start, 110), (end, 110), issued=issued)


@pytest.mark.parametrize(
    ("others", "minutes"),
    [
        ([], 5),
        ([span(2, 15, 20)], 10),
        ([span(2, 16, 30)], 5),
        ([span(3, 20, 40), span(2, 14, 20), span(4, 2, 10)], 38),
        ([span(2, -80, 10, issued=-90)], 95),
        ([span(2, -80, 10, issued=-91)], 5),
        ([span(2, 15, 130, issued=120)], 120),
        ([span(2, 15, 130, issued=121)], 5),
    ],
)
def test_continuous_acceptance_duration(others, minutes):
    own = span(1, 10, 15, issued=7)
    assert continuous_duration(own, [own, *others]) == minutes


def test_only_a_duration_below_the_limit_is_flagged():
    assert [each.cadl_flag for each in actions([span(1, 0, 14), span(2, 25, 40)])] == [True, False]


profiles = st.lists(st.integers(-150, 250), min_size=4, max_size=4).map(
    lambda levels: list(zip((0, 7, 19, 30), levels, strict=True))
)


def area(points):
    return sum(
        Fraction((each.from_mw + each.to_mw) * (each.end - each.start).seconds) / 7200
        for each in ramps(*points)
    )


@given(profiles, st.lists(profiles, min_size=1, max_size=3))
def test_accepted_volumes_add_up_to_the_last_instruction_less_the_fpn(fpn, instructed):
    issued = [acceptance(number, *points) for number, points in enumerate(instructed)]
    found = actions(issued, fpn=ramps(*fpn))
    assert sum(each.volume for each in found) == area(instructed[-1]) - area(fpn)
    # No pair inside the outermost can give more than its width, on balance.
    assert 0 <= sum(each.volume for each in found if each.pair == 1) <= 15
