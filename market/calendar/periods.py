"""Trading Days and their Settlement Periods (AP06 Appendix 1, ISC Schedule 1).

Instants are in UTC, because two local times in one zone subtract as wall clocks.
"""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

BELFAST = ZoneInfo("Europe/London")
DAY_STARTS = time(6)
HALF_HOUR = timedelta(minutes=30)
ONE_DAY = timedelta(days=1)

# A date outside these is a slip of the keys, and is refused wherever one is read.
EARLIEST_DAY = date(1990, 1, 1)
LATEST_DAY = date(2099, 12, 31)


class Period(NamedTuple):
    """One half-hour Settlement Period, numbered from 1 at 06:00."""

    number: int
    start: datetime
    wall_clock: datetime

    @property
    def start_label(self) -> str:
        return f"{self.wall_clock.hour:02}:{self.wall_clock.minute:02}"

    @property
    def end_label(self) -> str:
        """The wall-clock start plus 30 minutes, so labels repeat on the long day."""
        return f"{self.wall_clock + HALF_HOUR:%H:%M}"


def instant(day: date, clock: time) -> datetime:
    """The moment at which Belfast's clocks show `clock` on a calendar day."""
    return datetime.combine(day, clock, BELFAST).astimezone(UTC)


def local(moment: datetime) -> datetime:
    """A moment as Belfast's clocks show it."""
    return moment.astimezone(BELFAST)


def day_start(day: date) -> datetime:
    """The moment at which a Trading Day starts."""
    return instant(day, DAY_STARTS)


def day_end(day: date) -> datetime:
    """The moment at which a Trading Day ends, and the next one starts."""
    return day_start(day + ONE_DAY)


@lru_cache(maxsize=1024)
def periods(day: date) -> tuple[Period, ...]:
    """The day's 46, 48 or 50 periods."""
    first = day_start(day)
    starts = (first + index * HALF_HOUR for index in range((day_end(day) - first) // HALF_HOUR))
    return tuple(
        Period(number, start, local(start).replace(tzinfo=None, fold=0))
        for number, start in enumerate(starts, start=1)
    )


def trading_day_at(moment: datetime) -> date:
    """The Trading Day that a moment falls in."""
    day = local(moment).date()
    return day if moment >= day_start(day) else day - ONE_DAY


def days(first: date, last: date) -> Iterator[date]:
    """Every day from `first` to `last`, both included."""
    return (first + ONE_DAY * offset for offset in range((last - first).days + 1))


def month_start(day: date, months_on: int = 0) -> date:
    """The first day of `day`'s month, or of the month so many later or earlier."""
    year, month = divmod(day.year * 12 + day.month - 1 + months_on, 12)
    return date(year, month + 1, 1)


def month_end(day: date) -> date:
    """The last day of `day`'s month."""
    return month_start(day, 1) - ONE_DAY
