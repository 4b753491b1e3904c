"""Why a statement changed: it is drawn up again after each event, so the parts add up."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, partial
from typing import Any

from daemon.core.view import View
from daemon.subjects.statements.events import Event, cause_of, events_since
from daemon.subjects.statements.inputs import Reckoner, Resettler, UnsettledError, stored_result
from market.calendar.periods import days
from market.settlement.daily import DailyResult
from market.settlement.tariffs import MissingInputError
from market.statements.daily_lines import estimates_in
from market.statements.moves import Cause, Part, moves
from market.statements.statement import Statement

OTHER = Cause("Another statement of the Trading Year, or another day, was settled again")


class Parts(Sequence[Part]):
    """A change's causes, which are slow to find, and so are found only when they are read."""

    def __init__(self, find: Callable[[], list[Part]]) -> None:
        self._find = find

    @cached_property
    def _found(self) -> list[Part]:
        return self._find()

    def __getitem__(self, index: Any) -> Any:
        return self._found[index]

    def __len__(self) -> int:
        return len(self._found)


@dataclass
class History:
    """Finds the causes of a statement's changes.

    Shared by the parties of one run, so that a day's inputs at a step are gathered once.
    """

    view: View
    _events: dict[int, list[Event]] = field(default_factory=dict)
    _resettler: Resettler = field(default_factory=Resettler)

    def parts(self, reckoner: Reckoner, since: int, old: Statement, new: Statement) -> list[Part]:
        """`since` is a step at which `old` was right."""
        if since not in self._events:
            self._events[since] = list(events_since(self.view, since))
        events, party, then = self._events[since], old.party, self.view.as_of(since)
        suspects = self._suspects(then, new, events)
        results = {day: stored_result(then, party, day) for day in suspects}
        parts, lines = [], old.lines
        for place, event in enumerate(events):
            touched = [day for day, its in suspects.items() if event in its]
            if not touched and event.step.what != "config":
                continue
            view = self.view.as_of(event.step.id)
            results |= {day: self._after(view, party, day, suspects[day]) for day in touched}
            result_of = partial(self._result, results)
            with suppress(UnsettledError):  # Its effect then shows with the next event's.
                after = replace(reckoner, view=view, result_of=result_of).draft(old.month).lines
                cause = cause_of(event, events[:place], self.view, party)
                parts.append(Part(cause, moves(lines, after)))
                lines = tuple(after)
        parts.append(Part(OTHER, moves(lines, new.lines)))
        return [part for part in parts if part.moves]

    def _suspects(
        self, then: View, new: Statement, events: Sequence[Event]
    ) -> dict[date, list[Event]]:
        """For each day whose result has changed, the events that could have changed it."""
        month, now, found = new.month, self.view.untracked(), {}
        reconciles = any(line.charge == "MCR" for line in new.lines)
        for day in days(month.trading_year.first if reconciles else month.first, month.last):
            before = stored_result(then, new.party, day)
            if before != stored_result(now, new.party, day):
                estimated = before is None or estimates_in(before) > 0
                found[day] = [each for each in events if each.bears_on(day, estimated=estimated)]
        return found

    def _after(
        self, view: View, party: str, day: date, suspects: Sequence[Event]
    ) -> DailyResult | None:
        """A day is settled again only to tell apart events that were settled together."""
        if view.step == suspects[-1].step.id:
            return stored_result(self.view.untracked(), party, day)
        if party not in view.config.register.parties:
            return None
        try:
            return self._resettler.result(view, party, day)
        except MissingInputError:
            return None

    def _result(
        self, changed: Mapping[date, DailyResult | None], _view: View, party: str, day: date
    ) -> DailyResult | None:
        return changed[day] if day in changed else stored_result(self.view.untracked(), party, day)
