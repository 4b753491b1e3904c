"""System Actions: accepted Bids and Offers, and Balancing Services Adjustment Actions."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from market.working import Figure, Source, given


class Side(StrEnum):
    """An Offer is a System Buy Action, and a Bid is a System Sell Action (Annex T-1 1.2)."""

    OFFER = "offer"
    BID = "bid"


@dataclass(frozen=True, slots=True, kw_only=True)
class Action:
    """One volume that the system bought or sold in a period, with its price and its flags."""

    side: Side
    # The BM Unit, or the number of an adjustment action.
    id: str
    # MWh, negative for a Bid.
    volume: Fraction
    # £/MWh. Only an adjustment action may have none.
    price: Decimal | None
    acceptance: int | None = None
    pair: int | None = None
    cadl_flag: bool = False
    so_flag: bool = False
    emergency_flag: bool = False
    stor_flag: bool = False
    # As a published stack gives it. Otherwise the multiplier comes from T2.
    loss_multiplier: Decimal | None = None
    sources: tuple[Source, ...] = ()
    # Where the price is not on the same lines as the volume.
    price_sources: tuple[Source, ...] | None = None

    @property
    def is_adjustment(self) -> bool:
        return self.acceptance is None

    @property
    def first_stage_flagged(self) -> bool:
        """Annex T-1 3, 4 and 5. Of the three flags, an adjustment action can have only the SO's."""
        return self.so_flag or ((self.cadl_flag or self.emergency_flag) and not self.is_adjustment)

    @property
    def label(self) -> str:
        if self.is_adjustment:
            return f"adjustment action {self.id}".strip()
        return f"{self.id} acceptance {self.acceptance} pair {self.pair}"

    def volume_figure(self) -> Figure:
        name = f"Volume of {self.label}"
        clause = "BSC Q6.3.2" if self.is_adjustment else "BSC T3.8"
        return Figure(self.volume, name=name, unit="MWh", clause=clause, sources=self.sources)

    def price_figure(self) -> Figure:
        assert self.price is not None, "an action with no price is always repriced"
        sources = self.sources if self.price_sources is None else self.price_sources
        return given(f"Price of {self.label}", self.price, "£/MWh", *sources)
