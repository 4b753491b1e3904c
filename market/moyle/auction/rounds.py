"""A round: an iteration as it was cleared. It binds everyone (6.10), so it is never redone."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from market.dated import Span
from market.moyle.auction.bids import BidForm, Decision
from market.moyle.auction.clearing import clear
from market.moyle.auction.terms import (
    LETTERS,
    PRODUCTS,
    Auction,
    Iteration,
    Product,
    Reserve,
    on_offer,
)
from market.moyle.capacity import ROUTES
from market.trading.register import Entitlement
from market.working import Filed, Source


@dataclass(frozen=True, kw_only=True)
class Round:
    """One iteration of an auction, with the decision on every bid."""

    auction: str
    iteration: Iteration
    starts: date
    unit_mw: Decimal
    reserve: Reserve
    offered: Mapping[Product, int]
    decisions: tuple[Decision, ...]
    # The name of each party of the time, all of whom hear the result (7.3).
    parties: Mapping[str, str]
    # What the next iteration will offer. None if this is the last.
    offered_next: Mapping[Product, int] | None = None

    def sold(self, product: Product) -> list[Decision]:
        return [each for each in self.decisions if each.accepted and each.bid.product == product]

    @property
    def unsold(self) -> dict[Product, int]:
        return {product: units - len(self.sold(product)) for product, units in self.offered.items()}


def is_finished(rounds: Sequence[Round]) -> bool:
    """Whether an auction has ended for good. A cancelled one may yet be revived."""
    return bool(rounds) and rounds[-1].offered_next is None


def is_over(auction: Auction | None, rounds: Sequence[Round]) -> bool:
    """Whether an auction will hold no further iteration.

    `auction` is None if it is no longer configured.
    """
    if is_finished(rounds):
        return True
    return auction is not None and (auction.cancelled or len(rounds) >= len(auction.iterations))


def next_round(
    auction: Auction,
    earlier: Sequence[Round],
    forms: Iterable[Filed[BidForm]],
    parties: Mapping[str, str],
) -> Round:
    """Clear the iteration that follows the `earlier` ones."""
    iteration, *later = auction.iterations[len(earlier) :]
    offered = on_offer(iteration, earlier[-1].unsold if earlier else {})
    won = Counter(d.bidder for each in earlier for d in each.decisions if d.accepted)
    # Units left unsold are still the Units that the first round offered.
    first = earlier[0] if earlier else auction
    cleared = Round(
        auction=auction.name,
        iteration=iteration,
        starts=first.starts,
        unit_mw=first.unit_mw,
        reserve=auction.reserve,
        offered=offered,
        decisions=tuple(clear(auction, offered, forms, won)),
        parties=parties,
    )
    still_to_sell = [cleared.unsold, *(each.new_units for each in later)]
    if later and any(any(units.values()) for units in still_to_sell):
        return replace(cleared, offered_next=on_offer(later[0], cleared.unsold))
    return cleared


def not_held(rounds: Sequence[Round], forms: Iterable[Filed[BidForm]]) -> Iterator[Round]:
    """The iterations that proved needless, so that a form that came early is answered (7.2)."""
    last, forms = rounds[-1], sorted(forms, key=lambda form: form.receipt)
    for letter in LETTERS[len(rounds) :]:
        decisions = tuple(
            Decision(form.value.bidder, form.receipt, bid, "not_on_offer")
            for form in forms
            if form.value.letter == letter
            for bid in form.value.bids
        )
        iteration, nothing = replace(last.iteration, letter=letter), dict.fromkeys(PRODUCTS, 0)
        yield replace(last, iteration=iteration, offered=nothing, decisions=decisions)


@dataclass(frozen=True)
class Purchase:
    """The Units of one product that a bidder won at one price in one round (7.2)."""

    round: Round
    buyer: str
    product: Product
    price: Decimal
    # The line of each accepted bid.
    sources: tuple[Source, ...]

    @property
    def units(self) -> int:
        return len(self.sources)

    @property
    def mw(self) -> Decimal:
        return self.units * self.round.unit_mw

    @property
    def term(self) -> Span:
        return PRODUCTS[self.product].term(self.round.starts)

    @property
    def index_month(self) -> str:
        return self.round.reserve.indexed_to.month

    @property
    def entitlement(self) -> Entitlement:
        route = ROUTES[PRODUCTS[self.product].direction]
        return Entitlement(self.buyer, route, self.mw, self.term, sources=self.sources)


def purchases(rounds: Iterable[Round]) -> list[Purchase]:
    """What each bidder bought in these rounds, by product and price."""
    found = []
    for cleared in rounds:
        lines = defaultdict(list)
        for each in cleared.decisions:
            if each.accepted:
                bid = each.bid
                lines[each.bidder, bid.product, bid.price].append(Source(each.receipt, bid.line))
        found += [Purchase(cleared, *key, tuple(sources)) for key, sources in lines.items()]
    return found
