"""Figures that carry their own working.

A rule does ordinary arithmetic on figures and names the result. The result then holds the
formula, the clause, each parameter's date and each input's line, so an explanation is read off
the calculation itself. A figure that rests on an estimate is marked as one.
"""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from fractions import Fraction
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from market.exact import Exact

T_co = TypeVar("T_co", covariant=True)
Operand: TypeAlias = "Figure | Exact"


class Source(NamedTuple):
    """Where an input came from."""

    receipt: int
    line: int | None = None


@dataclass(slots=True, eq=False)
class Figure:
    """An exact value and how it was reached. It is immutable, and compares by value."""

    value: Fraction
    operator: str = ""
    operands: tuple["Figure", ...] = ()
    estimated: bool = False
    name: str = ""
    unit: str = ""
    clause: str = ""
    reason: str = ""
    grounds: tuple["Figure", ...] = ()
    sources: tuple[Source, ...] = ()
    since: date | None = None
    # For an input that adds up more lines than it could list: a key by which to look them up.
    summary_of: Hashable = None

    def named(self, name: str, unit: str = "", clause: str = "") -> "Figure":
        """This value as a term of the rule book."""
        return Figure(self.value, "=", (self,), self.estimated, name, unit, clause)

    def because(self, reason: str, *grounds: "Figure") -> "Figure":
        """This value, with why its branch of the rule applied and the figures that decided it."""
        estimated = self.estimated or any(ground.estimated for ground in grounds)
        return Figure(self.value, "=", (self,), estimated, reason=reason, grounds=grounds)

    def as_estimate(self, reason: str) -> "Figure":
        """This value, standing in for one that is missing."""
        return Figure(self.value, "=", (self,), True, reason=reason)

    def walk(self) -> Iterator["Figure"]:
        """This figure and all that it rests on."""
        yield self
        for part in (*self.operands, *self.grounds):
            yield from part.walk()

    def __add__(self, other: Operand) -> "Figure":
        other = as_figure(other)
        return _combine(self.value + other.value, "+", self, other)

    def __sub__(self, other: Operand) -> "Figure":
        other = as_figure(other)
        return _combine(self.value - other.value, "−", self, other)

    def __mul__(self, other: Operand) -> "Figure":
        other = as_figure(other)
        return _combine(self.value * other.value, "×", self, other)

    def __truediv__(self, other: Operand) -> "Figure":
        other = as_figure(other)
        return _combine(self.value / other.value, "÷", self, other)

    def __neg__(self) -> "Figure":
        return Figure(-self.value, "negative", (self,), self.estimated)

    def __abs__(self) -> "Figure":
        return Figure(abs(self.value), "abs", (self,), self.estimated)

    def __eq__(self, other: object) -> bool:
        return self.value == (other.value if isinstance(other, Figure) else other)

    def __hash__(self) -> int:
        return hash(self.value)

    def __lt__(self, other: Operand) -> bool:
        return self.value < as_figure(other).value

    def __le__(self, other: Operand) -> bool:
        return self.value <= as_figure(other).value

    def __gt__(self, other: Operand) -> bool:
        return self.value > as_figure(other).value

    def __ge__(self, other: Operand) -> bool:
        return self.value >= as_figure(other).value

    def __bool__(self) -> bool:
        return bool(self.value)


def _combine(value: Fraction, operator: str, left: Figure, right: Figure) -> Figure:
    return Figure(value, operator, (left, right), left.estimated or right.estimated)


def as_figure(value: Operand) -> Figure:
    """A figure as it is, or a plain number as a figure."""
    return value if isinstance(value, Figure) else Figure(Fraction(value))


ZERO = as_figure(0)


def given(name: str, value: Exact, unit: str, *sources: Source) -> Figure:
    """An input, with the lines that gave it."""
    return Figure(Fraction(value), name=name, unit=unit, sources=sources)


def parameter(name: str, value: Exact, unit: str, clause: str, since: date | None = None) -> Figure:
    """A rate, tolerance or item of Standing Data, with the day from which it applies."""
    return Figure(Fraction(value), name=name, unit=unit, clause=clause, since=since)


def total(figures: Iterable[Figure]) -> Figure:
    """The sum of some figures, which keeps them as its inputs."""
    parts = tuple(figures)
    if len(parts) < 2:
        return parts[0] if parts else ZERO
    value = sum((part.value for part in parts), Fraction())
    return Figure(value, "+", parts, any(part.estimated for part in parts))


def lesser(left: Figure, right: Operand) -> Figure:
    """The lesser of two figures, which keeps them as its inputs."""
    right = as_figure(right)
    return _combine(min(left.value, right.value), "lesser", left, right)


def greater(left: Figure, right: Operand) -> Figure:
    """The greater of two figures, which keeps them as its inputs."""
    right = as_figure(right)
    return _combine(max(left.value, right.value), "greater", left, right)


def whole_share(units: int, exact: Figure) -> Figure:
    """The whole number that `market.exact.share` made of an exact pro rata share."""
    return Figure(Fraction(units), "whole", (exact,), exact.estimated)


@dataclass(frozen=True, slots=True)
class Filed(Generic[T_co]):
    """An accepted record, with the receipt that brought it and when."""

    value: T_co
    receipt: int
    received_at: datetime

    def source(self, line: int | None = None) -> Source:
        return Source(self.receipt, line)
