"""Continuous Acceptance Duration (Annex T-1 12)."""

from collections.abc import Sequence
from datetime import timedelta
from fractions import Fraction

from market.balancing.rules import P217, BalancingRules
from market.balancing.settlement_day import period_at, period_start
from market.balancing.volumes.notifications import Acceptance
from market.calendar.periods import HALF_HOUR


def continuous_duration(
    acceptance: Acceptance, of_unit: Sequence[Acceptance], rules: BalancingRules = P217
) -> Fraction:
    """The minutes for which an Acceptance runs, with the related ones that join up with it."""
    issued = period_start(*period_at(acceptance.time))
    earliest = issued - rules.related_periods * HALF_HOUR
    latest = issued + (rules.related_periods + 1) * HALF_HOUR
    related = [other for other in of_unit if earliest <= other.time <= latest]
    start, end = acceptance.start, acceptance.end
    while True:
        joined = [other for other in related if other.start <= end and other.end >= start]
        reach = min(other.start for other in joined), max(other.end for other in joined)
        if reach == (start, end):
            return Fraction((end - start) // timedelta(seconds=1), 60)
        start, end = reach
