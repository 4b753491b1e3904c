"""Tell an operator's file whose dates are probably a slip from one that is only early or late."""

from collections.abc import Callable, Collection, Iterator
from datetime import date

from market.calendar.words import day_words


def doubt_about_days(
    days: Collection[date], today: date, *, near_days: int, has_no_order: bool
) -> str:
    """Why a file may have been meant for other days, or nothing.

    It may if another reading of its dates is nearer to today, and starts between yesterday and
    `near_days` ahead. `has_no_order` says that nothing in the file shows the day to come first.
    """

    def distance(some: Collection[date]) -> int:
        return sum(abs((day - today).days) for day in some)

    for read_as, remedy in _other_readings(min(days), today, has_no_order=has_no_order):
        try:
            meant = {read_as(day): day for day in days}
        except ValueError:
            continue
        first = min(meant)
        if -1 <= (first - today).days <= near_days and distance(meant) < distance(days):
            return (
                f"This is taken to be for {day_words(meant[first])}, but {day_words(first)} may "
                f"have been meant. If so, withdraw it and send it again {remedy}."
            )
    return ""


def _other_readings(
    first: date, today: date, *, has_no_order: bool
) -> Iterator[tuple[Callable[[date], date], str]]:
    if has_no_order:
        yield (lambda day: date(day.year, day.day, day.month)), "with dates as YYYY-MM-DD"
    if years := round((today - first).days / 365):
        yield (lambda day: day.replace(year=day.year + years)), "with the right year"
