"""Standing Data: who takes part, with which units and rights (ISC 2, AP06 3)."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from market.dated import Amendment, Positive, RuleSet, Span, provision
from market.working import Source

Side: TypeAlias = Literal["north", "south", "gb"]
Role: TypeAlias = Literal["generator", "supplier", "capacity_holder"]
Route: TypeAlias = Literal["NS", "SN", "MOYLE_IMPORT", "MOYLE_EXPORT"]
Fuel: TypeAlias = Literal["gas", "coal", "oil_1", "oil_3", "gasoil"]


@dataclass(frozen=True, kw_only=True)
class Party(RuleSet):
    """A party's Standing Data (ISC 2.1, AP06 3)."""

    id: str
    name: str
    side: Side
    emails: frozenset[str] = frozenset()
    span: Span = field(default_factory=Span)
    since: date = date.min
    changes: tuple[Amendment, ...] = ()
    roles: frozenset[Role] = provision(frozenset(), "Capacities", "ISC 1")
    exports_from: str | None = provision(None, "Source of its exports", "ISC 6.5.9")
    imports_to: str | None = provision(None, "Sink of its imports", "ISC 6.5.9")
    chp_supplier: bool = provision(False, "CHP supplier", "AP06 Appendix 5")
    nominates_in_mw: bool = provision(False, "Nominations in MW", "ISC 6.4")


@dataclass(frozen=True, kw_only=True)
class Unit(RuleSet):
    """A Generating Unit's Standing Data (ISC 2.3)."""

    id: str
    name: str = ""
    span: Span = field(default_factory=Span)
    since: date = date.min
    changes: tuple[Amendment, ...] = ()
    owner: str = provision("", "Participating Generator", "ISC 2.1")
    fuel: Fuel = provision("gas", "Fuel", "ISC 2.3.3")
    works_adjustment: Positive = provision(Decimal(1), "Unit Works Adjustment", "ISC 2.3.1")
    heat_rate: Decimal = provision(Decimal(0), "Unit Heat Rate", "ISC 2.3.2", "GJ/kWh")
    fuel_delivery_allowance: Decimal = provision(
        Decimal(0), "Fuel Delivery Cost Allowance", "ISC 2.3.4", "£/kWh"
    )
    excise_duty_allowance: Decimal = provision(
        Decimal(0), "Excise Duty Allowance", "ISC 2.3.5", "£/kWh"
    )
    minimum_generation_mw: Decimal = provision(Decimal(0), "Minimum generation", "ISC 7.5", "MW")
    substitute_fixed_price: Decimal = provision(
        Decimal(0), "Substitute Fixed Price", "ISC 14.4(a)", "£/hour"
    )
    capacity_mw: Positive | None = provision(None, "Capacity at the terminals", "ISC 10.1", "MW")


class Entitlement(NamedTuple):
    """Long-term capacity on one route (AP06 6.1, ISC 12.1)."""

    party: str
    route: Route
    mw: Decimal
    span: Span
    priority: bool = False
    # The bids or signatures that gave it, if it is not from the register.
    sources: tuple[Source, ...] = ()


class VippContract(NamedTuple):
    """Contracted Capacity Units of 1 MW each (ISC Schedule 1)."""

    party: str
    mw: Decimal
    span: Span


def name_key(name: str) -> str:
    """A name without its case and stray spaces."""
    return " ".join(name.casefold().split())


@dataclass(frozen=True, kw_only=True)
class Register:
    """Every party, unit and right, with the days on which each holds."""

    parties: Mapping[str, Party]
    units: Mapping[str, Unit] = field(default_factory=dict)
    entitlements: tuple[Entitlement, ...] = ()
    vipp_contracts: tuple[VippContract, ...] = ()
    arrears: tuple[tuple[str, Span], ...] = ()
    # On one day's register: the accounts that have ended, and are there only to be settled.
    leavers: frozenset[str] = frozenset()

    def on(self, day: date) -> "Register":
        """With the Standing Data in force on the day, and only the units that it then has."""
        if not self._is_dated:
            return self
        parties = {id_: p.on(day, p.changes) if p.changes else p for id_, p in self.parties.items()}
        units = {id_: u.on(day, u.changes) for id_, u in self.units.items() if day in u.span}
        return replace(self, parties=parties, units=units)

    @cached_property
    def _is_dated(self) -> bool:
        units = self.units.values()
        return any(p.changes for p in self.parties.values()) or any(
            unit.changes or unit.span != Span() for unit in units
        )

    @cached_property
    def _parties_by_name(self) -> dict[str, Party]:
        parties = self.parties.values()
        return {name_key(each.name): each for each in parties} | {
            name_key(each.id): each for each in parties
        }

    def party_named(self, name: str) -> Party | None:
        """The party with this id or full name."""
        return self._parties_by_name.get(name_key(name))

    def unit_named(self, name: str) -> Unit | None:
        key = name_key(name)
        named = (u for u in self.units.values() if key and key in map(name_key, (u.id, u.name)))
        return next(named, None)

    def with_role(self, role: Role, day: date) -> list[str]:
        parties = self.on(day).parties.values()
        return sorted(each.id for each in parties if role in each.roles and day in each.span)

    def ever(self, role: Role) -> set[str]:
        """The parties that have the role on some day."""
        return {
            id_
            for id_, party in self.parties.items()
            if role in party.roles.union(*(c.values.get("roles", ()) for c in party.changes))
        }

    def units_of(self, party: str, day: date) -> list[Unit]:
        """The party's units, with the Standing Data in force on the day."""
        return [unit for _, unit in sorted(self.on(day).units.items()) if unit.owner == party]

    def units_on(self, day: date) -> list[Unit]:
        """Those of the day's generators, in order of generator."""
        generators = set(self.with_role("generator", day))
        units = (unit for unit in self.on(day).units.values() if unit.owner in generators)
        return sorted(units, key=lambda unit: (unit.owner, unit.id))

    def accounts_on(self, day: date) -> set[str]:
        """The suppliers and units that energy can be settled to."""
        return {*self.with_role("supplier", day), *(unit.id for unit in self.units_on(day))}

    def owners_of_leavers(self) -> set[str]:
        """The parties that answer for those accounts."""
        return {self.units[id_].owner if id_ in self.units else id_ for id_ in self.leavers}

    def vipp_capacity_mw(self, party: str, day: date) -> Decimal:
        held = (c.mw for c in self.vipp_contracts if c.party == party and day in c.span)
        return sum(held, Decimal(0))

    def excluded(self, day: date) -> frozenset[str]:
        """Left out of the day's allocation: in arrears (AP06 9.3), or no longer a party (3)."""
        gone = (id_ for id_, party in self.parties.items() if day not in party.span)
        return frozenset((*gone, *(party for party, span in self.arrears if day in span)))
