"""Assignment of capacity (Invitation to Bid 5.4)."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from market.calendar.business_days import BusinessDays
from market.calendar.periods import ONE_DAY
from market.calendar.words import day_words, time_words
from market.dated import Span
from market.exact import plain
from market.faults import FaultError
from market.moyle.capacity import ROUTES
from market.moyle.rules import MoyleRules
from market.trading.forms import Direction
from market.trading.register import Entitlement
from market.working import Source


class Assignment(NamedTuple):
    """The terms, which the holder, the assignee and Moyle must each state alike."""

    holder: str
    assignee: str
    direction: Direction
    mw: Decimal
    span: Span
    # Tells apart two assignments on the same terms.
    reference: str = ""

    @property
    def key(self) -> str:
        terms = (self.holder, self.assignee, self.direction, plain(self.mw), self.span.first)
        return "/".join(map(str, (*terms, self.span.last, self.reference)))

    @property
    def words(self) -> str:
        return (
            f"{self.holder}'s assignment to {self.assignee} of {plain(self.mw)} MW of Moyle "
            f"{self.direction} from {day_words(self.span.first)} to {day_words(self.span.last)}"
        )

    def entitlements(self, signed: tuple[Source, ...]) -> tuple[Entitlement, Entitlement]:
        route = ROUTES[self.direction]
        return (
            Entitlement(self.holder, route, -self.mw, self.span, sources=signed),
            Entitlement(self.assignee, route, self.mw, self.span, sources=signed),
        )


class Signature(NamedTuple):
    """One side's agreement to an assignment."""

    assignment: Assignment
    signed_by: str
    line: int


class Consent(NamedTuple):
    """Moyle's answer."""

    assignment: Assignment
    given_on: date
    granted: bool
    # Whether Moyle has agreed to less than the usual notice.
    short_notice: bool
    line: int


def shortfall(assignment: Assignment, held: Iterable[Entitlement]) -> tuple[date, Decimal] | None:
    """The first day on which the holder has too little to assign, and what it has then."""
    theirs = (assignment.holder, ROUTES[assignment.direction], False)
    own = [each for each in held if (each.party, each.route, each.priority) == theirs]
    span = assignment.span
    changes = {span.first, *(each.span.first for each in own)}
    changes |= {each.span.last + ONE_DAY for each in own if each.span.last < span.last}
    for day in sorted(day for day in changes if day in span):
        mw = sum((each.mw for each in own if day in each.span), Decimal(0))
        if mw < assignment.mw:
            return day, mw
    return None


def require_in_time(terms: Assignment, gate_closure: datetime, received_at: datetime) -> None:
    """Refuse an assignment after its first day's Gate Closure, when it may have been used."""
    if received_at > gate_closure:
        message = (
            f"Gate Closure for {day_words(terms.span.first)} was at {time_words(gate_closure)}."
        )
        raise FaultError("late", f"{message} Start the assignment on a later day.")


def require_notice(
    consent: Consent, today: date, calendar: BusinessDays, rules: MoyleRules
) -> None:
    """Refuse a consent that gives less notice than 5.4 asks, unless Moyle has agreed to less."""
    if consent.given_on > today:
        raise FaultError("bad_date", f"answered_on is {day_words(consent.given_on)}, yet to come.")
    days = rules.moyle_assignment_notice_days
    earliest = calendar.after(consent.given_on, days)
    if consent.assignment.span.first < earliest and not consent.short_notice:
        message = (
            f"With consent on {day_words(consent.given_on)}, an assignment cannot start before "
            f"{day_words(earliest)}, {days} Business Days later (Moyle 5.4). If Moyle has agreed "
            "otherwise, put Y under short_notice."
        )
        raise FaultError("short_notice", message)
