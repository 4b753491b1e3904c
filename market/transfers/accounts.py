"""The accounts that a transfer is for: suppliers, units, VIPP holders, or a transit."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from market.exact import share
from market.trading.forms import (
    Direction,
    ExportNomination,
    ImportNomination,
    Interconnector,
    Profile,
    TradeNotification,
)
from market.trading.register import Party
from market.working import Source

TransferForm: TypeAlias = ImportNomination | ExportNomination | TradeNotification
# kWh by account, in one period.
Parts: TypeAlias = dict[str, int]

# No party or unit can have these ids.
TRANSIT = "(transit)"
UNASSIGNED = "(unassigned)"

OPPOSITE_DIRECTION: dict[Direction, Direction] = {"import": "export", "export": "import"}


class Leg(NamedTuple):
    """One holder's use of one interconnector in one direction."""

    interconnector: Interconnector
    direction: Direction
    holder: str


@dataclass(frozen=True)
class Transfer:
    """The final Allocation to one account, in kWh at the Interconnector Connection Point."""

    leg: Leg
    account: str
    kwh: Profile
    # For each period, the lines that its figure rests on.
    sources: tuple[tuple[Source, ...], ...]


def leg_of(form: TransferForm) -> Leg:
    """The interconnector, direction and holder that a form is for."""
    if isinstance(form, TradeNotification):
        return Leg("north_south", form.direction, form.party)
    direction: Direction = "import" if isinstance(form, ImportNomination) else "export"
    return Leg(form.interconnector, direction, form.party)


def accounts_of(form: TransferForm) -> dict[str, Profile]:
    """A form's kWh for each supplier, unit or VIPP holder, and for any transit."""
    if isinstance(form, ExportNomination):
        return form.units | form.vipp_holders
    own = form.suppliers if isinstance(form, ImportNomination) else form.split
    return own | {TRANSIT: form.transit}


def parts_of(forms: Iterable[TransferForm], period: int) -> Parts:
    """What some forms together put on each account in one period. Zeros are left out."""
    parts: Counter[str] = Counter()
    for form in forms:
        parts.update({account: kwh[period - 1] for account, kwh in accounts_of(form).items()})
    return dict(+parts)


def usual_account(party: Party | None, direction: Direction) -> str:
    """Where a Northern party's North–South trades are settled, if no form says otherwise."""
    if party is None:
        return UNASSIGNED
    if direction == "export":
        return party.exports_from or UNASSIGNED
    return party.imports_to or (party.id if "supplier" in party.roles else UNASSIGNED)


def split(kwh: int, stated: Mapping[str, int], rest_to: str) -> Parts:
    """Divide a trade among the accounts that its forms state.

    Pro rata if there is less than the forms state. Anything more goes to `rest_to`.
    """
    parts = share(kwh, stated)
    if rest := kwh - sum(parts.values()):
        parts[rest_to] = parts.get(rest_to, 0) + rest
    return parts


def by_leg(forms: Iterable[TransferForm], on: Interconnector) -> dict[Leg, list[TransferForm]]:
    """The forms for one interconnector, grouped by direction and holder."""
    found = defaultdict(list)
    for form in forms:
        if (leg := leg_of(form)).interconnector == on:
            found[leg].append(form)
    return dict(found)


def summed(parts: Iterable[Mapping[str, int]]) -> Parts:
    """Add up several splits, account by account."""
    totals: Parts = defaultdict(int)
    for each in parts:
        for account, kwh in each.items():
            totals[account] += kwh
    return totals
