"""Losses and charges, worked by hand."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from market.balancing.charges import bm_unit, metered
from market.balancing.charges.bm_unit import Reallocation, UnitPeriod
from market.balancing.charges.daily import debit
from market.balancing.charges.losses import allocate_losses
from market.balancing.charges.period import Charge, ResidualError, period_charges
from market.balancing.charges.registration import Account, BmUnit, Status
from market.balancing.charges.tally import tally
from market.balancing.price.system_prices import PriceInputs, system_prices
from tests.market.balancing.making import ONE_PRICE, TWO_PRICES, action, figure


def unit(name, party="A", **more):
    return BmUnit(id=name, lead_party=party, **{"status": Status.PRODUCTION} | more)


def multipliers(volumes, rules=TWO_PRICES):
    losses = allocate_losses(list(volumes), {u.id: figure(v) for u, v in volumes.items()}, rules)
    return [losses.multipliers[each.id].value for each in volumes]


def period(registered=None, *, mwh, fpn=0, multiplier=1, services=0, actions=(), moved=()):
    return UnitPeriod(
        unit=registered or unit("G"),
        metered=figure(mwh),
        loss_multiplier=figure(multiplier),
        fpn=figure(fpn),
        applicable_services=figure(services),
        actions=actions,
        reallocations=[Reallocation(p, figure(fixed), figure(share)) for p, fixed, share in moved],
    )


def exactly(*values):
    return [Fraction(value) for value in values]


def test_a_unit_takes_its_trading_units_multiplier_and_an_idle_one_is_offtaking():
    volumes = {
        unit("G", trading_unit="T"): 1200,
        unit("works", trading_unit="T"): -75,
        unit("D"): -1100,
        unit("idle"): 0,
    }
    assert multipliers(volumes) == exactly("0.99", "0.99", "1.0125", "1.0125")


def test_loss_factors_move_losses_between_units():
    volumes = {unit("N", loss_factor=Decimal("-0.01")): 225, unit("S"): 900, unit("D"): -1100}
    # −(11.25 − 2.25) ÷ 1,125 = −0.008
    assert multipliers(volumes) == exactly("0.982", "0.992", "1.0125")


def test_interconnectors_later_ceased_to_bear_losses():
    volumes = {unit("G"): 900, unit("I", interconnector="MOYLE"): 225, unit("D"): -1100}
    assert multipliers(volumes) == exactly("0.99", "0.99", "1.0125")
    assert multipliers(volumes, ONE_PRICE) == exactly("0.9875", 1, "1.0125")


@pytest.mark.parametrize(("flow", "expected"), [(100, [30, 0]), (50, [0, -20])])
def test_an_interconnectors_error_goes_to_one_of_two_units(flow, expected):
    users = [figure(90), figure(-20)]
    units = (unit("E", status=status) for status in Status)
    assert [metered.error_volume(each, figure(flow), users).value for each in units] == expected


def test_an_interim_volume_is_the_earlier_share_of_the_take():
    estimate = metered.interim_supplier_volume(unit("S"), figure(300), figure(50), figure(200))
    assert (estimate.value, estimate.estimated) == (-75, True)
    assert next(metered.like_days(date(2010, 4, 4))) == date(2010, 3, 21)
    assert [metered.like_period(date(2010, 3, 28), n) for n in (2, 3, 46)] == [2, 5, 48]
    assert [metered.like_period(date(2010, 10, 31), n) for n in (4, 5, 50)] == [4, 3, 48]


OFFERS = [
    action(10, 90, pair=2),
    action(6, 70),
    action(4, 70, acceptance=2),
    action(10, 40, pair=3),
]
BIDS = [action(-10, 20), action(-10, -5, pair=-2), action(-10, 35, pair=-3)]


@pytest.mark.parametrize(
    ("actions", "mwh", "volume", "charge"),
    [
        (OFFERS, 130, 0, 0),
        (OFFERS, 140, 0, 0),
        (OFFERS, 115, 15, 10 * 40 + 5 * 20),
        (OFFERS, 0, 30, 10 * 40 + 10 * 20),
        (BIDS, 60, 0, 0),
        (BIDS, 85, -15, 10 * 35 + 5 * 10),
        (BIDS, 500, -30, 10 * 35 + 10 * 10),
        (OFFERS + BIDS, 105, -5, 5 * 35),
    ],
)
def test_non_delivery_takes_back_the_gain_over_the_imbalance_price(actions, mwh, volume, charge):
    undelivered = period(mwh=mwh, fpn=100, multiplier="0.98", actions=actions)
    found = bm_unit.non_delivery(undelivered, figure(50), figure(30))
    assert [each.value for each in found] == [volume, charge * Fraction("0.98")]


def test_cashflow_and_information_imbalance():
    both = period(mwh=90, fpn=100, services=2, multiplier="0.98", actions=OFFERS + BIDS)
    assert bm_unit.bm_unit_cashflow(both).value == (2000 - 500) * Fraction("0.98")
    priced = replace(TWO_PRICES, information_imbalance_price=Decimal(3))
    assert [each.value for each in bm_unit.information_imbalance(both, priced)] == [12, 36]
    assert not bm_unit.information_imbalance(both, TWO_PRICES)[1]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_reallocation_is_rounded_towards_zero_and_the_lead_party_has_the_rest(sign):
    shared = period(
        mwh=110 * sign, services=10 * sign, multiplier="0.98766", moved=[("B", sign, 10)]
    )
    credited = {
        account.party: each.value for account, each in bm_unit.credited_energy(shared).items()
    }
    # 11 × 0.98766 = 10.86426, of 108.6426.
    assert credited == {"B": sign * Fraction("10.864"), "A": sign * Fraction("97.7786")}


def settle(units, contracts, rules=TWO_PRICES):
    actions = [each for one in units for each in one.actions]
    prices = system_prices(actions, PriceInputs(market_price=figure(40)), rules)
    delivering = frozenset(each.unit.id for each in units if each.metered > 0)
    contracted = {Account(*account): figure(mwh) for account, mwh in contracts.items()}
    return period_charges(units, delivering, contracted, prices, "GRID", rules).lines


def amounts(lines, charge):
    return {(each.party, each.item): each.amount.value for each in lines if each.charge is charge}


def test_a_partys_two_accounts_are_cashed_out_apart_and_the_operators_not_at_all():
    units = [
        period(mwh=110, fpn=100, actions=[action(10, 60)]),
        period(unit("D", status=Status.CONSUMPTION), mwh=-100),
        period(unit("O", "GRID"), mwh=50),
    ]
    lines = settle(units, {})
    assert amounts(lines, Charge.ENERGY_IMBALANCE) == {
        ("A", "production"): -100 * 40,
        ("A", "consumption"): 100 * 60,
    }
    assert amounts(lines, Charge.RESIDUAL) == {
        ("A", "production"): Fraction(2000 * 110, 210),
        ("A", "consumption"): Fraction(2000 * 100, 210),
    }


def test_interconnectors_later_ceased_to_share_the_residual():
    units = [period(mwh=30), period(unit("I", "B", interconnector="MOYLE"), mwh=10)]
    assert list(amounts(settle(units, {}), Charge.RESIDUAL).values()) == [-1200, -400]
    assert list(amounts(settle(units, {}, ONE_PRICE), Charge.RESIDUAL).values()) == [-1600]


def test_a_residual_that_nothing_can_share_is_not_dropped():
    with pytest.raises(ResidualError):
        settle([period(mwh=0)], {("A", Status.PRODUCTION): 5})


parties = st.sampled_from(["A", "B", "C", "GRID"])
mwh = st.decimals(-500, 500, places=3)
some_unit = st.fixed_dictionaries(
    {
        "lead_party": parties,
        "status": st.sampled_from(Status),
        "trading_unit": st.sampled_from(["", "T"]),
        "interconnector": st.sampled_from(["", "", "MOYLE"]),
        "loss_factor": st.decimals("-0.02", "0.02", places=3),
    }
)
some_period = st.fixed_dictionaries(
    {
        "mwh": mwh,
        "fpn": mwh,
        "services": mwh,
        "actions": st.lists(st.builds(action, mwh.filter(bool), st.integers(-50, 200)), max_size=3),
        "moved": st.lists(st.tuples(st.just("D"), mwh, st.integers(0, 100)), max_size=1),
    }
)


@given(
    st.lists(st.tuples(some_unit, some_period), max_size=5),
    st.dictionaries(st.tuples(parties, st.sampled_from(Status)), mwh),
    st.sampled_from([TWO_PRICES, replace(ONE_PRICE, information_imbalance_price=Decimal(2))]),
)
def test_all_parties_and_the_system_operator_net_to_zero(drawn, contracts, rules):
    units = {unit("G"): {"mwh": 5000}, unit("D", "B"): {"mwh": -4900}}
    units |= {BmUnit(id=f"U{n}", **about): more for n, (about, more) in enumerate(drawn)}
    volumes = {each.id: figure(more["mwh"]) for each, more in units.items()}
    losses = allocate_losses(list(units), volumes, rules)
    assert sum((volumes[name] * each).value for name, each in losses.multipliers.items()) == 0
    periods = [
        period(each, multiplier=losses.multipliers[each.id].value, **more)
        for each, more in units.items()
    ]
    lines = settle(periods, contracts, rules)
    assert sum(debit(line.charge, line.amount).value for line in lines) == 0


@given(
    st.lists(
        st.tuples(some_unit, some_period | st.fixed_dictionaries({"mwh": mwh, "fpn": mwh})),
        max_size=6,
    ),
    st.dictionaries(st.builds(Account, parties, st.sampled_from(Status)), mwh.map(figure)),
    st.sampled_from([TWO_PRICES, replace(ONE_PRICE, information_imbalance_price=Decimal("2.5"))]),
    st.sets(st.integers(0, 8), max_size=2),
)
def test_the_tally_gives_the_lines_and_totals_of_the_full_working(drawn, contracts, rules, guessed):
    def perhaps_estimated(place, value):
        return value.as_estimate("a test") if place in guessed else value

    units = [period(unit("G"), mwh=5000, multiplier="0.99")]
    for n, (about, more) in enumerate(drawn):
        each = period(BmUnit(id=f"U{n}", **about), multiplier=Fraction(90 + n, 97), **more)
        volume, times = perhaps_estimated(n, each.metered), each.loss_multiplier
        units.append(replace(each, metered=volume, loss_multiplier=perhaps_estimated(n + 1, times)))
    inputs = PriceInputs(market_price=perhaps_estimated(8, figure("40.1")))
    rest = (frozenset({"G", "U0", "U2"}), contracts, system_prices([action(5, 60)], inputs, rules))
    lean = [
        each
        if each.actions or each.reallocations or each.applicable_services
        else (each.unit, each.metered, each.loss_multiplier, each.fpn.value)
        for each in units
    ]
    full, bare = period_charges(units, *rest, "GRID", rules), tally(lean, *rest, "GRID", rules)
    assert [
        (*line[:3], Fraction(*line[3]), Fraction(*line[4]), line[5]) for line in bare.lines
    ] == [
        (*line[:3], line.volume.value, line.amount.value, line.amount.estimated)
        for line in full.lines
    ]
    assert [(term, each.value, each.estimated) for term, each in bare.totals.items()] == [
        (term, each.value, each.estimated) for term, each in full.totals.items()
    ]
