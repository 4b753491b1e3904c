"""The stages that take a period's System Actions to the Final Ranked Set (Annex T-1).

Actions at one price are tagged pro rata (13.5, 14.2(f), 16.1(e)), so the stages work on tranches of
like actions and the order of the actions cannot matter. Volumes here are sizes, positive on both
sides, and every Ranked Set runs from the cheapest to the most expensive.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from operator import attrgetter
from typing import TypeAlias

from market.balancing.actions import Action, Side
from market.exact import Exact

NOTHING = Fraction(0)
# Ranks after every price (2.2).
UNPRICED = Decimal("Infinity")


@dataclass(slots=True, eq=False)
class Tranche:
    """Actions of one side, price and flag, and the volume that each stage has left them."""

    # What a MWh costs the system: an Offer's price, or the negative of a Bid's.
    expense: Decimal
    flagged: bool
    # The places of its actions in the period's list.
    members: list[int]
    after_de_minimis: Fraction
    after_arbitrage: Fraction = NOTHING
    after_niv: Fraction = NOTHING
    after_par: Fraction = NOTHING


RankedSet: TypeAlias = list[Tranche]
Volume: TypeAlias = Callable[[Tranche], Fraction]

after_de_minimis: Volume = attrgetter("after_de_minimis")
after_arbitrage: Volume = attrgetter("after_arbitrage")
after_niv: Volume = attrgetter("after_niv")


def rank_above_de_minimis(actions: Sequence[Action], side: Side, dmat: Fraction) -> RankedSet:
    """Rank one side's actions, leaving out those that are too small to count (2 and 6).

    A BM Unit's pair is tested on its total, and an adjustment action alone. Demand control and
    Replacement Reserve have no such test.
    """
    tested: dict[object, list[int]] = defaultdict(list)
    for place, action in enumerate(actions):
        if action.side is side and action.volume:
            tested[place if action.is_adjustment else (action.id, action.pair)].append(place)
    alike: dict[tuple[Decimal, bool], list[int]] = defaultdict(list)
    for places in tested.values():
        first = actions[places[0]]
        if (first.is_adjustment and first.service) or _size(actions, places) >= dmat:
            for place in places:
                alike[_standing(actions[place])].append(place)
    return [
        Tranche(expense, flagged, places, _size(actions, places))
        for (expense, flagged), places in sorted(alike.items())
    ]


def _size(actions: Sequence[Action], places: list[int]) -> Fraction:
    return abs(_sum([actions[place].volume for place in places]))


def _standing(action: Action) -> tuple[Decimal, bool]:
    if action.price is None:
        return UNPRICED, True
    expense = action.price if action.side is Side.OFFER else action.price.copy_negate()
    return expense, action.first_stage_flagged


def tag_arbitrage(buys: RankedSet, sells: RankedSet) -> None:
    """Let Bids cancel Offers whose price is the same or lower, cheapest first (7 and 13)."""
    matched = _arbitrage_volume(buys, sells)
    for ranked in (buys, sells):
        for tranche, tagged in _take(matched, _levels(ranked), after_de_minimis):
            tranche.after_arbitrage = tranche.after_de_minimis - tagged


def _arbitrage_volume(buys: RankedSet, sells: RankedSet) -> Fraction:
    """Where the rising curve of Offers meets the falling curve of Bids."""
    bought = sold = matched = NOTHING
    offers, bids = iter(buys), iter(sells)
    offer, bid = next(offers, None), next(bids, None)
    while offer and bid and offer.expense <= bid.expense.copy_negate():
        matched = min(bought + offer.after_de_minimis, sold + bid.after_de_minimis)
        if matched == bought + offer.after_de_minimis:
            bought, offer = matched, next(offers, None)
        if matched == sold + bid.after_de_minimis:
            sold, bid = matched, next(bids, None)
    return matched


def classify(ranked: RankedSet) -> None:
    """Leave a flag only on what is more expensive than every unflagged action left (8)."""
    unflagged = [each.expense for each in ranked if each.after_arbitrage and not each.flagged]
    if unflagged:
        for tranche in ranked:
            tranche.flagged = tranche.expense > unflagged[-1]


def tag_niv(buys: RankedSet, sells: RankedSet) -> tuple[Fraction, Fraction]:
    """Let the smaller set cancel the dear end of the larger, and give their totals (9, 14)."""
    bought, sold = (_sum(map(after_arbitrage, ranked)) for ranked in (buys, sells))
    larger = buys if bought > sold else sells
    # Elexon tags all second-stage flagged actions as one group, whatever their prices.
    levels = _levels(each for each in larger if not each.flagged)
    levels.append([each for each in larger if each.flagged])
    for tranche, kept in _take(abs(bought - sold), levels, after_arbitrage):
        tranche.after_niv = kept
    return bought, sold


def qualifying(ranked: RankedSet, rpar: Fraction) -> list[tuple[Tranche, Fraction]]:
    """The volume that sets the Replacement Price: the dearest unflagged RPAR left (15)."""
    left = [each for each in reversed(ranked) if each.after_niv and not each.flagged]
    return [(each, part) for each, part in _take(rpar, _levels(left), after_niv) if part]


def tag_par(ranked: RankedSet, par: Fraction, replacement_expense: Fraction) -> None:
    """Rank again with flagged actions repriced, and keep the dearest PAR (10, 11 and 16)."""

    def expense(tranche: Tranche) -> Exact:
        return replacement_expense if tranche.flagged else tranche.expense

    left = sorted((each for each in ranked if each.after_niv), key=expense, reverse=True)
    for tranche, kept in _take(par, _levels(left, expense), after_niv):
        tranche.after_par = kept


def _levels(
    ranked: Iterable[Tranche], expense: Callable[[Tranche], Exact] = attrgetter("expense")
) -> list[list[Tranche]]:
    return [list(level) for _, level in groupby(ranked, expense)]


def _take(
    wanted: Fraction, levels: list[list[Tranche]], volume: Volume
) -> list[tuple[Tranche, Fraction]]:
    """Each tranche's part of `wanted`: whole levels in turn, and the last one pro rata."""
    parts: list[tuple[Tranche, Fraction]] = []
    for level in levels:
        if not wanted:
            parts += [(each, NOTHING) for each in level]
        elif (there := _sum(map(volume, level))) <= wanted:
            parts += [(each, volume(each)) for each in level]
            wanted -= there
        else:
            parts += [(each, volume(each) * wanted / there) for each in level]
            wanted = NOTHING
    return parts


def _sum(volumes: Iterable[Fraction]) -> Fraction:
    """Most sums here have one term, and adding it to zero would double the time taken."""
    terms = iter(volumes)
    return sum(terms, next(terms, NOTHING))
