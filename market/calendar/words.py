"""Days, times and periods as messages spell them."""

from collections.abc import Iterable
from datetime import date, datetime
from itertools import groupby

from market.calendar.periods import local


def day_words(day: date) -> str:
    """28 Oct 2005"""
    return f"{day.day} {day:%b %Y}"


def time_words(moment: datetime) -> str:
    """12:00 on 26 Oct 2005"""
    there = local(moment)
    return f"{there:%H:%M} on {day_words(there.date())}"


def period_words(numbers: Iterable[int]) -> str:
    """periods 1-3, 7"""
    ordered = sorted(set(numbers))
    runs = (
        [number for _, number in run]
        for _, run in groupby(enumerate(ordered), key=lambda pair: pair[1] - pair[0])
    )
    listed = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"period {listed}" if len(ordered) == 1 else f"periods {listed}"
