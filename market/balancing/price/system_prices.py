"""The System Buy Price and the System Sell Price (T4.4)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from market.balancing.actions import Action
from market.balancing.price.stack import Stack, build_stack, part_of, ranked_price
from market.balancing.price.system_actions import deemed_prices, system_actions
from market.balancing.rules import BalancingRules
from market.working import ZERO, Figure, given, total


@dataclass(frozen=True, kw_only=True)
class PriceInputs:
    """What a period's prices rest on, besides its actions."""

    market_price: Figure | None = None
    buy_price_adjustment: Figure = field(default_factory=lambda: ZERO)
    sell_price_adjustment: Figure = field(default_factory=lambda: ZERO)
    # T1.7: the Panel's price under a Contingency Provision.
    contingency_price: Figure | None = None
    # By BM Unit, for the actions that bring none of their own.
    loss_multipliers: Mapping[str, Figure] = field(default_factory=dict)
    reserve_scarcity_price: Figure | None = None
    in_stor_window: bool = True

    def loss_multiplier(self, action: Action) -> Figure | None:
        if action.is_adjustment:
            return None
        if action.loss_multiplier is None:
            return self.loss_multipliers.get(action.id)
        name = f"Transmission Loss Multiplier of {action.id}"
        return given(name, action.loss_multiplier, "", *action.sources)


class SystemPrices(NamedTuple):
    """A period's two prices and Net Imbalance Volume, and the stack that gave them."""

    buy: Figure
    sell: Figure
    niv: Figure
    stack: Stack


def system_prices(
    actions: Sequence[Action], inputs: PriceInputs, rules: BalancingRules
) -> SystemPrices:
    """Work out a period's imbalance prices from its actions."""
    ranked, scarcity_price = system_actions(actions, rules), inputs.reserve_scarcity_price
    deemed = deemed_prices(ranked, scarcity_price, rules, in_window=inputs.in_stor_window)
    stack = build_stack(ranked, rules, inputs.market_price, deemed)
    niv = stack.niv
    if inputs.contingency_price is not None:
        buy = sell = inputs.contingency_price.because("the Panel set one price (BSC T1.7.1)")
    elif (average := _average_price(stack, inputs, rules)) is None:
        buy = sell = _default_price(niv, inputs.market_price)
    elif niv > 0:
        buy = (average + inputs.buy_price_adjustment).because("the system is short", niv)
        sell = _reverse_price(buy, niv, inputs.market_price, rules)
    else:
        sell = (average + inputs.sell_price_adjustment).because("the system is long", niv)
        buy = _reverse_price(sell, niv, inputs.market_price, rules)
    return SystemPrices(
        buy.named("System Buy Price", "£/MWh", "BSC T4.4.2"),
        sell.named("System Sell Price", "£/MWh", "BSC T4.4.3"),
        niv,
        stack,
    )


def needs_market_price(stack: Stack, rules: BalancingRules) -> bool:
    """Whether the Market Price counts. With one price, it does only if no action sets that."""
    return not rules.single_price or all(each.repriced for each in stack.final_ranked_set())


def _average_price(stack: Stack, inputs: PriceInputs, rules: BalancingRules) -> Figure | None:
    """4.4.2(a) and 4.4.3(a): the Final Ranked Set's average, weighted by loss-adjusted volume."""
    volumes, costs = [], []
    for tagged in stack.final_ranked_set():
        action = tagged.action
        volume = part_of(action, tagged.after_par / action.volume, "Untagged")
        if tagged.bears_losses:
            volume *= _loss_multiplier(action, inputs)
        price = stack.replacement_price if tagged.repriced else None
        volumes.append(volume)
        costs.append(volume * (ranked_price(action, tagged.deemed) if price is None else price))
    if not (volume := total(volumes)):
        return None
    cost = total(costs).named("Cost of the Final Ranked Set", "£")
    average = cost / volume.named("Volume of the Final Ranked Set", "MWh")
    return average.because(
        "these actions are left after tagging", rules.figure("dmat"), rules.figure("par")
    ).named("Average price of the Final Ranked Set", "£/MWh", "BSC Annex T-1 11.3")


def _loss_multiplier(action: Action, inputs: PriceInputs) -> Figure:
    if (known := inputs.loss_multiplier(action)) is not None:
        return known
    name = f"Transmission Loss Multiplier of {action.id}"
    return given(name, 1, "").as_estimate("the stack gives no multiplier")


def _reverse_price(
    main: Figure, niv: Figure, market_price: Figure | None, rules: BalancingRules
) -> Figure:
    """4.4.2(b), 4.4.3(b) and 4.4.4(a) and (c). The Sell Price never exceeds the Buy Price."""
    if rules.single_price:
        return main.because("there is one price (P305)")
    if market_price is None:
        return main.because("there is no Market Price (BSC T4.4.4)")
    if (market_price > main) if niv > 0 else (market_price < main):
        return main.because("the Sell Price may not exceed the Buy Price", market_price)
    return market_price.because("the system's imbalance is the other way", niv)


def _default_price(niv: Figure, market_price: Figure | None) -> Figure:
    """4.4.2(b)(i), 4.4.3(b)(i) and 4.4.4(b), (d) and (e)."""
    if market_price is None:
        return ZERO.because("no action is left, and there is no Market Price (BSC T4.4.4)", niv)
    return market_price.because("no action is left to set the price", niv)
