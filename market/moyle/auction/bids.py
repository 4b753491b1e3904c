"""Bids, and what can become of one (Invitation to Bid 6.7 to 7.1)."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple, TypeAlias

from market.moyle.auction.terms import Letter, Product

Reason: TypeAlias = Literal[
    "ranked",
    "pro_rata",
    "discretionary",
    "outbid",
    "tied",
    "below_reserve",
    "above_limit",
    "above_offer",
    "not_on_offer",
    "disqualified",
]

ACCEPTED: dict[Reason, str] = {
    "ranked": "It ranks within the Units on offer (Moyle 6.7(a))",
    "pro_rata": "It tied, and is within the bidder's pro rata share (Moyle 6.9)",
    "discretionary": "It tied, and takes a Unit left over from the pro rata shares (Moyle 6.9)",
}
REASONS: dict[Reason, str] = ACCEPTED | {
    "outbid": "Higher bids took every Unit (Moyle 6.7(a))",
    "tied": "It tied, and is beyond the bidder's pro rata share (Moyle 6.9)",
    "below_reserve": "It does not exceed the Reserve Price (Moyle 6.7(b))",
    "above_limit": "It is beyond the most Units that the bidder may win (Moyle 3.2)",
    "above_offer": "The bidder has as many bids ahead of it as there are Units (Moyle Appendix 1)",
    "not_on_offer": "No Unit of this product is on offer in this iteration (Moyle Appendix 1)",
    "disqualified": "The bidder is disqualified (Moyle 6.8, 8.3, 8.6)",
}


class Bid(NamedTuple):
    """An offer to buy one Unit."""

    product: Product
    # The number of its row on the form.
    capacity_unit: int
    # In pounds for each MW and month.
    price: Decimal
    line: int


@dataclass(frozen=True)
class BidForm:
    """One bidder's bids for one iteration."""

    bidder: str
    # Empty if the form does not say.
    auction: str
    letter: Letter
    bids: tuple[Bid, ...]


class Tie(NamedTuple):
    """How a bidder stood among the bids that tied at one price."""

    own_bids: int
    all_bids: int
    units_left: int


@dataclass(frozen=True)
class Decision:
    """What became of one bid, and why."""

    bidder: str
    receipt: int
    bid: Bid
    reason: Reason
    tie: Tie | None = None

    @property
    def accepted(self) -> bool:
        return self.reason in ACCEPTED
