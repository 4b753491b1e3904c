"""The content of the Schedule 3 and 4 forms.

As read, a form names parties and units as its author wrote them, by id or by full name. Once
accepted, it holds their ids.
"""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple, TypeAlias

Interconnector: TypeAlias = Literal["moyle", "north_south"]
Direction: TypeAlias = Literal["import", "export"]

# Whole kWh for each period of the day, in order.
Profile: TypeAlias = tuple[int, ...]


class Repeat(NamedTuple):
    """Rejected periods of an earlier file, whose figures a later one gives again unchanged."""

    receipt: int
    periods: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Form:
    """What every form has: who filed it, for which Trading Day, and where things are on it."""

    party: str
    day: date
    # The line of each period's row, or None where the form leaves the period out (ISC 9.2).
    lines: tuple[int | None, ...] = ()
    # The line on which each name, or each price, is written.
    named_at: dict[str, int] = field(default_factory=dict)
    # Whether the amounts were written in MW (ISC 6.4). They are held in kWh either way.
    in_mw: bool = False
    repeats: tuple[Repeat, ...] = ()


@dataclass(frozen=True, kw_only=True)
class DailyEstimate(Form):
    """A supplier's estimate of its demand (ISC 5.1; Schedule 3 Part 1)."""

    kwh: Profile


@dataclass(frozen=True, kw_only=True)
class VippDemandNomination(Form):
    """What a supplier takes under its VIPP agreement (ISC 5.3; Schedule 3 Part 3)."""

    kwh: Profile


@dataclass(frozen=True, kw_only=True)
class LocalUnitNomination(Form):
    """What one unit is to deliver to each supplier (ISC 7.2; Schedule 4 Part 1)."""

    unit: str
    suppliers: dict[str, Profile]


@dataclass(frozen=True, kw_only=True)
class SupplementalEnergyBid(Form):
    """A unit's prices for further energy (ISC 8.2; Schedule 4 Part 3).

    `named_at` has each price's line under its field's name.
    """

    unit: str
    start_up_price: Decimal
    fixed_price: Decimal
    incremental_price: Decimal


@dataclass(frozen=True, kw_only=True)
class ImportNomination(Form):
    """An import from one Interconnector User, and whom it is for (ISC 6.6; Schedule 3 Part 2)."""

    user: str
    interconnector: Interconnector
    suppliers: dict[str, Profile]
    transit: Profile
    # Transit that it no longer asks for, because capacity fell or the operator rejected it.
    # It stays on the North–South trade, which is cut (ISC 12.4.2). Empty if there is none.
    curtailed: Profile = ()

    def curtailed_in(self, period: int) -> int:
        return self.curtailed[period - 1] if self.curtailed else 0


@dataclass(frozen=True, kw_only=True)
class ExportNomination(Form):
    """An export to one Interconnector User, and its sources (ISC 6.7; Schedule 4 Part 2).

    A column that the form does not mark as a VIPP Export Allocation is read into `generators`. The
    register then moves it to `vipp_holders` if its party has no Generating Unit.
    """

    user: str
    interconnector: Interconnector
    generators: dict[str, Profile]
    vipp_holders: dict[str, Profile]
    units: dict[str, Profile]


@dataclass(frozen=True, kw_only=True)
class TradeNotification(Form):
    """A Nominated Trade Notification (ISC 6.5; Part 4 of both Schedules).

    It covers one direction and one Southern party, the `user`. The transfer requested is the sum
    of the three kinds of Unit. `matches` gives the amount matched with each Southern party.
    `split` (by supplier for an import, by unit or VIPP holder for an export) and `transit` are
    either all zero or add up to the transfer.
    """

    user: str
    direction: Direction
    long_term: Profile
    short_term: Profile
    superposition: Profile
    matches: dict[str, Profile]
    split: dict[str, Profile]
    transit: Profile


def added(*profiles: Profile) -> Profile:
    """Add up profiles, period by period."""
    return tuple(map(sum, zip(*profiles, strict=True)))
