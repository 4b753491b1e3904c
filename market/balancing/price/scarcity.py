"""Warnings that a period's files may not say all that P305's scarcity pricing needs."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from market.balancing.actions import Action
from market.balancing.price.system_actions import is_stor_action, looks_like_demand_control
from market.balancing.rules import BalancingRules
from market.faults import Fault
from market.working import Figure


def scarcity_warnings(
    actions: Sequence[Action],
    reserve_scarcity_price: Decimal | Figure | None,
    rules: BalancingRules,
    *,
    in_window: bool = True,
) -> Iterator[Fault]:
    """Warn of STOR with no Reserve Scarcity Price, and of what seems to be demand control."""
    stor = [a for a in actions if is_stor_action(a, rules, in_window=in_window) and a.volume]
    if stor and reserve_scarcity_price is None:
        yield Fault(
            "reserve_scarcity",
            f"No Reserve Scarcity Price is given for STOR {_named(stor)}, so it is taken as zero "
            "(BSC T3.13.3). Give Elexon's system prices, or the Loss of Load Probability.",
        )
    if shed := [each for each in actions if looks_like_demand_control(each, rules)]:
        yield Fault(
            "demand_control",
            f"The Value of Lost Load is the price of {_named(shed)}, which suggests demand "
            "control. It counts in the price, but no party's volumes are corrected for it.",
        )


def _named(actions: list[Action]) -> str:
    first = min(each.label for each in actions)
    return first if len(actions) == 1 else f"{first} and {len(actions) - 1} more"
