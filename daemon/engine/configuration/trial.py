"""Try a configuration: work out the tasks that it touches, both ways, and store nothing."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields, replace
from decimal import Decimal
from typing import Any, TypeAlias, TypeVar

from daemon.config.config import Config
from daemon.config.site import SiteError
from daemon.core.duties import Outcome
from daemon.core.errors import raise_unless_a_crash
from daemon.core.view import View
from daemon.engine.catalogue import DUTIES
from daemon.engine.configuration.reach import days_of
from daemon.ledger.agenda import Task
from daemon.ledger.topics import Scope, Topic
from daemon.subjects.settlement.topics import DAILY_RESULTS
from market.calendar.periods import trading_day_at
from market.controls import NOTHING, Account, Change, changes
from market.working import Filed

T = TypeVar("T")
# Runs a task's duty on a view, perhaps on another thread.
Runner: TypeAlias = Callable[[Task, View], Outcome]


@dataclass(frozen=True)
class Supposed(View):
    """A view in which the records of a trial stand in front of the stored ones."""

    made: dict[tuple[str, str], dict[str, Filed[Any]]] = field(default_factory=dict)

    def records(self, topic: Topic[T], scope: Scope) -> dict[str, Filed[T]]:
        both = super().records(topic, scope) | self.made.get((topic.name, str(scope)), {})
        return dict(sorted(both.items()))

    def record(self, topic: Topic[T], scope: Scope, key: str = "") -> Filed[T] | None:
        stored = super().record(topic, scope, key)
        return self.made.get((topic.name, str(scope)), {}).get(key, stored)

    def keys(self, topic: Topic[T], scope: Scope) -> list[str]:
        return sorted({*super().keys(topic, scope), *self.made.get((topic.name, str(scope)), ())})

    def scopes(self, topic: Topic[T]) -> list[str]:
        return sorted({*super().scopes(topic), *(s for t, s in self.made if t == topic.name)})

    def as_of(self, step: int) -> "Supposed":
        return replace(super().as_of(step), made={})


class CrashError(SiteError):
    """A configuration under which a duty would fail."""


class Trial:
    """What a configuration would change, found one task at a time so that other work can go on."""

    def __init__(self, view: View, new: Config, tasks: Iterable[Task], *, compares: bool) -> None:
        """Unless it `compares`, it only looks for a crash."""
        given = {each.name: getattr(view, each.name) for each in fields(view)}
        self._old, self._new = Supposed(**given), replace(Supposed(**given), config=new)
        self._compares = compares
        self._left = set(tasks)
        self._done: set[Task] = set()
        self.step, self.reads = view.step, view.reads
        # The issued files that would be replaced or left without support, with their new digests.
        self.files: dict[str, str] = {}
        self.billed: set[Account] = set()
        # The new alarms of tasks that could no longer work out a file which they have issued.
        self.obstacles: list[str] = []
        self._owed: dict[Account, tuple[dict[str, Decimal], dict[str, Decimal]]] = defaultdict(
            lambda: ({}, {})
        )

    @property
    def is_finished(self) -> bool:
        return not self._left

    @property
    def changes(self) -> list[Change]:
        """Every charge of each account that would move."""
        moved = (each for each in sorted(self._owed.items()) if each[1][0] != each[1][1])
        return [change for account, both in moved for change in changes(account, *both)]

    @property
    def idle_newcomers(self) -> list[str]:
        """The parties that it adds which would be settled for past days, with nothing to settle."""
        has_lines: dict[str, bool] = defaultdict(bool)
        for (topic, _), results in self._new.made.items():
            if topic == DAILY_RESULTS.name:
                for party in results.keys() - self._old.config.register.parties.keys():
                    has_lines[party] |= bool(results[party].value.lines)
        return sorted(party for party, is_so in has_lines.items() if not is_so)

    def advance(self, run: Runner) -> None:
        """Try the next task. Raises `CrashError`."""
        task = min(self._left, key=lambda each: (DUTIES[each.duty].stage, each.scope, each.duty))
        self._left.remove(task)
        self._done.add(task)
        new, crash = self._attempt(run, task, self._new)
        old = self._attempt(run, task, self._old)[0] if self._compares or crash else Outcome()
        if old is None:
            return  # It fails as things are, and has an alarm of its own.
        if new is None:
            raise CrashError(
                f"config/: the {task.duty} duty for {task.scope} would fail with it ({crash})."
            )
        for view, outcome in ((self._old, old), (self._new, new)):
            for each in outcome.records:
                view.made.setdefault((each.topic.name, each.scope), {})[each.key] = Filed(
                    each.value, 0, view.now
                )
        if self._compares:
            obstacles = self._compare_files(task, old, new)
            self.obstacles += obstacles
            self._follow_records(old, new)
            # What cannot be worked out again stands as it was issued, and does not fall to zero.
            if not obstacles or any(new.owed()):
                self._add_owed(old, new)

    def _add_owed(self, old: Outcome, new: Outcome) -> None:
        for side, outcome in enumerate((old, new)):
            for account, by_charge, billed in outcome.owed():
                self.billed.update([account] * billed)
                own = self._owed[account][side]
                own |= {c: own.get(c, NOTHING) + p for c, p in by_charge.items() if p}

    def _attempt(self, run: Runner, task: Task, view: View) -> tuple[Outcome | None, str]:
        try:
            outcome = run(task, view)
            return replace(outcome, owed=[*outcome.owed()].copy if self._compares else tuple), ""
        except BaseException as error:
            raise_unless_a_crash(error)
            return None, repr(error)

    def _compare_files(self, task: Task, old: Outcome, new: Outcome) -> list[str]:
        """Note the issued files that would change. Gives what would stop any being worked out.

        A day that has not begun is the future, whatever notices have gone out about it.
        """
        days = days_of(task.scope)
        if DUTIES[task.duty].repeats or (days and days.first > trading_day_at(self._new.now)):
            return []
        is_stopped = False
        before, after = ({each.series: each.digest for each in o.documents} for o in (old, new))
        for series in before.keys() | after.keys():
            issued, digest = self._old.ledger.issues.latest(series), after.get(series, "")
            if issued and digest not in (before.get(series, ""), issued.figures):
                self.files[issued.name] = digest
                is_stopped |= not digest
        return [each.message for each in new.alarms if is_stopped and each not in old.alarms]

    def _follow_records(self, old: Outcome, new: Outcome) -> None:
        before, after = (
            {(r.topic, r.scope, r.key): r.value for r in o.records} for o in (old, new)
        )
        for topic, scope in {
            p[:2] for p in before.keys() | after.keys() if before.get(p) != after.get(p)
        }:
            later = self._old.ledger.agenda.readers(topic.name, scope)
            later += (
                Task(d.name, d.scope_for(scope)) for d in DUTIES.values() if topic in d.started_by
            )
            self._left |= {t for t in later if not DUTIES[t.duty].repeats} - self._done
