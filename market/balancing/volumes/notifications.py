"""What the Transmission Company sends for a BM Unit (T1.3.2): levels in MW between two times."""

from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from market.balancing.actions import Service
from market.working import Source


class Ramp(NamedTuple):
    """A level in MW that runs straight from one spot time to another."""

    start: datetime
    end: datetime
    from_mw: Decimal
    to_mw: Decimal
    source: Source


class BidOfferPair(NamedTuple):
    """One period's prices for a band above the FPN or, with a negative number, below it."""

    number: int
    offer_price: Decimal
    bid_price: Decimal
    # The band's width, which has the sign of the number. In order of time.
    ramps: tuple[Ramp, ...]


class Acceptance(NamedTuple):
    """An instruction to a BM Unit to follow other levels than it notified."""

    number: int
    time: datetime
    # In order of time.
    ramps: tuple[Ramp, ...]
    so_flag: bool = False
    emergency_flag: bool = False
    stor_flag: bool = False
    service: Service | None = None

    @property
    def start(self) -> datetime:
        return self.ramps[0].start

    @property
    def end(self) -> datetime:
        return self.ramps[-1].end
