"""The capacity that counts for a day: NTC (AP06 5.1, 8) and LTCCE (AP06 6.1)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property, reduce

from market.superposition.nominations import Assignment, Flow, NtcPosting
from market.trading.register import Entitlement, Route
from market.working import Filed


@dataclass(frozen=True)
class PeriodNtc:
    """One period's NTC: the posting that stood at the gate, and those that came after it."""

    at_gate: Filed[NtcPosting]
    changes: list[Filed[NtcPosting]]

    @cached_property
    def lowest(self) -> NtcPosting:
        """A rise restores nothing, so the lowest since the gate is what counts."""
        changes = (each.value for each in self.changes)
        return reduce(NtcPosting.lowered_by, changes, self.at_gate.value)


def ntc_by_period(history: Sequence[Filed[NtcPosting]], gate: datetime) -> dict[int, PeriodNtc]:
    """Sort a day's postings into each period's NTC at the gate and its later changes.

    If nothing was posted by the gate, the first posting counts as having stood at it.
    """
    found: dict[int, PeriodNtc] = {}
    for posting in history:
        period = posting.value.period
        if period not in found or posting.received_at <= gate:
            found[period] = PeriodNtc(posting, [])
        else:
            found[period].changes.append(posting)
    return found


def held_mw(entitlements: Iterable[Entitlement], route: Route, day: date) -> dict[str, Decimal]:
    """Each party's long-term capacity on one route for a day, before assignments."""
    held: dict[str, Decimal] = defaultdict(Decimal)
    for each in entitlements:
        if each.route == route and day in each.span:
            held[each.party] += each.mw
    return dict(held)


def long_term_mw(
    entitlements: Iterable[Entitlement], assignments: Iterable[Assignment], flow: Flow, day: date
) -> dict[str, Decimal]:
    """Each party's LTCCE in one direction, after the day's assignments.

    An assignment of more than the holder has leaves all of it with the holder.
    """
    held = held_mw(entitlements, flow, day)
    after = defaultdict(Decimal, held)
    for (holder, assignee), mw in _valid(held, assignments, flow):
        after[holder] -= mw
        after[assignee] += mw
    return dict(sorted(after.items()))


def assigned_mw(
    entitlements: Iterable[Entitlement], assignments: Iterable[Assignment], flow: Flow, day: date
) -> dict[tuple[str, str], Decimal]:
    """The day's assignments that count in one direction, by holder and assignee."""
    return dict(_valid(held_mw(entitlements, flow, day), assignments, flow))


def _valid(
    held: Mapping[str, Decimal], assignments: Iterable[Assignment], flow: Flow
) -> Iterator[tuple[tuple[str, str], Decimal]]:
    for each in assignments:
        if each.flow == flow and sum(each.mw_by_assignee.values()) <= held.get(each.holder, 0):
            yield from (((each.holder, to), mw) for to, mw in each.mw_by_assignee.items())


def corrected_mw(
    long_term: Mapping[str, Decimal], was: Mapping[str, Decimal], now: Mapping[str, Decimal]
) -> dict[str, Decimal]:
    """LTCCE after a correction to what is held, which moves only the holder's own figure."""
    parties = sorted({*long_term, *now})
    moved = {p: long_term.get(p, Decimal(0)) + now.get(p, 0) - was.get(p, 0) for p in parties}
    return {party: max(mw, Decimal(0)) for party, mw in moved.items()}
