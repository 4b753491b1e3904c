"""The nominations of a party or unit that has ended lapse, as do a seller's (ISC 2.1, 11.1.2)."""

from collections.abc import Mapping, Set
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from market.dated import Span
from market.trading.forms import (
    ExportNomination,
    Form,
    ImportNomination,
    LocalUnitNomination,
    Profile,
    SupplementalEnergyBid,
    TradeNotification,
)
from market.trading.register import Register, Role
from market.trading.trading_data import TradingData


class Ended(NamedTuple):
    """What a register lists, but does not have on one day."""

    parties: Set[str]
    # Those that energy cannot be settled to.
    accounts: Set[str]
    # Each unit's owner on the day. What an earlier owner filed for it does not bind this one.
    owners: Mapping[str, str] = {}


def ended_by(day: date, register: Register) -> Ended:
    """The parties and accounts that a day does not have."""
    parties = {id_ for id_, party in register.parties.items() if day not in party.span}
    accounts = {*register.parties, *register.units} - register.accounts_on(day)
    return Ended(parties, accounts, {unit.id: unit.owner for unit in register.units_on(day)})


def with_leavers(register: Register, day: date, accounts: Set[str]) -> Register:
    """A day's register, with those of some accounts that have ended put back, and their owners.

    What was allocated to an account before it ended stands, and so has to be settled.
    """
    today = register.on(day)
    if not (ended := accounts & ended_by(day, register).accounts):
        return today
    parties, units = dict(today.parties), dict(today.units)
    for id_ in ended:
        role: Role
        party, role = id_, "supplier"
        if unit := register.units.get(id_):
            units[id_] = replace(unit.on(day, unit.changes), span=Span(), changes=())
            party, role = units[id_].owner, "generator"
        roles = parties[party].roles | {role}
        parties[party] = replace(parties[party], span=Span(), changes=(), roles=roles)
    return replace(today, parties=parties, units=units, leavers=frozenset(ended))


def without_lapsed(data: TradingData, ended: Ended) -> TradingData:
    """The forms less all that is from, or for, someone that has ended."""
    left = ((filed, _left_of(filed.value, ended)) for filed in data.forms)
    return TradingData([replace(filed, value=form) for filed, form in left if form])


def _left_of(form: Form, ended: Ended) -> Form | None:
    """A North–South form and a transit outlive their holder, since an allocated trade does."""
    is_void = form.party in ended.parties and getattr(form, "interconnector", "") == "moyle"

    def kept(columns: Mapping[str, Profile]) -> dict[str, Profile]:
        return {a: kwh for a, kwh in columns.items() if a not in ended.accounts and not is_void}

    if isinstance(form, ImportNomination):
        return replace(form, suppliers=kept(form.suppliers))
    if isinstance(form, ExportNomination):
        return replace(form, units=kept(form.units), vipp_holders=kept(form.vipp_holders))
    if isinstance(form, TradeNotification):
        return replace(form, split=kept(form.split))
    if not isinstance(form, LocalUnitNomination | SupplementalEnergyBid):
        return None if form.party in ended.accounts else form
    is_sold = ended.owners.get(form.unit, form.party) != form.party
    if is_sold or form.party in ended.parties or form.unit in ended.accounts:
        return None
    if isinstance(form, LocalUnitNomination):
        return replace(form, suppliers=kept(form.suppliers))
    return form
