"""Moyle's energy, once issued, is firm: only a change in the NTC moves another holder's."""

from collections.abc import Mapping
from decimal import Decimal
from math import floor
from typing import NamedTuple

from market.exact import share
from market.moyle.capacity import NO_HOLDING, Holding
from market.moyle.energy import allocate_energy
from market.trading.forms import Direction
from market.working import Figure, given, lesser


class MoyleShare(NamedTuple):
    """One holder's use of Moyle in one period and direction, as it is stored. Energy is in kWh."""

    period: int
    direction: Direction
    holder: str
    # As the MOYLE file gives them.
    capacity_mw: Decimal
    nominated: int
    allocated: int
    # Why less was allocated than was nominated: each cause, joined by "+".
    reason: str
    # What its forms state for each account, and the transit that they have given up.
    stated: dict[str, int]
    curtailed: int
    # As much of that as its capacity, and a transit's other leg, could carry.
    wanted: int
    # What the NTC carried in all, and for each of its accounts before transits were matched.
    limit: int
    energy: dict[str, int]
    # Its energy when the period began or, until then, now.
    at_start: int


def within_capacity(
    nominated: Mapping[str, Figure], holdings: Mapping[str, Holding]
) -> dict[str, int]:
    """Each holder's nomination, up to its capacity."""
    return {p: min(int(kwh.value), holdings.get(p, NO_HOLDING).kwh) for p, kwh in nominated.items()}


def revised_energy(
    nominated: Mapping[str, Figure],
    holdings: Mapping[str, Holding],
    limit: Figure,
    issued: Mapping[str, MoyleShare],
) -> dict[str, Figure]:
    """Share a period that has yet to begin, given what each holder has been told.

    A fall raises nobody, and a rise cuts nobody. Otherwise each holder keeps what it has, and one
    that now asks for more gets only the room that is left.
    """
    afresh = allocate_energy(nominated, holdings, limit)
    if not issued:
        return afresh
    wanted, available = within_capacity(nominated, holdings), floor(limit.value)
    had = {party: sum(each.energy.values()) for party, each in issued.items()}
    kept = {party: min(kwh, had.get(party, 0)) for party, kwh in wanted.items()}
    firm = {p: given("Energy already allocated", kwh, "kWh") for p, kwh in kept.items()}
    if sum(kept.values()) > available:
        is_fair = all(afresh[party] <= kwh for party, kwh in kept.items())
        return afresh if is_fair else allocate_energy(firm, holdings, limit)
    if available > next(iter(issued.values())).limit:
        if all(afresh[party] >= kwh for party, kwh in kept.items()):
            return afresh
        claims = {party: kwh - kept[party] for party, kwh in wanted.items()}
    else:
        claims = {
            p: max(kwh - (issued[p].wanted if p in issued else 0), 0) for p, kwh in wanted.items()
        }
    for party, kwh in share(available - sum(kept.values()), claims).items():
        if kwh:
            firm[party] += given("From the room that was left", kwh, "kWh").because(
                "it is limited by", limit
            )
    return {party: afresh[party] if afresh[party] == kwh else kwh for party, kwh in firm.items()}


def flowing_energy(
    nominated: Mapping[str, Figure],
    holdings: Mapping[str, Holding],
    limit: Figure,
    issued: Mapping[str, MoyleShare],
) -> dict[str, Figure]:
    """Share a period that has begun. Nobody gets more than it had at the start."""
    at_start = {party: issued[party].at_start if party in issued else 0 for party in nominated}
    afresh = allocate_energy(nominated, holdings, limit)
    if afresh == at_start:
        return afresh
    capped = {
        party: lesser(kwh, given("Energy when the period began", at_start[party], "kWh"))
        for party, kwh in nominated.items()
    }
    return allocate_energy(capped, holdings, limit)


def among_accounts(kwh: int, stated: Mapping[str, int], had: Mapping[str, int]) -> dict[str, int]:
    """Divide a holder's energy pro rata. If there is enough, no account loses what it had."""
    afresh = share(kwh, stated)
    kept = {account: min(asked, had.get(account, 0)) for account, asked in stated.items()}
    if sum(kept.values()) > kwh or all(afresh[account] >= kept[account] for account in kept):
        return afresh
    more = share(kwh - sum(kept.values()), {a: asked - kept[a] for a, asked in stated.items()})
    return {account: kept[account] + more[account] for account in stated}
