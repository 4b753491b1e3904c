"""All that a day report shows. Each list has one value for each period, and energy is in kWh."""

import json
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple, TypeAlias

Route: TypeAlias = Literal["NS", "SN", "import", "export"]


class Use(NamedTuple):
    """One party's use of one interconnector in one direction."""

    party: str
    route: Route
    # Its LTCCE, or its capacity on Moyle.
    held: list[int]
    nominated: list[int]
    validated: list[int]
    allocated: list[int]
    # What it nominated and did not get, by cause.
    cuts: dict[str, list[int]]
    # What it claimed and what it got in each tier, over all the rationed periods.
    tiers: dict[str, tuple[int, int]]

    @property
    def lost(self) -> int:
        return sum(self.nominated) - sum(self.allocated)


class Ntc(NamedTuple):
    """One direction's NTC in each period, at the gate and in the end."""

    at_gate: list[int]
    final: list[int]


class Interconnector(NamedTuple):
    """All that a page shows of one interconnector."""

    uses: list[Use]
    # By route. It is empty on a party's page: with its own flow, the NTC would give away others'.
    ntc: dict[Route, Ntc]


class Account(NamedTuple):
    """One party's daily statement."""

    party: str
    short: list[Decimal]
    spilled: list[Decimal]
    # Pounds, positive when owed to NIE.
    amounts: list[Decimal]
    by_charge: dict[str, Decimal]
    estimated: bool

    @property
    def net(self) -> Decimal:
        return sum(self.amounts, Decimal(0))


class DayFigures(NamedTuple):
    """All that one reader's page shows of a Trading Day."""

    day: date
    # None for the whole market.
    party: str | None
    north_south: Interconnector
    moyle: Interconnector
    accounts: list[Account]
    # The parties whose statements have yet to be issued.
    unsettled: list[str]

    def __bool__(self) -> bool:
        return any((*self.north_south, *self.moyle, self.accounts))

    def encoded(self) -> bytes:
        """`verify` compares these bytes with those of earlier releases, so their form is fixed."""
        return json.dumps(self, default=str, sort_keys=True).encode()
