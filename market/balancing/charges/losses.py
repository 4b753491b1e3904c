"""Transmission Loss Multipliers (T2)."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from market.balancing.charges.registration import BmUnit
from market.balancing.charges.totals import market_total
from market.balancing.rules import BalancingRules
from market.working import ZERO, Figure, as_figure, parameter

ONE = as_figure(1)


class Losses(NamedTuple):
    """A period's transmission losses, and the multiplier by which each BM Unit bears them."""

    total: Figure
    # The BM Units of delivering Trading Units.
    delivering: frozenset[str]
    multipliers: dict[str, Figure]


def allocate_losses(
    units: Sequence[BmUnit], metered: Mapping[str, Figure], rules: BalancingRules
) -> Losses:
    """Share a period's transmission losses among the BM Units (T2.3.1).

    Delivering units bear the share alpha, and offtaking units the rest.
    """
    delivering = _delivering(units, metered)
    losses = market_total(metered.values(), "Transmission losses", "MWh", "BSC T2.3.1")
    bearing = [
        each for each in units if rules.interconnectors_bear_losses or not each.interconnector
    ]
    alpha = rules.figure("alpha")
    multipliers = dict.fromkeys(metered, parameter("Transmission Loss Multiplier", 1, "", "P278"))
    for name, share, group in (
        ("Delivering", alpha, [each for each in bearing if each.id in delivering]),
        ("Offtaking", ONE - alpha, [each for each in bearing if each.id not in delivering]),
    ):
        adjustment = _adjustment(name, share * losses, group, metered)
        # Units with one factor have one multiplier.
        by_factor = {
            factor: (
                ONE + parameter("Transmission Loss Factor", factor, "", "BSC T2.2.1") + adjustment
            ).named("Transmission Loss Multiplier", "", "BSC T2.3.1")
            for factor in {each.loss_factor for each in group}
        }
        multipliers |= {each.id: by_factor[each.loss_factor] for each in group}
    return Losses(losses, delivering, multipliers)


def _delivering(units: Sequence[BmUnit], metered: Mapping[str, Figure]) -> frozenset[str]:
    """T2.1.1: a Trading Unit whose volumes add up to zero is offtaking."""
    volumes: dict[str, Fraction] = defaultdict(Fraction)
    for unit in units:
        if unit.trading_unit:
            volumes[unit.trading_unit] += metered[unit.id].value
    return frozenset(
        unit.id
        for unit in units
        if (volumes[unit.trading_unit] if unit.trading_unit else metered[unit.id].value).numerator
        > 0
    )


def _adjustment(
    name: str, losses: Figure, group: Sequence[BmUnit], metered: Mapping[str, Figure]
) -> Figure:
    """TLMO: spreads the group's losses, less what its loss factors have already taken."""
    clause = "BSC T2.3.1"
    alike = defaultdict(list)
    for unit in group:
        alike[unit.loss_factor].append(metered[unit.id])
    volumes = {factor: market_total(each, "", "", "") for factor, each in alike.items()}
    volume = market_total(volumes.values(), f"{name} volume", "MWh", clause)
    factored = (each * factor for factor, each in volumes.items() if factor)
    zonal = market_total(factored, f"{name} volume × loss factors", "MWh", clause)
    spread = -(losses + zonal) / volume if volume else ZERO.because("there is no such volume")
    return spread.named(f"{name} Transmission Losses Adjustment", "", clause)
