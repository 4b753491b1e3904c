"""Which of a meter's readings are so far from its others that somebody should look at them.

The Code sets no such bounds. It has errors corrected (ISC 19.5), and these find them sooner.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import filterfalse
from typing import Annotated, Literal, NamedTuple, TypeAlias

from annotated_types import Interval

from market.dated import RuleSet, provision
from market.settlement.metered import MICRO_KWH_PER_KWH

# Micro-kWh by period.
Day: TypeAlias = Mapping[int, int]
Times: TypeAlias = Annotated[int, Interval(ge=2, le=1_000_000)]

CLAUSE = "ISC 19.5"
# So many readings may be wrong together and still stand out from the rest of their day.
_MOST_SPIKES = 4
_FEWEST_OTHERS = 6
# A reading within so many times a meter's known range is nothing new.
_MARGIN = 3
# One that leaps from both of its neighbours need stand only so far above the rest of its day.
_LONE_SPIKE = 5


@dataclass(frozen=True, kw_only=True)
class ReadingRules(RuleSet):
    """The bounds beyond which a reading is flagged. None is ever refused for its size."""

    since: date = date(2003, 3, 26)
    unusual_reading_times: Times = provision(40, "Far from another reading", CLAUSE, "times")
    unusual_peak_times: Times = provision(12, "Far above the rest of its day", CLAUSE, "times")
    unusual_reading_least: Annotated[int, Interval(ge=0, le=1_000_000)] = provision(
        10, "Least reading that is flagged", CLAUSE, "kWh"
    )
    unusual_reading_days: Annotated[int, Interval(ge=0, le=31)] = provision(
        7, "A meter's recent history", CLAUSE, "days"
    )

    @property
    def least(self) -> int:
        """In micro-kWh."""
        return self.unusual_reading_least * MICRO_KWH_PER_KWH


class Oddity(NamedTuple):
    """Some new readings of a meter's day, the worst first, and the figure that it is far from."""

    periods: tuple[int, ...]
    against: Literal["replaced", "day", "above history", "below history"]
    usual: int


def oddity(
    new: Day, versions: Sequence[Day], history: Sequence[Day], rules: ReadingRules
) -> Oddity | None:
    """The new readings of a meter's day that are out of line, if any are.

    `versions` are what earlier files gave for that day, newest first. `history` are nearby days.
    """
    standing = {period: kwh for version in reversed(versions) for period, kwh in version.items()}
    return (
        _against_replaced(new, standing, [*versions, *history], rules)
        or _against_history(new, {**standing, **new}, history, rules)
        or _against_day(new, {**standing, **new}, history, rules)
    )


def _against_replaced(
    new: Day, standing: Day, others: Sequence[Day], rules: ReadingRules
) -> Oddity | None:
    """A correction that brings a stray reading back among the meter's others is no oddity."""
    far = [
        period
        for period in new.keys() & standing.keys()
        for low, high in [sorted((new[period], standing[period]))]
        if standing[period] and high > rules.unusual_reading_times * low
    ]
    replaced = {(period, standing[period]) for period in far}
    known = [kwh for day in others for at, kwh in day.items() if kwh and (at, kwh) not in replaced]
    most, least = max(known, default=0), min(known, default=0)

    def is_harmless(period: int) -> bool:
        old, now = standing[period], new[period]
        strayed = 2 * old > _MARGIN * most if now < old else _MARGIN * old < least
        is_small = max(old, now) < rules.least
        return is_small or (bool(known) and strayed and now <= _MARGIN * most)

    odd = sorted(filterfalse(is_harmless, far), key=lambda at: (-abs(new[at] - standing[at]), at))
    return Oddity(tuple(odd), "replaced", standing[odd[0]]) if odd else None


def _against_history(
    new: Day, day: Day, history: Sequence[Day], rules: ReadingRules
) -> Oddity | None:
    """Only days that have the same periods are evidence, since a night says little of a noon."""
    ranked = sorted(new, key=lambda at: (-new[at], at))
    period = ranked[0]
    peak, times = new[period], rules.unusual_reading_times
    if not any(period in each for each in history):
        return None
    usual = max(max(each.values()) for each in history)
    is_alone = len(day) < _FEWEST_OTHERS
    if peak >= rules.least and peak > (rules.unusual_peak_times if is_alone else times) * usual > 0:
        above = (at for at in ranked if new[at] > _MARGIN * usual or at == period)
        return Oddity(tuple(above), "above history", usual)
    alike = [each for each in history if new.keys() <= each.keys()]
    lowest = min(alike, key=lambda each: sum(each[at] for at in new), default=None)
    if lowest is None or lowest[period] < rules.least:
        return None
    is_low = 0 < times * sum(new.values()) < sum(lowest[at] for at in new)
    return Oddity(tuple(ranked), "below history", lowest[period]) if is_low else None


def _against_day(new: Day, day: Day, history: Sequence[Day], rules: ReadingRules) -> Oddity | None:
    """Zeros are no evidence, and a meter that has had such peaks before may have them again."""
    known = max((max(each.values()) for each in history), default=0)
    ranked = sorted((period for period in day if day[period]), key=day.__getitem__, reverse=True)
    for count in range(1, min(_MOST_SPIKES, len(ranked) - _FEWEST_OTHERS) + 1):
        period, rest = ranked[count - 1], day[ranked[count]]
        beside = [day[at] for at in (period - 1, period + 1) if at in day]
        leaps = bool(beside) and day[period] > rules.unusual_reading_times * max(beside) > 0
        times = min(_LONE_SPIKE, rules.unusual_peak_times) if leaps else rules.unusual_peak_times
        towers = day[period] >= rules.least and day[period] > max(times * rest, _MARGIN * known)
        if towers and (fresh := [each for each in ranked[:count] if each in new]):
            return Oddity(tuple(fresh), "day", rest)
    return None
