"""ISC 19.5 and 19.6: whether a statement may be replaced, and what the replacement asks for."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from market.calendar.months import months_after
from market.exact import pennies
from market.statements.interest import YEAR, DefaultRate, Interest, default_interest, interest
from market.statements.lines import SIDES, Side, amount_of, in_pennies
from market.statements.rates import Dispute, Schedule
from market.statements.rules import StatementRules
from market.statements.statement import Draft, Statement
from market.working import ZERO, Figure, given, total


@dataclass(frozen=True)
class Versions:
    """What has been issued of one party's month."""

    # The date of each version.
    dates: tuple[date, ...]
    # When payment of the first fell due.
    due: date
    # Whether the latest rests on estimates, and its instalment of the Makeup Capacity Charge.
    estimated: bool
    instalment: Decimal
    # As first stated, so that a correction does not reopen the next year's instalments.
    peak_demand_kw: Fraction | None = None

    def is_open(self, day: date, rules: StatementRules) -> bool:
        """19.5: an error is corrected only within 12 months of the statement's date."""
        return day <= months_after(self.dates[0], rules.amendment_months)


def is_disputed(
    disputes: Iterable[Dispute], of: Statement, issued: Versions, day: date, rules: StatementRules
) -> bool:
    """Whether a replacement on this day settles disputed amounts, and so bears default interest.

    It does while a dispute is open, and afterwards if it is the first since the dispute was raised.
    """
    return any(
        day in each.open or not any(dated > each.open.first for dated in issued.dates[1:])
        for each in standing_disputes(disputes, of, issued, day, rules)
    )


def standing_disputes(
    disputes: Iterable[Dispute], of: Statement, issued: Versions, day: date, rules: StatementRules
) -> list[Dispute]:
    """A statement's disputes that are open on a day, or whose outcome may yet be filed (19.5).

    One counts only if it was raised within 3 months of a version's date.
    """

    def is_in_time(raised: date) -> bool:
        return any(e <= raised <= months_after(e, rules.dispute_months) for e in issued.dates)

    def awaits_outcome(closed: date) -> bool:
        is_recent = closed < day <= months_after(closed, rules.dispute_outcome_months)
        return is_recent and issued.dates[-1] < closed

    return [
        each
        for each in disputes
        if (each.party, each.month) == (of.party, of.month) and is_in_time(each.open.first)
        if day in each.open or (each.open.last < day and awaits_outcome(each.open.last))
    ]


def may_amend(
    old: Statement, new: Statement, issued: Versions, day: date, rules: StatementRules
) -> bool:
    """Whether a statement may still be replaced. 19.6.2 sets no limit on replacing an estimate."""
    has_new_data = any(new.estimates.get(each, 0) < count for each, count in old.estimates.items())
    return issued.is_open(day, rules) or has_new_data


class Adjustment(NamedTuple):
    """19.6: what puts one side of a replaced statement right. Positive when the party owes it."""

    difference: Figure
    interest: Interest

    @property
    def payable(self) -> Figure:
        rounded = in_pennies(self.interest.pounds).named("Interest", "£")
        return (self.difference + rounded).named("Payable", "£", "ISC 19.6")


class Allowance(NamedTuple):
    """How earlier invoices bear on a replacement's interest. Positive when the party owes it."""

    # The part of the difference that only cancels what was never paid, and so bears no interest.
    unpaid: Figure = ZERO
    # The interest that was billed on that part, which is taken back.
    taken_back: Figure = ZERO
    # What the earlier replacements' interest fell short by.
    arrears: Figure = ZERO


def adjustment(
    side: Side,
    old: Statement,
    new: Statement,
    between: tuple[date, date],
    rate: Schedule | DefaultRate,
    year: Figure = YEAR,
    allowance: Allowance | None = None,
) -> Adjustment:
    """What puts one side of a replaced statement right.

    Interest runs `between` the first version's due date and the replacement's date.
    """
    now = given("This version", amount_of(new.on(side)), "£")
    before = given("The version that it replaces", amount_of(old.on(side)), "£")
    difference = (now - before).named("Difference", "£", "ISC 19.6")
    return Adjustment(difference, interest_on(difference, between, rate, year, allowance))


def interest_on(
    difference: Figure,
    between: tuple[date, date],
    rate: Schedule | DefaultRate,
    year: Figure = YEAR,
    allowance: Allowance | None = None,
) -> Interest:
    """A replacement's interest: at the base rate or, on disputed amounts, the default rate."""
    unpaid, *others = allowance or Allowance()
    bearing = (difference - unpaid).named("What bears interest", "£") if unpaid else difference
    if isinstance(rate, DefaultRate):
        (pounds, left_out), clause = _on_disputed(bearing, between, rate), "ISC 19.6, 19.10"
    else:
        (pounds, left_out), clause = interest(bearing, *between, rate, year=year), "ISC 19.6"
    if others := [each for each in others if each]:
        pounds = total([in_pennies(pounds).named("Interest", "£"), *others])
    named = pounds.named("Interest on the difference", "£", clause)
    return Interest(named, left_out if bearing else 0)


def adjustments(
    old: Statement,
    new: Statement,
    between: tuple[date, date],
    rate: DefaultRate,
    *,
    disputed: bool,
    allowances: Mapping[Side, Allowance] | None = None,
) -> dict[Side, Adjustment]:
    """Each side's adjustment, at the base rate or, after a dispute, the default rate (19.6)."""
    charged, allowed = rate if disputed else rate.base_rate, allowances or {}
    return {s: adjustment(s, old, new, between, charged, rate.year, allowed.get(s)) for s in SIDES}


def next_version(draft: Draft, today: date, due: date, earlier: Versions | None) -> Versions:
    """What will have been issued of a month once the draft is."""
    latest, peak = (bool(draft.estimates), draft.statement.instalment), draft.peak_demand_kw
    if earlier is None:
        return Versions((today,), due, *latest, peak)
    first_peak = peak if earlier.peak_demand_kw is None else earlier.peak_demand_kw
    return Versions((*earlier.dates, today), earlier.due, *latest, first_peak)


def _on_disputed(difference: Figure, between: tuple[date, date], default: DefaultRate) -> Interest:
    """As on an invoice that stayed unpaid, whichever side owes it."""
    owed = abs(pennies(difference.value))
    months = [each for _, each in default_interest(owed, (), *between, default)]
    pounds = total(in_pennies(each.pounds).named("Interest entered", "£") for each in months)
    left_out = sum(each.days_left_out for each in months)
    return Interest(-pounds if difference < 0 else pounds, left_out)
