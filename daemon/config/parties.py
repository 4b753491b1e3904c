"""parties.toml: the register of parties, units and rights."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Any

from pydantic import Field, StringConstraints

from daemon.config.amendments import read_amendment
from daemon.config.site import OPERATOR
from daemon.config.tables import Amount, Location, Spanned, Table, TomlFile
from market.trading.register import (
    Entitlement,
    Fuel,
    Party,
    Register,
    Role,
    Route,
    Side,
    Unit,
    VippContract,
    name_key,
)

# A party's id names its folders and its files.
PartyId = Annotated[str, StringConstraints(pattern=r"^[A-Z0-9][A-Z0-9-]{0,15}$")]
UnitId = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,31}$")]
Address = Annotated[
    str, StringConstraints(strip_whitespace=True, to_lower=True, pattern=r"^[^@\s]+@[^@\s]+$")
]


class PartyTable(Spanned):
    """`[parties.ID]`: one party."""

    name: str
    side: Side
    roles: frozenset[Role] = frozenset()
    emails: frozenset[Address] = frozenset()
    exports_from: str | None = None
    imports_to: str | None = None
    chp_supplier: bool = False
    nominates_in_mw: bool = False
    changes: tuple[dict[str, Any], ...] = ()


class UnitTable(Spanned):
    """`[units.ID]`: one Generating Unit."""

    owner: str
    name: str = ""
    fuel: Fuel
    works_adjustment: Annotated[Decimal, Field(gt=0)]
    heat_rate: Amount
    fuel_delivery_allowance: Amount = Decimal(0)
    excise_duty_allowance: Amount = Decimal(0)
    minimum_generation_mw: Amount = Decimal(0)
    substitute_fixed_price: Amount = Decimal(0)
    capacity_mw: Annotated[Decimal, Field(gt=0)] | None = None
    changes: tuple[dict[str, Any], ...] = ()


class PartySpan(Spanned):
    """A table that is about one party for a span of days, such as `[[arrears]]`."""

    party: str


class CapacityTable(PartySpan):
    """A party's capacity for a span of days, such as `[[vipp_contracts]]`."""

    mw: Amount


class EntitlementTable(CapacityTable):
    """`[[entitlements]]`: long-term capacity on one route."""

    route: Route
    priority: bool = False


class PartiesFile(Table):
    """All of parties.toml."""

    parties: dict[PartyId, PartyTable] = Field(default_factory=dict)
    units: dict[UnitId, UnitTable] = Field(default_factory=dict)
    entitlements: tuple[EntitlementTable, ...] = ()
    vipp_contracts: tuple[CapacityTable, ...] = ()
    arrears: tuple[PartySpan, ...] = ()


def read_register(file: TomlFile) -> Register:
    """Read parties.toml, and check that its tables agree with one another."""
    read = file.read(PartiesFile)
    register = Register(
        parties={id_: Party(**_values(file, Party, id_, t)) for id_, t in read.parties.items()},
        units={id_: Unit(**_values(file, Unit, id_, t)) for id_, t in read.units.items()},
        entitlements=tuple(
            Entitlement(each.party, each.route, each.mw, each.span, each.priority)
            for each in read.entitlements
        ),
        vipp_contracts=tuple(VippContract(c.party, c.mw, c.span) for c in read.vipp_contracts),
        arrears=tuple((each.party, each.span) for each in read.arrears),
    )
    faults = (*_name_faults(read), *_reference_faults(register), *_right_faults(read))
    for location, message in faults:
        raise file.error(location, message)
    return register


def _values(
    file: TomlFile, kind: type[Party | Unit], id_: str, table: PartyTable | UnitTable
) -> dict[str, Any]:
    section = "parties" if kind is Party else "units"
    changes = tuple(
        read_amendment(file, (section, id_, "changes", index), change, [kind])
        for index, change in enumerate(table.changes)
    )
    values = {name: value for name, value in table if name not in ("first", "last")}
    return values | {"id": id_, "span": table.span, "changes": changes}


def _name_faults(read: PartiesFile) -> Iterator[tuple[Location, str]]:
    """A form may name a party or a unit either way, so each name must mean one thing."""
    taken = {OPERATOR: "the operator"}
    named = [("parties", id_, table.name) for id_, table in read.parties.items()]
    named += [("units", id_, table.name) for id_, table in read.units.items()]
    for section, id_, name in named:
        for key in filter(None, (name_key(id_), name_key(name))):
            if taken.setdefault(key, f"{section}.{id_}") != f"{section}.{id_}":
                yield (section, id_), f"`{key}` already names {taken[key]}"


def _reference_faults(register: Register) -> Iterator[tuple[Location, str]]:
    suppliers, generators = register.ever("supplier"), register.ever("generator")
    for id_, party in register.parties.items():
        for at, source in _every(party, "exports_from"):
            if source not in (None, *register.units, *suppliers):
                yield ("parties", id_, *at), "this is neither a unit nor a supplier"
        for at, sink in _every(party, "imports_to"):
            if sink not in (None, *suppliers):
                yield ("parties", id_, *at), "this is not a supplier"
    for id_, unit in register.units.items():
        for at, owner in _every(unit, "owner"):
            if owner not in generators:
                yield ("units", id_, *at), "this is not a party with the role of generator"


def _every(standing: Party | Unit, key: str) -> Iterator[tuple[Location, Any]]:
    """Each value that a key has at some time, and where it is written."""
    yield (key,), getattr(standing, key)
    for index, change in enumerate(standing.changes):
        if key in change.values:
            yield ("changes", index, key), change.values[key]


def _right_faults(read: PartiesFile) -> Iterator[tuple[Location, str]]:
    for section in ("entitlements", "vipp_contracts", "arrears"):
        for index, table in enumerate(getattr(read, section)):
            if table.party not in read.parties:
                yield (section, index, "party"), f"there is no party `{table.party}`"
    for index, entitlement in enumerate(read.entitlements):
        if entitlement.priority and not entitlement.route.startswith("MOYLE"):
            yield ("entitlements", index, "priority"), "only Moyle has a priority reservation"
