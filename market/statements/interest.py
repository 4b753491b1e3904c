"""Simple interest at the Bank of Ireland's base lending rate, on actual days (ISC 19.6, 19.10)."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from market.calendar.periods import ONE_DAY
from market.calendar.words import day_words
from market.statements.rates import PERCENT, Schedule
from market.working import Figure, given, total

DAYS_IN_A_YEAR = 365


class Interest(NamedTuple):
    pounds: Figure
    # Days that bore none, because they have no base rate.
    days_left_out: int


def interest(
    principal: Figure, start: date, end: date, base_rate: Schedule, margin: Figure | None = None
) -> Interest:
    """For each day from `start` to the day before `end`, at that day's rate."""
    parts, left_out = [], 0
    for first, until in _stretches(start, end, base_rate):
        count = (until - first).days
        if (rate := base_rate.on(first)) is None:
            left_out += count
            continue
        days = given(f"Days from {day_words(first)} to {day_words(until)}", count, "days")
        percent = rate if margin is None else rate + margin
        parts.append(principal * percent / PERCENT * days / DAYS_IN_A_YEAR)
    return Interest(total(parts), left_out)


def _stretches(start: date, end: date, base_rate: Schedule) -> Iterator[tuple[date, date]]:
    """Runs of days that have one rate."""
    spans = [rate.span for rate in base_rate.rates]
    changes = {span.first for span in spans} | {s.last + ONE_DAY for s in spans if s.last < end}
    return pairwise(sorted(day for day in {start, end, *changes} if start <= day <= end))
