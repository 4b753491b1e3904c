"""Interest at the Bank of Ireland's base lending rate, on actual days (ISC 19.6, 19.10)."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from market.calendar.business_days import BusinessDays
from market.calendar.periods import ONE_DAY, month_start
from market.calendar.words import day_words
from market.exact import pennies
from market.statements.lines import NOTHING
from market.statements.rates import PERCENT, Schedule
from market.statements.rules import StatementRules
from market.working import Figure, given, total

YEAR = StatementRules().figure("interest_year_days")


class Interest(NamedTuple):
    """An amount of interest, and how many days it leaves out."""

    pounds: Figure
    # Days that bore none, because they have no base rate.
    days_left_out: int


class DefaultRate(NamedTuple):
    """What default interest is worked out from: the base rate, the margin and the calendar."""

    base_rate: Schedule
    margin: Figure
    business_days: BusinessDays
    year: Figure = YEAR


def interest(
    principal: Figure,
    start: date,
    end: date,
    base_rate: Schedule,
    margin: Figure | None = None,
    year: Figure = YEAR,
) -> Interest:
    """Simple interest for each day from `start` to the day before `end`, at that day's rate."""
    parts, left_out = [], 0
    for first, until in _stretches(start, end, base_rate):
        count = (until - first).days
        if (rate := base_rate.on(first)) is None:
            left_out += count
            continue
        days = given(f"Days from {day_words(first)} to {day_words(until)}", count, "days")
        percent = rate if margin is None else rate + margin
        parts.append(principal * percent / PERCENT * days / year)
    return Interest(total(parts), left_out)


def _stretches(start: date, end: date, base_rate: Schedule) -> Iterator[tuple[date, date]]:
    """Runs of days that have one rate."""
    spans = [rate.span for rate in base_rate.rates]
    changes = {span.first for span in spans} | {s.last + ONE_DAY for s in spans if s.last < end}
    return pairwise(sorted(day for day in {start, end, *changes} if start <= day <= end))


def default_interest(
    owed: Decimal, paid: Sequence[tuple[date, Decimal]], due: date, end: date, default: DefaultRate
) -> Iterator[tuple[date, Interest]]:
    """The interest on an overdue sum that is payable on each first of a month (19.10).

    The last of it is what has accrued by `end`.
    """
    # What changes the sum that bears interest, and from which day.
    changes = [(due, owed), *((day, -amount) for day, amount in paid)]
    start = due
    while start < end:
        payable = min(month_start(start, 1), end)
        owing = list(_owing(changes, start, payable))
        if not owing and all(day <= start for day, _ in changes):
            return
        parts = [interest(*each, default.base_rate, default.margin, default.year) for each in owing]
        pounds = total(part.pounds for part in parts).named("Default interest", "£", "ISC 19.10")
        yield payable, Interest(pounds, sum(part.days_left_out for part in parts))
        changes += _capitalised(pennies(pounds.value), paid, payable, default.business_days)
        start = payable


def _capitalised(
    unpaid: Decimal, paid: Sequence[tuple[date, Decimal]], payable: date, days: BusinessDays
) -> Iterator[tuple[date, Decimal]]:
    """Until the next Business Day a payment meets the interest first, and not the principal."""
    capitalised = days.after(payable)
    for day, amount in sorted(paid):
        if payable <= day < capitalised and amount > 0:
            met = min(amount, unpaid)
            unpaid -= met
            yield day, met
    yield capitalised, unpaid


def _owing(
    changes: Sequence[tuple[date, Decimal]], start: date, end: date
) -> Iterator[tuple[Figure, date, date]]:
    """Each run of days on which one sum was overdue."""
    firsts = sorted({start, *(day for day, _ in changes if start < day < end)})
    for first, until in zip(firsts, [*firsts[1:], end], strict=True):
        overdue = sum((amount for day, amount in changes if day <= first), NOTHING)
        if overdue > 0:
            yield given("Overdue, with capitalised interest", overdue, "£"), first, until
