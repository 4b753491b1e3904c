"""A day's North–South allocation: made once, and from then on only brought up to date."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cached_property, partial

from daemon.core.view import View
from daemon.subjects.forms.inputs import unrejected
from daemon.subjects.forms.topics import DECISIONS, FORMS
from daemon.subjects.interconnectors import inputs
from daemon.subjects.interconnectors.issued import view_at_issue
from daemon.subjects.interconnectors.topics import ALLOCATION, NOMINATIONS, NTC
from market.calendar.periods import periods
from market.superposition.allocation import Allocation, PeriodAllocation, Stages, allocate_day
from market.superposition.capacity import (
    PeriodNtc,
    corrected_mw,
    held_mw,
    long_term_mw,
    ntc_by_period,
)
from market.superposition.differences import most_agreed
from market.superposition.nominations import FLOWS, Flow, Nomination, TradeKey
from market.superposition.notifications import as_nomination, short_term_requests
from market.superposition.rationing import Trades
from market.superposition.revision import Standing, ntc_since_issue, revise
from market.superposition.rules import AllocationRules
from market.superposition.validation import side_by_side, validate
from market.trading.forms import TradeNotification


@dataclass(frozen=True)
class NorthSouthDay:
    """The North–South interconnector on one day, as a view has it."""

    view: View
    day: date
    begun: Collection[int]

    @cached_property
    def stored(self) -> Allocation | None:
        return self.view.value(ALLOCATION, self.day)

    @cached_property
    def then(self) -> View:
        """The view in which the allocation was made, or is being made."""
        if self.stored is None:
            return self.view
        return view_at_issue(self.view, ALLOCATION, self.day, self.stored.step)

    @cached_property
    def filed(self) -> list[Nomination]:
        return inputs.whole_nominations(self.view, self.day)

    @cached_property
    def without_ntc(self) -> list[int]:
        """The periods that need an NTC and have none."""
        numbers = (period.number for period in periods(self.day) if self.filed or self.stored)
        closed = self.begun if self.stored else ()
        return [number for number in numbers if number not in self._ntc and number not in closed]

    @cached_property
    def stages(self) -> list[Stages]:
        """Every period, or none if there is nothing to allocate or it has to wait."""
        if self.stored:
            return self._revised(self.stored)
        return self._allocated(self.filed, self._ntc) if self.filed and not self.without_ntc else []

    def result(self, final: Iterable[Trades]) -> Allocation:
        """The record, given each period's trades after any cuts to transits."""
        each_period = tuple(s.result(trades) for s, trades in zip(self.stages, final, strict=True))
        if self.stored is None:
            return Allocation(inputs.long_term(self.view, self.day), each_period, self.view.step)
        long_term, priority = self._long_term(), self.stored.allocated_on_mw
        corrected = priority if long_term != priority else None
        return Allocation(long_term, each_period, self.then.step, corrected)

    @cached_property
    def _ntc(self) -> dict[int, PeriodNtc]:
        gate = self.then.config.timetable(self.day).ians_gate
        return ntc_by_period(self.view.history(NTC, self.day), gate)

    def _allocated(self, filed: Sequence[Nomination], ntc: Mapping[int, PeriodNtc]) -> list[Stages]:
        then, day = self.then, self.day
        notified = unrejected(then, day, TradeNotification).of(TradeNotification)
        return allocate_day(
            filed,
            ntc,
            inputs.long_term(then, day),
            then.config.rules(AllocationRules(), day),
            excluded=then.config.register.excluded(day),
            short_term=short_term_requests(each.value for each in notified),
            rejections=inputs.rejections(then, day),
            assigned_mw=inputs.assigned(then, day),
            importers_too=True,
        )

    def _revised(self, stored: Allocation) -> list[Stages]:
        view, day, terms = self.view, self.day, self.then.config
        stated, filed = side_by_side(self.filed), {each.party for each in self.filed}
        excluded = terms.register.excluded(day) | view.config.register.excluded(day)
        rules, rejections = terms.rules(AllocationRules(), day), inputs.rejections(view, day)
        decisions = {each.receipt for each in view.history(DECISIONS, day)}
        revised: list[Stages] = []
        for period, (issued, ntc) in zip(periods(day), self._on_their_ntc(stored), strict=True):
            number = period.number
            now = Standing(
                start=period.start,
                has_begun=number in self.begun,
                ntc=ntc,
                stated=stated[number],
                validated=validate(stated[number], filed, excluded, rules, rejections[number]),
                rejections=rejections[number],
                decisions=decisions,
                agreed=partial(self._agreed_in, number),
            )
            revised.append(revise(issued, now))
        return revised

    def _on_their_ntc(self, stored: Allocation) -> list[tuple[PeriodAllocation, PeriodNtc]]:
        """A period whose NTC at the gate is withdrawn is allocated again, if it has not begun."""
        gate, postings = self.then.config.timetable(self.day).ians_gate, defaultdict(list)
        for posting in self.view.history(NTC, self.day):
            postings[posting.value.period].append(posting)
        found = {
            each.period: (each, ntc_since_issue(each.ntc_at_gate, postings[each.period], gate))
            for each in stored.periods
        }
        void = {n for n, (_, ntc) in found.items() if not ntc.at_gate.receipt} - set(self.begun)
        if instead := {number: ntc for number, ntc in self._ntc.items() if number in void}:
            for stages in self._allocated(inputs.whole_nominations(self.then, self.day), instead):
                changes = found[stages.period][0].changes
                again = replace(stages.result(stages.within_day), changes=changes)
                found[stages.period] = again, stages.ntc
        return list(found.values())

    def _agreed_in(self, period: int, key: TradeKey) -> int:
        return self._agreed.get((period, key), 0)

    @cached_property
    def _agreed(self) -> dict[tuple[int, TradeKey], int]:
        files = [each.value for each in self.view.history(NOMINATIONS, self.day)]
        notified = self.view.history(FORMS[TradeNotification], self.day)
        return most_agreed([*files, *(as_nomination([each.value]) for each in notified)])

    def _long_term(self) -> dict[Flow, dict[str, Decimal]]:
        """For the usage charge. Assignments are judged by what was held at the allocation."""
        day = self.day
        was, now = (inputs.entitlements(view, day) for view in (self.then, self.view))
        assigned = inputs.assignments(self.view, day)
        return {
            flow: corrected_mw(
                long_term_mw(was, assigned, flow, day),
                held_mw(was, flow, day),
                held_mw(now, flow, day),
            )
            for flow in FLOWS
        }
