"""Bring an issued period up to date: find the changes that count, and run its course."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from market.superposition.allocation import Change, Move, PeriodAllocation, Stages, Trade
from market.superposition.capacity import PeriodNtc
from market.superposition.course import Course, by_flow
from market.superposition.nominations import FLOWS, Flow, NtcPosting, Pair, Rejection, TradeKey
from market.superposition.rationing import Trades, into_room_left
from market.superposition.validation import Stated, Validated
from market.working import Filed


@dataclass(frozen=True, kw_only=True)
class Standing:
    """All that counts for one period now."""

    start: datetime
    # Once it has, only a fall in the NTC changes it.
    has_begun: bool
    ntc: PeriodNtc
    stated: Stated
    validated: Validated
    rejections: Sequence[Rejection]
    # The receipt of every decision that has not been withdrawn.
    decisions: Collection[int]
    # The most that both sides have stated for a trade, in files that have not been withdrawn.
    agreed: Callable[[TradeKey], int]


@dataclass(frozen=True)
class Revised(Stages):
    """An issued period with its changes. `validated` and `tiers` are as they were at 16:00."""

    issued: tuple[Trade, ...]
    course: Course

    @property
    def moves(self) -> Sequence[Move]:
        return self.course.moves

    def first_issued(self, trade: Trade) -> Trade | None:
        return next((each for each in self.issued if each[:3] == trade[:3]), None)

    def result(self, final: Trades) -> PeriodAllocation:
        course = self.course
        return PeriodAllocation(
            self.period,
            self.ntc.at_gate.value,
            course.lowest,
            tuple(self.tiers),
            course.final(final),
            tuple(course.changes),
            self.issued if any(each.cause == "late" for each in course.changes) else None,
        )


def ntc_since_issue(
    at_gate: NtcPosting, postings: Sequence[Filed[NtcPosting]], gate: datetime
) -> PeriodNtc:
    """The NTC that a period was allocated on, and the postings that have come after it.

    If that posting has been withdrawn, it is given with receipt 0.
    """
    same = [place for place, each in enumerate(postings) if each.value == at_gate]
    if not same:
        later = [each for each in postings if each.received_at > gate]
        return PeriodNtc(Filed(at_gate, 0, gate), later)
    place = max((each for each in same if postings[each].received_at <= gate), default=same[0])
    return PeriodNtc(postings[place], list(postings[place + 1 :]))


def revise(stored: PeriodAllocation, now: Standing) -> Revised:
    """Apply to an issued period its earlier changes that still count, and then any new ones."""
    issued = stored.issued if stored.issued is not None else tuple(map(_uncut, stored.trades))
    course = Course(issued, stored.ntc_at_gate)
    for change in stored.changes:
        if _still_counts(change, now):
            course.apply(change)
    for change in sorted([*_falls(course, now), *_rejections(course, now)], key=_receipt):
        course.apply(change)
    if not now.has_begun:
        if unbacked := tuple(_unbacked(course, now)):
            course.apply(Change("withdrawn", trades=unbacked))
        if late := list(_late(course, now)):
            course.apply(Change("late", trades=_granted(late, course, stored)))
    elif not stored.changes and course.lowest.lowered_by(stored.lowest_ntc) != course.lowest:
        course.apply(Change("ntc", ntc=stored.lowest_ntc))  # It flowed on a posting now withdrawn.
    counting = {each.receipt for each in now.ntc.changes}
    kept = [
        Filed(each.ntc, each.receipt, now.start)
        for each in course.changes
        if each.ntc and each.receipt not in counting
    ]
    return Revised(
        stored.period,
        PeriodNtc(now.ntc.at_gate, [*now.ntc.changes, *kept]),
        now.stated,
        Validated(by_flow((each, each.validated) for each in issued), {}, {}),
        list(stored.tiers),
        by_flow((each, each.first_allocated) for each in course.lines.values()),
        course.held,
        issued,
        course,
    )


def _uncut(trade: Trade) -> Trade:
    if trade.allocated == trade.first_allocated:
        return trade
    reason = trade.reason.partition("+")[0] if trade.first_allocated < trade.validated else ""
    return Trade(*trade[:7], trade.first_allocated, reason, trade.flag)


def _receipt(change: Change) -> int:
    return change.receipt


def _still_counts(change: Change, now: Standing) -> bool:
    """What was in force when a period began has shaped its flow, even if it is then withdrawn."""
    if now.has_begun and not change.after_start:
        return True
    if change.cause == "ntc":
        return any(each.receipt == change.receipt for each in now.ntc.changes)
    return change.cause != "rejected" or change.receipt in now.decisions


def _falls(course: Course, now: Standing) -> Iterator[Change]:
    at_gate = now.ntc.at_gate.value
    applied = {each.receipt for each in course.changes if each.ntc}
    for each in now.ntc.changes:
        if each.receipt not in applied and at_gate.lowered_by(each.value) != at_gate:
            yield Change("ntc", each.receipt, (), each.value, each.received_at >= now.start)


def _rejections(course: Course, now: Standing) -> Iterator[Change]:
    for rejection in () if now.has_begun else now.rejections:
        keys = (key for key, kwh in course.asked.items() if kwh and rejection.covers(key))
        if trades := tuple(course.lines[key]._replace(validated=0) for key in keys):
            yield Change("rejected", rejection.receipt, trades)


def _unbacked(course: Course, now: Standing) -> Iterator[Trade]:
    """The trades that rest on a consent that the operator has withdrawn."""
    for key, kwh in course.asked.items():
        if kwh > now.validated.trades[key[2]].get(key[:2], 0) and (agreed := now.agreed(key)) < kwh:
            yield course.lines[key]._replace(validated=agreed)


def _late(course: Course, now: Standing) -> Iterator[Trade]:
    """The trades that now ask for more, and new figures for those that still do not stand."""
    more = [
        (pair, flow)
        for flow, own in now.validated.trades.items()
        for pair, kwh in own.items()
        if kwh > course.asked.get((*pair, flow), 0)
    ]
    refused = [(pair, flow) for pair in now.validated.refusals for flow in FLOWS]
    for pair, flow in (*more, *refused):
        new, old = _as_stated(pair, flow, now), course.lines.get((*pair, flow))
        if new.reason == "rejected" or (old and old.reason in ("excluded", "other_mismatch")):
            continue
        stated = (new.by_northern, new.by_southern)
        is_news = stated != ((old.by_northern, old.by_southern) if old else (0, 0))
        if new.validated or (is_news and not (old and old.validated)):
            yield new


def _as_stated(pair: Pair, flow: Flow, now: Standing) -> Trade:
    north, south = now.stated.trades[pair]
    validated = now.validated.trades[flow].get(pair, 0)
    reason = now.validated.refusal(pair, flow)
    return Trade(*pair, flow, north.kwh(flow), south.kwh(flow), validated, 0, 0, reason, south.flag)


def _granted(late: list[Trade], course: Course, stored: PeriodAllocation) -> tuple[Trade, ...]:
    """A counterflow that was cut with its transit makes no room."""
    claims = by_flow((t, max(t.validated - course.asked.get(t.key, 0), 0)) for t in late)
    in_transit = {t.key: t.allocated for t in stored.trades if t.reason.endswith("transit")}
    flowing: Trades = {
        flow: {pair: min(kwh, in_transit.get((*pair, flow), kwh)) for pair, kwh in own.items()}
        for flow, own in course.held.items()
    }
    for trades in (course.held, flowing):
        claims = into_room_left(trades, claims, course.lowest)
    return tuple(t._replace(allocated=claims[t.flow].get(t.pair, 0)) for t in late)
