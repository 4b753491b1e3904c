"""P305's reserve scarcity pricing and demand control are not built: say when they may matter."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from market.balancing.actions import Action, Side
from market.balancing.rules import BalancingRules
from market.faults import Fault


def scarcity_warnings(
    actions: Sequence[Action], reserve_scarcity_price: Decimal | None, rules: BalancingRules
) -> Iterator[Fault]:
    """A STOR Offer below the Reserve Scarcity Price would be raised to it (T3.14 under P305).

    Demand control enters a stack as a buy action with no acceptance, at the Value of Lost Load.
    """
    if rules.value_of_lost_load is None:
        return
    buys = [each for each in actions if each.side is Side.OFFER and each.volume]
    if stor := [each for each in buys if _may_be_raised(each, reserve_scarcity_price)]:
        price = "not given" if reserve_scarcity_price is None else f"£{reserve_scarcity_price:f}"
        yield Fault(
            "reserve_scarcity",
            f"The Reserve Scarcity Price ({price}) may apply to STOR {_named(stor)}. Tieline does "
            "not apply it, so Elexon's price may be higher.",
        )
    lost_load = rules.value_of_lost_load
    if shed := [each for each in buys if each.is_adjustment and each.price == lost_load]:
        yield Fault(
            "demand_control",
            f"The Value of Lost Load is the price of {_named(shed)}, which suggests demand "
            "control. Tieline prices it as any adjustment action, and corrects no party's volumes.",
        )


def _may_be_raised(action: Action, scarcity_price: Decimal | None) -> bool:
    if not action.stor_flag or scarcity_price is None:
        return action.stor_flag
    return action.price is None or action.price < scarcity_price


def _named(actions: list[Action]) -> str:
    first = min(each.label for each in actions)
    return first if len(actions) == 1 else f"{first} and {len(actions) - 1} more"
