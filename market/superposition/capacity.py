"""The capacity that counts for a day: NTC (AP06 5.1, 8) and LTCCE (AP06 6.1)."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property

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
        postings = [each.value for each in (self.at_gate, *self.changes)]
        return self.at_gate.value._replace(
            north_south_mw=min(each.north_south_mw for each in postings),
            south_north_mw=min(each.south_north_mw for each in postings),
            in_service=all(each.in_service for each in postings),
        )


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
    for each in assignments:
        assigned = sum(each.mw_by_assignee.values())
        if each.flow == flow and assigned <= held.get(each.holder, 0):
            after[each.holder] -= assigned
            for assignee, mw in each.mw_by_assignee.items():
                after[assignee] += mw
    return dict(sorted(after.items()))
