"""Days, times and periods as messages spell them."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime
from itertools import groupby

from market.calendar.periods import local


def day_words(day: date) -> str:
    """Spell a day, as in "28 Oct 2005"."""
    return f"{day.day} {day:%b %Y}"


def weekday_words(day: date) -> str:
    """Spell a day with its weekday, as in "Friday 28 Oct 2005"."""
    return f"{day:%A} {day_words(day)}"


def time_words(moment: datetime) -> str:
    """Spell a moment in Belfast time, as in "12:00 on 26 Oct 2005"."""
    there = local(moment)
    return f"{there:%H:%M} on {day_words(there.date())}"


def period_words(numbers: Iterable[int]) -> str:
    """Spell some periods, as in "periods 1-3, 7"."""
    return numbered_words("period", numbers)


def numbered_words(noun: str, numbers: Iterable[int]) -> str:
    """Spell some numbered things in runs, as in "lines 2-49"."""
    ordered = sorted(set(numbers))
    listed = ", ".join("-".join(map(str, ends)) for ends in _runs(ordered))
    return f"{noun} {listed}" if len(ordered) == 1 else f"{noun}s {listed}"


def days_words(days: Iterable[date]) -> str:
    """Spell some days in runs, as in "1 Oct 2005 to 3 Oct 2005, 7 Oct 2005"."""
    runs = _runs(sorted({day.toordinal() for day in days}))
    return ", ".join(" to ".join(day_words(date.fromordinal(n)) for n in ends) for ends in runs)


def _runs(ordered: list[int]) -> Iterator[list[int]]:
    """The ends of each unbroken run, or its only number."""
    for _, run in groupby(enumerate(ordered), key=lambda pair: pair[1] - pair[0]):
        numbers = [number for _, number in run]
        yield sorted({numbers[0], numbers[-1]})
