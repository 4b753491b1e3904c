"""The operator's say: consent to a late change (ISC 9.1), and rejection (ISC 10.2)."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime
from typing import Any, Literal, NamedTuple, TypeVar

from market.calendar.periods import periods
from market.calendar.words import day_words
from market.faults import FaultError
from market.superposition.nominations import Nomination
from market.trading.forms import Form

F = TypeVar("F", bound=Form)

EVERY_PERIOD = frozenset(range(1, 51))


class Decision(NamedTuple):
    """The operator's consent to a late file, or its rejection of an accepted one."""

    action: Literal["accept-late", "reject"]
    # The receipt of the file that it is about.
    receipt: int
    # Those rejected. None listed means all.
    periods: tuple[int, ...]
    by: str
    reason: str


def rejected_periods(decisions: Iterable[Decision], receipt: int) -> frozenset[int]:
    """The periods of one receipt that the operator has rejected."""
    rejections = (d for d in decisions if d.action == "reject" and d.receipt == receipt)
    return frozenset(period for each in rejections for period in each.periods or EVERY_PERIOD)


def form_without(form: F, rejected: Collection[int]) -> F:
    """A form with its rejected periods zero, as if they had not been filed (ISC 9.2)."""

    def zeroed(value: Any) -> Any:
        if isinstance(value, dict):
            return {account: zeroed(profile) for account, profile in value.items()}
        return tuple(0 if period in rejected else kwh for period, kwh in enumerate(value, 1))

    profiles = {
        name: zeroed(value)
        for name, value in vars(form).items()
        if isinstance(value, tuple | dict) and name not in ("lines", "named_at")
    }
    return replace(form, **profiles)


def nomination_without(nomination: Nomination, rejected: Collection[int]) -> Nomination:
    """An IANS without the rows of its rejected periods."""
    return replace(
        nomination,
        trades=tuple(row for row in nomination.trades if row.period not in rejected),
        matches=tuple(row for row in nomination.matches if row.period not in rejected),
    )


def require_still_to_come(numbers: Sequence[int], day: date, now: datetime) -> None:
    """Refuse to reject a period that has begun, since what has flowed cannot be undone."""
    last = len(periods(day))
    if any(not 1 <= number <= last for number in numbers):
        raise FaultError("bad_period", f"{day_words(day)} has periods 1 to {last}.")
    begun = sum(period.start <= now for period in periods(day))
    if min(numbers, default=1) <= begun:
        rest = f"Only periods {begun + 1} to {last}" if begun < last else "Nothing"
        message = f"{day_words(day)} has started. {rest} can still be rejected."
        raise FaultError("late", message)
