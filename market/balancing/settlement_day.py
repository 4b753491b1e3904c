"""GB Settlement Days, which run from midnight and have 46, 48 or 50 periods."""

from datetime import date, datetime, time
from functools import lru_cache

from market.calendar.periods import HALF_HOUR, ONE_DAY, instant, local

USUAL_PERIODS = 48


@lru_cache(maxsize=1024)
def midnight(day: date) -> datetime:
    """The instant at which a Settlement Day begins."""
    return instant(day, time(0))


def period_count(day: date) -> int:
    """How many Settlement Periods a day has."""
    return (midnight(day + ONE_DAY) - midnight(day)) // HALF_HOUR


def period_numbers(day: date) -> range:
    """The numbers of a day's Settlement Periods, from 1."""
    return range(1, period_count(day) + 1)


def period_start(day: date, period: int) -> datetime:
    """The instant at which a Settlement Period begins."""
    return midnight(day) + (period - 1) * HALF_HOUR


def period_at(moment: datetime) -> tuple[date, int]:
    """The Settlement Day and Period in which a spot time falls."""
    day = local(moment).date()
    return day, (moment - midnight(day)) // HALF_HOUR + 1


def periods_between(day: date, start: datetime, end: datetime) -> range:
    """Those of a day's periods that begin before `end` and end after `start`."""
    first, last = (start - midnight(day)) // HALF_HOUR + 1, -((midnight(day) - end) // HALF_HOUR)
    return range(max(first, 1), min(last, period_count(day)) + 1)
