"""The operator's say: consent to a late change (ISC 9.1), and rejection (ISC 10.2)."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime
from typing import Any, Literal, NamedTuple, TypeVar

from market.calendar.periods import periods
from market.calendar.words import day_words
from market.faults import FaultError
from market.superposition.nominations import Nomination
from market.trading.forms import Form, ImportNomination, Repeat
from market.working import Filed

F = TypeVar("F", bound=Form)

EVERY_PERIOD = frozenset(range(1, 51))
# The fields of a form that its author did not state as amounts.
_NO_AMOUNTS = ("lines", "named_at", "in_mw", "repeats", "curtailed")


class Decision(NamedTuple):
    """The operator's consent to a late file, or its rejection of an accepted one."""

    action: Literal["accept-late", "reject"]
    # The receipt of the file that it is about.
    receipt: int
    # Those rejected. None listed means all.
    periods: tuple[int, ...]
    by: str
    reason: str
    # Whether it rejects a transit from Moyle whose North–South trade was binding, and so cuts that.
    cuts_transit: bool = False


def rejected_periods(decisions: Iterable[Decision], receipt: int) -> frozenset[int]:
    """The periods of one receipt that the operator has rejected."""
    rejections = (d for d in decisions if d.action == "reject" and d.receipt == receipt)
    return frozenset(period for each in rejections for period in each.periods or EVERY_PERIOD)


def rejections_of(
    filed: Filed[Form] | Filed[Nomination], decisions: Sequence[Filed[Decision]]
) -> dict[int, Filed[Decision]]:
    """A file's rejected periods, each with its decision. That may be on a file that it repeats."""
    return {
        period: decision
        for decision in reversed(decisions)
        for receipt, scope in _rejectable(filed)
        for period in rejected_periods([decision.value], receipt).intersection(scope)
    }


def repeats_of(
    new: Form | Nomination,
    old: Filed[Form] | Filed[Nomination] | None,
    decisions: Sequence[Filed[Decision]],
) -> tuple[Repeat, ...]:
    """The rejections that stand against a new file, because it does not change what they rejected.

    Any change lifts the rejection of a whole file. That of a period needs a change in that period.
    """
    if old is None or not decisions:
        return ()
    changed = {period for period, *_ in set(_figures(new)) ^ set(_figures(old.value))}
    found = []
    for receipt, scope in _rejectable(old):
        rejected = rejected_periods((each.value for each in decisions), receipt).intersection(scope)
        if rejected - changed and not (changed and rejected == EVERY_PERIOD):
            found.append(Repeat(receipt, tuple(sorted(rejected - changed))))
    return tuple(found)


def _rejectable(filed: Filed[Form] | Filed[Nomination]) -> list[Repeat]:
    return [Repeat(filed.receipt, tuple(EVERY_PERIOD)), *filed.value.repeats]


def _figures(file: Form | Nomination) -> Iterator[tuple[Any, ...]]:
    """Each amount that is not zero, after its period. What holds all day is in period 0."""
    if isinstance(file, Nomination):
        for kind, rows in enumerate((file.trades, file.matches)):
            yield from ((*row[:5], kind) for row in rows if row.north_south or row.south_north)
        return
    for name, value in vars(file).items():
        if name in (*_NO_AMOUNTS, "user"):
            continue
        if not isinstance(value, tuple | dict):
            yield 0, name, value
            continue
        for account, profile in value.items() if isinstance(value, dict) else [("", value)]:
            yield from ((n, name, account, kwh) for n, kwh in enumerate(profile, 1) if kwh)


def after_rejections(filed: Filed[F], decisions: Sequence[Filed[Decision]]) -> Filed[F] | None:
    """What is left of a form. A bid has no periods, so it is rejected whole or not at all."""
    form, rejected = filed.value, rejections_of(filed, decisions)
    if not (rejected and form.lines):
        return None if rejected.keys() == EVERY_PERIOD else filed
    left = form_without(form, rejected)
    if isinstance(form, ImportNomination) and isinstance(left, ImportNomination):
        cut = {period for period, decision in rejected.items() if decision.value.cuts_transit}
        curtailed = (
            form.curtailed_in(n) + kwh * (n in cut) for n, kwh in enumerate(form.transit, 1)
        )
        left = replace(left, curtailed=tuple(curtailed))
    return replace(filed, value=left)


def form_without(form: F, rejected: Collection[int]) -> F:
    """A form with its rejected periods zero, as if they had not been filed (ISC 9.2)."""

    def zeroed(value: Any) -> Any:
        if isinstance(value, dict):
            return {account: zeroed(profile) for account, profile in value.items()}
        return tuple(0 if period in rejected else kwh for period, kwh in enumerate(value, 1))

    profiles = {
        name: zeroed(value)
        for name, value in vars(form).items()
        if isinstance(value, tuple | dict) and name not in _NO_AMOUNTS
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
