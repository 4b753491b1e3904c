"""Months, which are the Payment Periods, and Trading Years (ISC Schedule 1)."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple, Self

from market.calendar.periods import days, month_end, month_start
from market.dated import Span

APRIL = 4


class Month(NamedTuple):
    """A Payment Period: the Trading Days of one calendar month. As text it is 2005-11."""

    first: date

    @classmethod
    def of(cls, day: date) -> Self:
        return cls(month_start(day))

    @classmethod
    def named(cls, text: str) -> Self:
        return cls(date.fromisoformat(f"{text}-01"))

    def __str__(self) -> str:
        return f"{self.first:%Y-%m}"

    @property
    def words(self) -> str:
        return f"{self.first:%B %Y}"

    @property
    def last(self) -> date:
        return month_end(self.first)

    @property
    def days(self) -> list[date]:
        return list(days(self.first, self.last))

    def plus(self, months: int) -> "Month":
        return Month(month_start(self.first, months))

    @property
    def year_so_far(self) -> list["Month"]:
        """The earlier months of its Trading Year."""
        return [self.plus(-back) for back in range((self.first.month - APRIL) % 12, 0, -1)]

    @property
    def trading_year(self) -> Span:
        april = self.plus(-len(self.year_so_far))
        return Span(april.first, april.plus(11).last)


def months_after(day: date, months: int) -> date:
    """The same date so many months on, or that month's last day if it has no such date."""
    month = Month.of(day).plus(months)
    return month.first.replace(day=min(day.day, month.last.day))


def months(span: Span) -> Iterator[Month]:
    """Each month that the span touches."""
    month = Month.of(span.first)
    while month.first <= span.last:
        yield month
        month = month.plus(1)
