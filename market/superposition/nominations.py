"""What the parties and the system operators state for a day (AP06 5.1, 5.2, 6.1)."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple, TypeAlias

from market.exact import whole_kwh
from market.trading.forms import Repeat

Flow: TypeAlias = Literal["NS", "SN"]
FLOWS: tuple[Flow, ...] = ("NS", "SN")
# A Northern party and a Southern one.
Pair: TypeAlias = tuple[str, str]
# One direction of a pair's trade.
TradeKey: TypeAlias = tuple[str, str, Flow]


class NominatedRow(NamedTuple):
    """A D1 trade or a D2 match, as one side states it, in whole kWh."""

    period: int
    northern: str
    southern: str
    north_south: int
    south_north: int
    flag: str = ""
    line: int | None = None

    def kwh(self, flow: Flow) -> int:
        return self.north_south if flow == "NS" else self.south_north


@dataclass(frozen=True)
class Nomination:
    """One party's trades and matches for a day: the content of an IANS file."""

    party: str
    day: date
    version: int
    trades: tuple[NominatedRow, ...]
    matches: tuple[NominatedRow, ...]
    is_test: bool = False
    repeats: tuple[Repeat, ...] = ()


class NtcPosting(NamedTuple):
    """The North–South interconnector's Net Transfer Capacity in one period (AP06 5.1)."""

    day: date
    period: int
    north_south_mw: Decimal
    south_north_mw: Decimal
    in_service: bool = True
    line: int | None = None

    def mw(self, flow: Flow) -> Decimal:
        return self.north_south_mw if flow == "NS" else self.south_north_mw

    def kwh(self, flow: Flow) -> int:
        return whole_kwh(self.mw(flow))

    def lowered_by(self, other: "NtcPosting") -> "NtcPosting":
        """This posting with the lower of the two in each direction. An outage in either counts."""
        return self._replace(
            north_south_mw=min(self.north_south_mw, other.north_south_mw),
            south_north_mw=min(self.south_north_mw, other.south_north_mw),
            in_service=self.in_service and other.in_service,
        )


@dataclass(frozen=True)
class Assignment:
    """A holder's LTCCE in one direction, assigned for one Trading Day (AP06 6.1)."""

    holder: str
    day: date
    flow: Flow
    mw_by_assignee: dict[str, Decimal]
    line: int | None = None


class Rejection(NamedTuple):
    """The trades that one of the operator's decisions rejects in one period (ISC 10.2)."""

    # Of the decision.
    receipt: int
    party: str
    # A notification's one trade. An IANS is rejected with all of its party's.
    only: TradeKey | None = None

    def covers(self, key: TradeKey) -> bool:
        return key == self.only if self.only else self.party in key[:2]
