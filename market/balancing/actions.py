"""System Actions: accepted Bids and Offers, and what the system bought or sold in other ways."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from market.working import Figure, Source, given


class Side(StrEnum):
    """An Offer is a System Buy Action, and a Bid is a System Sell Action (Annex T-1 1.2)."""

    OFFER = "offer"
    BID = "bid"


class Service(StrEnum):
    """What an action is, where later versions of the Code treat it apart (Annex T-1 1.2)."""

    # These have no Acceptance, and their ids begin with these words.
    DEMAND_CONTROL = "demand control"
    RESERVE_NEED = "RR need met"
    RESERVE_AGGREGATE = "RR aggregate"
    # These come from an Acceptance, and count in its BM Unit's volume.
    RESERVE_SCHEDULE = "RR Schedule"
    RESERVE_INSTRUCTION = "RR Instruction"
    GAS_EMERGENCY = "gas emergency"


_CLAUSES = {
    None: "BSC Q6.3.2",
    Service.DEMAND_CONTROL: "BSC T3.15",
    Service.RESERVE_NEED: "BSC Annex T-1 1.2",
    Service.RESERVE_AGGREGATE: "BSC Annex T-1 1.2",
}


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
    service: Service | None = None

    @property
    def is_adjustment(self) -> bool:
        """Whether it has no Acceptance, and so no BM Unit."""
        return self.acceptance is None

    @property
    def first_stage_flagged(self) -> bool:
        """Whether it has a flag that counts. An adjustment action can have only the SO's."""
        if self.service is Service.DEMAND_CONTROL:
            return self.so_flag or self.cadl_flag
        return self.so_flag or ((self.cadl_flag or self.emergency_flag) and not self.is_adjustment)

    @property
    def label(self) -> str:
        if self.is_adjustment:
            return self.id if self.service else f"adjustment action {self.id}".strip()
        return f"{self.id} acceptance {self.acceptance} pair {self.pair}"

    def volume_figure(self) -> Figure:
        name = f"Volume of {self.label}"
        clause = _CLAUSES[self.service] if self.is_adjustment else "BSC T3.8"
        return Figure(self.volume, name=name, unit="MWh", clause=clause, sources=self.sources)

    def price_figure(self) -> Figure:
        assert self.price is not None, "an action with no price is always repriced"
        sources = self.sources if self.price_sources is None else self.price_sources
        return given(f"Price of {self.label}", self.price, "£/MWh", *sources)
