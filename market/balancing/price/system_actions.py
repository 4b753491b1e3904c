"""Which of a period's actions are ranked, and at what price (Annex T-1 1.2, T3.13, T3.14).

A BM Unit is always paid its own price. The prices here are only for the stack.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from market.balancing.actions import Action, Service, Side
from market.balancing.rules import BalancingRules
from market.working import ZERO, Figure, greater


class Deemed(NamedTuple):
    """The price that the Code gives an action in the stack, in the place of its own."""

    price: Figure
    # T4.4.2(a): the volume of a STOR Action has no loss multiplier.
    is_stor: bool = False


def reserve_scarcity_price(probability: Figure, rules: BalancingRules) -> Figure | None:
    """The Loss of Load Probability times the Value of Lost Load, on a day that has one (T3.13)."""
    if rules.value_of_lost_load is None:
        return None
    price = probability * rules.figure("value_of_lost_load")
    return price.named("Reserve Scarcity Price", "£/MWh", "BSC T3.13.1")


def system_actions(actions: Iterable[Action], rules: BalancingRules) -> list[Action]:
    """The actions that are ranked: all but RR Schedules, and Bids in a gas emergency."""
    return [
        replace(each, service=Service.DEMAND_CONTROL)
        if each.cadl_flag and looks_like_demand_control(each, rules)
        else each
        for each in actions
        if each.service is not Service.RESERVE_SCHEDULE
        and (
            each.service is not Service.GAS_EMERGENCY
            or each.side is Side.OFFER
            or rules.gas_emergency_bids_ranked
        )
    ]


def looks_like_demand_control(action: Action, rules: BalancingRules) -> bool:
    """Whether an adjustment action buys at the Value of Lost Load, as demand control does."""
    return (
        action.is_adjustment
        and action.service is None
        and action.price is not None
        and action.price == rules.value_of_lost_load
        and action.volume > 0
    )


def is_stor_action(action: Action, rules: BalancingRules, *, in_window: bool = True) -> bool:
    """Whether an action is Short Term Operating Reserve. An Offer is only within a window."""
    return (
        action.stor_flag
        and action.side is Side.OFFER
        and rules.value_of_lost_load is not None
        and (in_window or action.is_adjustment)
    )


def deemed_prices(
    actions: Sequence[Action],
    scarcity_price: Figure | None,
    rules: BalancingRules,
    *,
    in_window: bool = True,
) -> dict[int, Deemed]:
    """The prices of STOR Actions and of Winter Contingency Offers, by their places in the list."""
    if scarcity_price is None:
        none = ZERO.because("there is no Loss of Load Probability")
        scarcity_price = none.named("Reserve Scarcity Price", "£/MWh", "BSC T3.13.3")
    wintering = rules.winter_contingency_units if rules.winter_contingency_price else ()
    deemed = {}
    for place, action in enumerate(actions):
        if action.price is None:
            continue
        if is_stor_action(action, rules, in_window=in_window):
            price = greater(action.price_figure(), scarcity_price)
            deemed[place] = Deemed(price.named("STOR Action Price", "£/MWh", "BSC T3.14"), True)
        elif action.id in wintering and action.side is Side.OFFER and not action.is_adjustment:
            deemed[place] = Deemed(rules.figure("winter_contingency_price"))
    return deemed
