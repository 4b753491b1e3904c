"""How one set of lines differs from another."""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from market.statements.lines import NOTHING, Key, Line
from market.working import Figure, given


class Move(NamedTuple):
    """A line that differs. One of its two states may be absent."""

    key: Key
    before: Line | None
    after: Line | None

    @property
    def amounts(self) -> tuple[Decimal, Decimal]:
        before, after = self.before, self.after
        return before.amount if before else NOTHING, after.amount if after else NOTHING

    @property
    def difference(self) -> Decimal:
        before, after = self.amounts
        return after - before

    @property
    def line(self) -> Line:
        """The difference, as a line of an invoice."""
        before, after = (each.kwh if each else None for each in (self.before, self.after))
        kwh = None if before is None and after is None else (after or NOTHING) - (before or 0)
        return Line(*self.key, kwh, self.difference, bool(self.after and self.after.estimated))

    def figure(self, currency: str = "£") -> Figure:
        before, after = self.amounts
        moved = given("After", after, currency) - given("Before", before, currency)
        return moved.named(f"Change in {self.key.words}", currency)


def moves(before: Iterable[Line], after: Iterable[Line]) -> list[Move]:
    """The lines that differ between two sets, in a statement's order."""
    earlier, later = set(before), set(after)
    old = {line.key: line for line in earlier - later}
    new = {line.key: line for line in later - earlier}
    keys = sorted(old.keys() | new.keys(), key=lambda key: key.order)
    return [Move(key, old.get(key), new.get(key)) for key in keys]


class Cause(NamedTuple):
    """A receipt or a change of configuration, in words that the party may be shown."""

    words: str
    receipt: int | None = None
    file: str = ""


class Part(NamedTuple):
    """What one cause did to a statement."""

    cause: Cause
    moves: list[Move]

    @property
    def difference(self) -> Decimal:
        return sum((move.difference for move in self.moves), NOTHING)
