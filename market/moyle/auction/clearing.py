"""Rank the bids of one iteration, and accept the best (Invitation to Bid 6.7 to 6.9)."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from market.exact import share
from market.moyle.auction.bids import BidForm, Decision, Reason, Tie
from market.moyle.auction.terms import PRODUCTS, Auction, Product
from market.working import Filed


def clear(
    auction: Auction,
    offered: Mapping[Product, int],
    forms: Iterable[Filed[BidForm]],
    won_before: Mapping[str, int],
) -> list[Decision]:
    """A decision on every bid: by product, then highest price, then earliest form."""
    # Every bid starts as outbid, and stays so unless something else decides it.
    bids = [
        Decision(form.value.bidder, form.receipt, bid, "outbid")
        for form in sorted(forms, key=lambda form: (form.received_at, form.receipt))
        for bid in sorted(form.value.bids)
    ]
    won = Counter(won_before)
    decisions: list[Decision] = []
    for product in PRODUCTS:
        own = (each for each in bids if each.bid.product == product)
        ranked = sorted(own, key=lambda each: each.bid.price, reverse=True)
        room = {bidder: most - won[bidder] for bidder, most in auction.most_units.items()}
        units = offered[product]
        decided = list(_accepted(_validated(ranked, auction, units, room), units))
        won.update(each.bidder for each in decided if each.accepted)
        decisions += decided
    return decisions


def _validated(
    ranked: Sequence[Decision], auction: Auction, units: int, room: Mapping[str, int]
) -> Iterator[Decision]:
    """6.7(b). A bid that could never be accepted must not swell its bidder's share of a tie."""
    reserve = auction.reserve.figure()
    ahead: Counter[str] = Counter()
    for each in ranked:
        tests: dict[Reason, bool] = {
            "disqualified": each.bidder in auction.disqualified,
            "not_on_offer": not units,
            "below_reserve": reserve >= each.bid.price,
            "above_offer": ahead[each.bidder] >= units,
            "above_limit": ahead[each.bidder] >= room.get(each.bidder, units),
        }
        failed = next((reason for reason, fails in tests.items() if fails), None)
        ahead[each.bidder] += not failed
        yield replace(each, reason=failed) if failed else each


def _accepted(ranked: Iterable[Decision], units: int) -> Iterator[Decision]:
    """6.7(a): each price in turn, while Units are left."""
    for _, group in groupby(ranked, key=lambda each: each.bid.price):
        level = list(group)
        valid = [each for each in level if each.reason == "outbid"]
        if len(valid) <= units:
            yield from (replace(each, reason="ranked") for each in valid)
        else:
            yield from _tied(valid, units) if units else valid
        yield from (each for each in level if each.reason != "outbid")
        units = max(0, units - len(valid))


def _tied(bids: Sequence[Decision], units: int) -> Iterator[Decision]:
    """6.9: whole Units pro rata. The balance goes by largest remainder, then earliest form."""
    by_bidder = [list(own) for _, own in groupby(bids, key=lambda each: each.bidder)]
    shares = share(units, dict(enumerate(map(len, by_bidder))))
    for place, own in enumerate(by_bidder):
        whole = len(own) * units // len(bids)
        reasons: list[Reason] = ["tied"] * len(own)
        reasons[: shares[place]] = ["discretionary"] * shares[place]
        reasons[:whole] = ["pro_rata"] * whole
        tie = Tie(len(own), len(bids), units)
        for each, reason in zip(own, reasons, strict=True):
            yield replace(each, reason=reason, tie=tie)
