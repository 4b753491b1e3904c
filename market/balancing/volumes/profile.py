"""Levels at spot times, by linear interpolation of point values (T3.1 to T3.4)."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache, reduce
from itertools import pairwise
from operator import add
from typing import NamedTuple, TypeAlias

from market.balancing.volumes.notifications import Ramp
from market.calendar.periods import HALF_HOUR
from market.working import Figure

SECOND = timedelta(seconds=1)
PERIOD_SECONDS = HALF_HOUR // SECOND
HOUR_SECONDS = 3600

# Nearly every level is a whole number of MW, and whole numbers are far quicker to work with.
Mw: TypeAlias = int | Fraction


class Line(NamedTuple):
    """A level in MW at the two ends of a stretch of time over which it is straight."""

    first: Mw
    last: Mw

    def at(self, progress: Mw) -> Mw:
        if self.first == self.last:
            return self.first
        return self.first + (self.last - self.first) * progress

    def part(self, start: Mw, end: Mw) -> "Line":
        return Line(self.at(start), self.at(end))

    def mwh(self, seconds: int) -> Fraction:
        return Fraction((self.first + self.last) * seconds, 2 * HOUR_SECONDS)

    def plus(self, other: "Line") -> "Line":
        return Line(self.first + other.first, self.last + other.last)

    def crossing(self, other: "Line") -> Fraction | None:
        """How far along the stretch the two lines cross, if they do."""
        if (self.first < other.first) == (self.last < other.last):
            return None
        gap = self.first - other.first
        return Fraction(gap, gap - (self.last - other.last))


ZERO_MW = Line(0, 0)


@lru_cache(maxsize=4096)
def _exact(mw: Decimal) -> Mw:
    numerator, denominator = mw.as_integer_ratio()
    return numerator if denominator == 1 else Fraction(numerator, denominator)


class Profile:
    """A level through a period, from point values that are timed in seconds from its start.

    The last value holds afterwards.
    """

    def __init__(self, ramps: Iterable[Ramp], origin: datetime, before: Line = ZERO_MW) -> None:
        self.before = before
        self.times: list[int] = []
        self.levels: list[Mw] = []
        for ramp in ramps:
            self.times += [(ramp.start - origin) // SECOND, (ramp.end - origin) // SECOND]
            self.levels += [_exact(ramp.from_mw), _exact(ramp.to_mw)]

    def covers(self, start: int, end: int) -> bool:
        return self.times[0] <= start and end <= self.times[-1]

    def line(self, start: int, end: int) -> Line:
        """The level over a stretch that has no point value inside it."""
        after = bisect_right(self.times, start)
        if after == 0:
            return self.before
        if after == len(self.times):
            return Line(self.levels[-1], self.levels[-1])
        between = Line(self.levels[after - 1], self.levels[after])
        since, length = self.times[after - 1], self.times[after] - self.times[after - 1]
        if end - start == length or between.first == between.last:
            return between
        first, rise = between.first * length, between.last - between.first
        return Line(*[_divided(first + rise * (time - since), length) for time in (start, end)])

    @property
    def is_level(self) -> bool:
        """Whether it has one value through the whole period."""
        before = () if self.times and self.times[0] <= 0 else self.before
        return len({*self.levels, *before}) == 1

    def denominators(self) -> Iterator[int]:
        """Numbers by whose common multiple the level is whole at every second."""
        yield from (each.denominator for each in (*self.before, *self.levels))
        for (start, first), (end, last) in pairwise(zip(self.times, self.levels, strict=True)):
            if first != last and start != end:
                yield (end - start) * (last - first).denominator

    def scaled(self, factor: int) -> "Profile":
        """This profile with every level multiplied."""
        scaled = copy(self)
        scaled.before = Line(*[_divided(each * factor, 1) for each in self.before])
        scaled.levels = [_divided(each * factor, 1) for each in self.levels]
        return scaled


def _divided(value: Mw, divisor: int) -> Mw:
    whole, rest = divmod(value, divisor)
    return Fraction(value, divisor) if rest else whole


def stretches(profiles: Iterable[Profile]) -> Iterable[tuple[int, int]]:
    """The period, cut at every point value."""
    inside = {time for each in profiles for time in each.times if 0 < time < PERIOD_SECONDS}
    return pairwise([0, *sorted(inside), PERIOD_SECONDS])


def within(ramps: Iterable[Ramp], period_start: datetime) -> list[Ramp]:
    """Those of the ramps that cover some of a period."""
    period_end = period_start + HALF_HOUR
    return [ramp for ramp in ramps if ramp.start < period_end and ramp.end > period_start]


class Notified(NamedTuple):
    """FPN(t) in one period, and the ramps that it rests on."""

    profile: Profile
    ramps: list[Ramp]


def final_physical_notification(ramps: Sequence[Ramp], period_start: datetime) -> Notified:
    """A BM Unit's notified level through one period (T3.2).

    The day's latest level holds until there is another. Before any, it is zero.
    """
    own = within(ramps, period_start)
    earlier = [ramp for ramp in ramps if ramp.end <= period_start][-1:]
    if not earlier or (own and own[0].start <= period_start):
        return Notified(Profile(own, period_start), own)
    held = _exact(earlier[0].to_mw)
    return Notified(Profile(own, period_start, Line(held, held)), earlier + own)


@lru_cache(maxsize=4096)
def straight_mwh(from_mw: Decimal, to_mw: Decimal) -> Fraction:
    """The energy of a level that runs straight through a whole period."""
    return Line(_exact(from_mw), _exact(to_mw)).mwh(PERIOD_SECONDS)


def period_fpn(notified: Notified, unit: str) -> Figure:
    """The energy that a BM Unit notified for a period: the integral of FPN(t) (T4.3.1)."""
    profile = notified.profile
    parts = (profile.line(start, end).mwh(end - start) for start, end in stretches([profile]))
    return Figure(
        reduce(add, parts),
        name=f"Period FPN of {unit}",
        unit="MWh",
        clause="BSC T4.3.1",
        sources=tuple(ramp.source for ramp in notified.ramps),
    )
