"""What the parties and the system operators state for a day (AP06 5.1, 5.2, 6.1)."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple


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
    day: date
    period: int
    north_south_mw: Decimal
    south_north_mw: Decimal
    in_service: bool = True
    line: int | None = None
