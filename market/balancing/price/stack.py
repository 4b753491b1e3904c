"""A period's stack, taken through the stages of Annex T-1 in their order (2.3)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from market.balancing.actions import Action, Side
from market.balancing.price import tagging
from market.balancing.price.system_actions import Deemed
from market.balancing.price.tagging import NOTHING, Tranche
from market.balancing.rules import BalancingRules
from market.exact import plain
from market.working import ZERO, Figure, total

# More than any price can have, so that writing one as a decimal loses nothing.
_ALL_PLACES = 100


class TaggedAction(NamedTuple):
    """An action, and the volume that remains to it after each stage."""

    action: Action
    after_de_minimis: Fraction = NOTHING
    after_arbitrage: Fraction = NOTHING
    after_niv: Fraction = NOTHING
    after_par: Fraction = NOTHING
    second_stage_flagged: bool = False
    deemed: Deemed | None = None

    @property
    def price(self) -> Decimal | None:
        """The price at which it is ranked."""
        return _ranked(self.action, self.deemed).price

    @property
    def bears_losses(self) -> bool:
        """Whether its volume has a loss multiplier in the average (T4.4.2(a))."""
        return not (self.action.is_adjustment or (self.deemed and self.deemed.is_stor))

    @property
    def repriced(self) -> bool:
        return self.second_stage_flagged and bool(self.after_niv)


@dataclass(frozen=True)
class Stack:
    """A period's actions after every stage of tagging."""

    actions: Sequence[Action]
    tranches: list[Tranche]
    niv: Figure
    # Only where some action was repriced.
    replacement_price: Figure | None
    # By the place of the action.
    deemed: Mapping[int, Deemed] = field(default_factory=dict)

    def tagged(self) -> list[TaggedAction]:
        """Every action, in the order given."""
        kept = {
            place: self._share(place, tranche)
            for tranche in self.tranches
            for place in tranche.members
        }
        return [
            kept.get(place) or TaggedAction(each, deemed=self.deemed.get(place))
            for place, each in enumerate(self.actions)
        ]

    def final_ranked_set(self) -> Iterator[TaggedAction]:
        """The actions that set the price (11.3)."""
        for tranche in self.tranches:
            if tranche.after_par:
                yield from (self._share(place, tranche) for place in tranche.members)

    def _share(self, place: int, tranche: Tranche) -> TaggedAction:
        action = self.actions[place]

        def part(left: Fraction) -> Fraction:
            if left == tranche.after_de_minimis:
                return action.volume
            return left and action.volume * left / tranche.after_de_minimis

        return TaggedAction(
            action,
            action.volume,
            part(tranche.after_arbitrage),
            part(tranche.after_niv),
            part(tranche.after_par),
            tranche.flagged and bool(tranche.after_arbitrage),
            self.deemed.get(place),
        )


def build_stack(
    actions: Sequence[Action],
    rules: BalancingRules,
    market_price: Figure | None,
    deemed: Mapping[int, Deemed] | None = None,
) -> Stack:
    """Rank a period's actions and tag them, down to those that set the price."""
    deemed = deemed or {}
    ranked = [_ranked(each, deemed.get(place)) for place, each in enumerate(actions)]
    buys = tagging.rank_above_de_minimis(ranked, Side.OFFER, Fraction(rules.dmat))
    sells = tagging.rank_above_de_minimis(ranked, Side.BID, Fraction(rules.dmat))
    tagging.tag_arbitrage(buys, sells)
    tagging.classify(buys)
    tagging.classify(sells)
    niv = _net_imbalance_volume(*tagging.tag_niv(buys, sells))
    left, sign = (buys, 1) if niv > 0 else (sells, -1)
    replacement = None
    if any(each.flagged and each.after_niv for each in left):
        replacement = _replacement_price(actions, deemed, left, rules, market_price)
    tagging.tag_par(left, Fraction(rules.par), sign * (replacement or ZERO).value)
    return Stack(actions, buys + sells, niv, replacement, deemed)


def _ranked(action: Action, deemed: Deemed | None) -> Action:
    if deemed is None or deemed.price == action.price:
        return action
    return replace(action, price=Decimal(plain(deemed.price.value, _ALL_PLACES)))


def _net_imbalance_volume(bought: Fraction, sold: Fraction) -> Figure:
    buys, sells = (
        Figure(volume, name=f"Classified {side} Actions", unit="MWh", clause="BSC Annex T-1 8.5")
        for side, volume in (("Buy", bought), ("Sell", sold))
    )
    return (buys - sells).named("Net Imbalance Volume", "MWh", "BSC Annex T-1 14.1")


def _replacement_price(
    actions: Sequence[Action],
    deemed: Mapping[int, Deemed],
    ranked: list[Tranche],
    rules: BalancingRules,
    market_price: Figure | None,
) -> Figure:
    """15.2 and 15.4. Loss multipliers have no part in it."""
    qualifying = [
        (place, part / tranche.after_de_minimis)
        for tranche, part in tagging.qualifying(ranked, Fraction(rules.rpar))
        for place in tranche.members
    ]
    if qualifying:
        volumes = [part_of(actions[place], share, "Qualifying") for place, share in qualifying]
        costs = (
            volume * ranked_price(actions[place], deemed.get(place))
            for volume, (place, _) in zip(volumes, qualifying, strict=True)
        )
        price = (total(costs) / total(volumes)).because(
            "the most expensive unflagged actions qualify", rules.figure("rpar")
        )
    elif market_price is None:
        price = ZERO.because("no unflagged action is left, and there is no Market Price")
    else:
        price = market_price.because("no unflagged action is left")
    return price.named("Replacement Price", "£/MWh", "BSC Annex T-1 15")


def ranked_price(action: Action, deemed: Deemed | None) -> Figure:
    """The price at which an action is ranked, with its working."""
    return deemed.price if deemed else action.price_figure()


def part_of(action: Action, share: Fraction, what: str) -> Figure:
    """The volume of a fraction of an action, which counts as an action of its own (1.5)."""
    if share == 1:
        return action.volume_figure()
    return action.volume_figure() * Figure(share, name=f"{what} share", clause="BSC Annex T-1 1.5")
