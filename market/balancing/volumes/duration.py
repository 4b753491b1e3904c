"""Continuous Acceptance Duration (Annex T-1 12)."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from datetime import timedelta
from fractions import Fraction
from operator import attrgetter

from market.balancing.rules import P217, BalancingRules
from market.balancing.settlement_day import period_at, period_start
from market.balancing.volumes.notifications import Acceptance, Ramp
from market.calendar.periods import HALF_HOUR


def continuous_duration(
    acceptance: Acceptance, of_unit: Sequence[Acceptance], rules: BalancingRules = P217
) -> Fraction:
    """The minutes for which an Acceptance runs, with the related ones that join up with it."""
    issued = period_start(*period_at(acceptance.time))
    earliest = issued - rules.related_periods * HALF_HOUR
    latest = issued + (rules.related_periods + 1) * HALF_HOUR
    related = [other for other in of_unit if earliest <= other.time <= latest]
    return joined_minutes(acceptance, related)


def nearby(
    some: Sequence[Acceptance], in_order: Sequence[Acceptance], rules: BalancingRules
) -> Sequence[Acceptance]:
    """Those of a unit's Acceptances, in order of time, that may be related to some of them."""
    reach, time = (rules.related_periods + 1) * HALF_HOUR, attrgetter("time")
    first = bisect_left(in_order, min(map(time, some)) - reach, key=time)
    return in_order[first : bisect_right(in_order, max(map(time, some)) + reach, key=time)]


def joined_minutes(first: Acceptance | Ramp, related: Sequence[Acceptance | Ramp]) -> Fraction:
    """The minutes that one of several spans covers, with all that touch it directly or in turn."""
    spans = [(each.start, each.end) for each in related]
    start, end = first.start, first.end
    while True:
        joined = [span for span in spans if span[0] <= end and span[1] >= start]
        reach = min(span[0] for span in joined), max(span[1] for span in joined)
        if reach == (start, end):
            return Fraction((end - start) // timedelta(seconds=1), 60)
        start, end = reach
