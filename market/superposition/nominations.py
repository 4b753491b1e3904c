"""What the parties and the system operators state for a day (AP06 5.1, 5.2, 6.1)."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple, TypeAlias

from market.exact import whole_kwh

Flow: TypeAlias = Literal["NS", "SN"]
FLOWS: tuple[Flow, ...] = ("NS", "SN")
# A Northern party and a Southern one.
Pair: TypeAlias = tuple[str, str]


class NominatedRow(NamedTuple):
    """A D1 trade or a D2 match, as one side states it, in whole kWh."""

    period: int
    northern: str
    southern: str
    north_south: int
    south_north: int
    flag: str = ""
    line: int | None = None


@dataclass(frozen=True)
class Nomination:
    """One party's trades and matches for a day: the content of an IANS file."""

    party: str
    day: date
    version: int
    trades: tuple[NominatedRow, ...]
    matches: tuple[NominatedRow, ...]
    is_test: bool = False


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


@dataclass(frozen=True)
class Assignment:
    """A holder's LTCCE in one direction, assigned for one Trading Day (AP06 6.1)."""

    holder: str
    day: date
    flow: Flow
    mw_by_assignee: dict[str, Decimal]
    line: int | None = None
