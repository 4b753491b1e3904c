"""Each form with ids in place of names, checked against the register (ISC 5 to 8)."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from market.calendar.words import period_words
from market.faults import Findings, quoted
from market.trading.forms import (
    DailyEstimate,
    ExportNomination,
    Form,
    ImportNomination,
    LocalUnitNomination,
    Profile,
    SupplementalEnergyBid,
    TradeNotification,
    VippDemandNomination,
    added,
)
from market.trading.names import Names
from market.trading.register import name_key
from market.trading.spelling import bare_name, nearest
from market.trading.trading_data import TradingData
from market.transfers.accounts import leg_of

F = TypeVar("F", bound=Form)


def daily_estimate(form: DailyEstimate, names: Names) -> DailyEstimate:
    """A Daily Estimate with its supplier's id."""
    return replace(form, party=names.supplier(form.party))


def vipp_demand(form: VippDemandNomination, names: Names) -> VippDemandNomination:
    """A VIPP Demand Nomination with its supplier's id."""
    return replace(form, party=names.supplier(form.party))


def local_unit_nomination(form: LocalUnitNomination, names: Names) -> LocalUnitNomination:
    """A Local Unit Nomination with the ids of its generator, unit and suppliers."""
    party = names.in_role(form.party, "generator")
    suppliers = names.keyed(form.suppliers, names.supplier)
    return replace(form, party=party, unit=names.unit(form.unit, party), suppliers=suppliers)


def supplemental_bid(form: SupplementalEnergyBid, names: Names) -> SupplementalEnergyBid:
    """A Supplemental Energy Bid with the ids of its generator and unit."""
    party = names.in_role(form.party, "generator")
    return replace(form, party=party, unit=names.unit(form.unit, party))


def import_nomination(form: ImportNomination, names: Names) -> ImportNomination:
    """An Import Nomination with the ids of its holder and suppliers."""
    return replace(
        form,
        party=names.in_role(form.party, "capacity_holder"),
        user=_user(form, names),
        suppliers=names.keyed(form.suppliers, names.supplier),
    )


def export_nomination(form: ExportNomination, names: Names) -> ExportNomination:
    """An Export Nomination with ids, whose `units` and `vipp_holders` account for all of it."""
    register = names.in_force
    units = names.keyed(form.units, names.unit)
    vipp = names.keyed(form.vipp_holders, names.supplier)
    generators = names.keyed(form.generators, names.source)
    for id_, profile in list(generators.items()):
        if id_ in register.units:
            # The form goes straight to the unit.
            del generators[id_]
            owner, stated = register.units[id_].owner, units.setdefault(id_, profile)
            generators[owner] = added(stated, generators.get(owner, (0,) * len(stated)))
            _require_equal(stated, profile, f"The two columns for {id_} differ", names)
        elif not register.units_of(id_, form.day):
            del generators[id_]
            vipp = names.keyed({**vipp, id_.lower(): profile}, names.supplier)
    return replace(
        form,
        party=names.in_role(form.party, "capacity_holder"),
        user=_user(form, names),
        generators=generators,
        vipp_holders=vipp,
        units=_unit_allocations(generators, units, len(form.lines), names),
    )


def trade_notification(form: TradeNotification, names: Names) -> TradeNotification:
    """A Nominated Trade Notification with the ids of its parties and accounts."""

    def account(name: str) -> str:
        if form.direction == "export" and not names.in_force.party_named(name):
            return names.source(name)
        return names.supplier(name)

    party = names.in_role(form.party, "capacity_holder")
    return replace(
        form,
        party=party and names.on_side(party, "north"),
        user=names.on_side(form.user, "south"),
        matches=names.keyed(form.matches, lambda name: names.on_side(name, "south")),
        split=names.keyed(form.split, account),
    )


def _user(form: ImportNomination | ExportNomination, names: Names) -> str:
    """Moyle's users need not be registered. A North–South one picks out the trade."""
    if form.interconnector == "north_south":
        return names.on_side(form.user, "south")
    party = names.in_force.party_named(form.user)
    return party.id if party else form.user


def with_known_user(form: F, standing: TradingData, findings: Findings) -> F:
    """A Moyle nomination under the spelling that its holder has already used for its user.

    A form replaces the one for the same user, so another spelling would add to it instead.
    """
    if not isinstance(form, ImportNomination | ExportNomination) or form.interconnector != "moyle":
        return form
    users = [f.value.user for f in standing.transfer_forms if leg_of(f.value) == leg_of(form)]
    if name_key(form.user) in map(name_key, users):
        return form
    line, written = form.named_at.get(form.user), quoted(form.user)
    if same := next((user for user in users if bare_name(user) == bare_name(form.user)), None):
        message = f"{written} is taken to be {quoted(same)}, whose earlier form this replaces."
        findings.warn("same_user", message, line)
        return replace(form, user=same)
    # "Ayr 1" and "Ayr 2" are meant to differ.
    alike = [user for user in users if re.findall(r"\d+", user) == re.findall(r"\d+", form.user)]
    within = (u for u in alike if _is_short_for(u, form.user) or _is_short_for(form.user, u))
    if near := nearest(form.user, {user: user for user in alike}, 0.85) or next(within, None):
        message = (
            f"This form for {written} adds to your form for {quoted(near)}. If they are one "
            "Interconnector User, send a form of zeros under the wrong name (ISC 6.6, 9.1)."
        )
        findings.warn("similar_user", message, line)
    return form


def _is_short_for(short: str, full: str) -> bool:
    return bare_name(full).startswith(bare_name(short))


def _unit_allocations(
    generators: Mapping[str, Profile], units: Mapping[str, Profile], periods: int, names: Names
) -> dict[str, Profile]:
    """ISC 6.7.3(b). A generator with one unit need not repeat its allocation."""
    complete, nothing = dict(units), (0,) * periods
    owners = {names.in_force.units[unit].owner for unit in units}
    for generator in sorted(owners | generators.keys()):
        own = [unit.id for unit in names.in_force.units_of(generator, names.day)]
        allocation = generators.get(generator, nothing)
        if len(own) == 1 and generator not in owners:
            complete[own[0]] = allocation
        stated = added(*(complete.get(unit, nothing) for unit in own))
        what = f"{generator}'s Export Unit Allocations do not add up to its Export Allocation"
        _require_equal(stated, allocation, what, names)
    return dict(sorted(complete.items()))


def _require_equal(one: Profile, other: Profile, what: str, names: Names) -> None:
    if unequal := [n for n, (a, b) in enumerate(zip(one, other, strict=True), 1) if a != b]:
        names.findings.fault("bad_total", f"{what} in {period_words(unequal)} (ISC 6.7.3(b)).")
