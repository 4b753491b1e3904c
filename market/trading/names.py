"""From names as a file writes them to ids on the register."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import TypeVar

from market.calendar.words import day_words
from market.faults import Findings, quoted
from market.trading.register import Party, Register, Role, Side
from market.trading.spelling import did_you_mean

T = TypeVar("T")

SIDES: dict[Side, str] = {"north": "Northern", "south": "Southern"}


@dataclass(frozen=True)
class Names:
    """Looks names up on a day's register.

    Each method gives the id or, having noted a fault, the empty string. A near miss is suggested
    only from among those that the file could have named on its day.
    """

    register: Register
    day: date
    findings: Findings
    # The line on which each name is written.
    lines: Mapping[str, int] = field(default_factory=dict)

    @cached_property
    def in_force(self) -> Register:
        return self.register.on(self.day)

    def party(self, name: str, line: int | None = None) -> str:
        party = self._party(name, line)
        return party.id if party else ""

    def source(self, name: str) -> str:
        """A unit or a party, as the source of an export."""
        if self.in_force.unit_named(name):
            return self.unit(name)
        party = self._party(name, None, lambda each: each.side == "north", self._units(None))
        return party.id if party else ""

    def in_role(self, name: str, role: Role, line: int | None = None) -> str:
        party = self._party(name, line, lambda each: role in each.roles)
        if party and role not in party.roles:
            words = role.replace("_", " ")
            return self._fault("wrong_role", f"{party.id} is not a {words} (ISC 2.1).", name, line)
        return party.id if party else ""

    def supplier(self, name: str) -> str:
        return self.in_role(name, "supplier")

    def on_side(self, name: str, side: Side, line: int | None = None) -> str:
        party = self._party(name, line, lambda each: each.side == side)
        if party and party.side != side:
            message = f"{party.id} is not a {SIDES[side]} party (AP06 Appendix 2)."
            return self._fault("wrong_side", message, name, line)
        return party.id if party else ""

    def unit(self, name: str, owner: str | None = None, line: int | None = None) -> str:
        unit = self.in_force.unit_named(name)
        if unit is None:
            on = day_words(self.day)
            message = f"{quoted(name)} is not a registered Generating Unit on {on} (ISC 2.1)."
            hint = did_you_mean(name, self._units(owner))
            return self._fault("unknown_unit", message + hint, name, line)
        if owner and unit.owner != owner:
            message = f"{unit.id} is not a Generating Unit of {owner} (ISC 7.1)."
            return self._fault("wrong_sender", message, name, line)
        return unit.id

    def keyed(self, columns: Mapping[str, T], id_of: Callable[[str], str]) -> dict[str, T]:
        """The same columns under ids. Two names for one id are a fault."""
        found: dict[str, T] = {}
        for name, column in columns.items():
            if (id_ := id_of(name)) in found:
                self._fault("repeated", f"{id_} is named twice.", name, None)
            elif id_:
                found[id_] = column
        return dict(sorted(found.items()))

    def _units(self, owner: str | None) -> list[tuple[str, str]]:
        units = self.in_force.units.values()
        return [(unit.id, unit.name) for unit in units if owner in (None, unit.owner)]

    def _party(
        self,
        name: str,
        line: int | None,
        fits: Callable[[Party], bool] = lambda _: True,
        others: Sequence[tuple[str, str]] = (),
    ) -> Party | None:
        party = self.in_force.party_named(name)
        if party and self.day in party.span:
            return party
        message = f"{quoted(name)} is not a registered party on {day_words(self.day)} (AP06 3)."
        if not (party or self.findings.full):
            fitting = (p for p in self.in_force.parties.values() if self.day in p.span and fits(p))
            message += did_you_mean(name, [*((p.id, p.name) for p in fitting), *others])
        self._fault("unknown_party", message, name, line)
        return None

    def _fault(self, code: str, message: str, name: str, line: int | None) -> str:
        if name:  # The reader has already reported a name that is missing.
            self.findings.fault(code, message, line or self.lines.get(name))
        return ""
