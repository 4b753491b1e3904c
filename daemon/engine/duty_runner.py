"""Run one duty, so that whatever goes wrong with it holds up no other."""

import sqlite3
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Protocol, TypeVar

from daemon.config.config import Config
from daemon.core.channels import Host
from daemon.core.duties import Outcome, Stage
from daemon.core.errors import cause_of
from daemon.core.logs import log
from daemon.core.view import View
from daemon.engine.alarms import Alarms, log_fields
from daemon.engine.books import Books
from daemon.engine.catalogue import DUTIES
from daemon.engine.configuration.trial import Supposed
from daemon.engine.crash_guard import deaths, in_hand, mark_of, proves_deadly, stand_trial
from daemon.engine.outcomes import commit_outcome
from daemon.engine.repair import is_mended, with_mending
from daemon.engine.work import place_of, work_out
from daemon.ledger.agenda import Task
from daemon.ledger.alarms import Alarm
from daemon.ledger.records import DamagedRecordError

# A duty that kills its process has usually taken all of the machine's memory first.
SECONDS_BETWEEN_TRIALS = 600

T = TypeVar("T")


class Meanwhile(Protocol):
    """Does long work on the worker thread, while the parties are still answered."""

    def __call__(self, config: Config, work: Callable[[], T]) -> T: ...


class DutyRunner:
    """Runs the duties that are due, and tries again later those that fail."""

    def __init__(self, books: Books, host: Host, alarms: Alarms, meanwhile: Meanwhile) -> None:
        self._books = books
        self._host = host
        self._alarms = alarms
        self._meanwhile = meanwhile
        # When, on the monotonic clock, each task that failed may be tried again.
        self._retry_at: dict[Task, float] = {}

    def next_due(self, by: datetime, *, may_bill: bool = True) -> Task | None:
        """The first task that is due, and is not resting after a failure."""
        barred = () if may_bill else (Stage.STATEMENTS, Stage.PAYMENTS)
        due = self._books.ledger.agenda.due(by, len(self._retry_at) + 1, barred)
        return next((t for t in due if self._retry_at.get(t, 0) <= time.monotonic()), None)

    def forget_failures(self) -> None:
        self._retry_at.clear()

    def do(self, task: Task, config: Config) -> int | None:
        """Run one duty and commit its outcome. Returns the step, or None if nothing changed."""
        site = self._books.site
        mark = mark_of(site, f"{task.duty}-{task.scope}")
        try:
            count, now = deaths(mark), self._now_for(task).isoformat()
            trial = partial(proves_deadly, count, __name__, site, config, task, now)
            if count and self._meanwhile(config, trial):
                cause = f"It killed the process. Deleting state/in-hand/{mark.name} lets it run"
                self._fail(task, cause, SECONDS_BETWEEN_TRIALS)
                return None
            with in_hand(mark):
                step = self._mending(config, partial(self._run, task, config))
        except DamagedRecordError as damage:
            if not is_mended(self._books, damage):
                self._fail(task, f"{damage}. Run `tieline restore BACKUP`", SECONDS_BETWEEN_TRIALS)
            return None
        except (sqlite3.OperationalError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # A panic in a native library is no `Exception`.
            if task not in self._retry_at:
                log().exception("duty_failed", duty=task.duty, scope=task.scope)
            self._fail(task, cause_of(error), config.intake.rescan_seconds)
            return None
        self._retry_at.pop(task, None)
        return step

    def _now_for(self, task: Task) -> datetime:
        """A duty never sees time run backwards, whatever is done to the machine's clock."""
        return max(self._host.clock.now(), self._books.ledger.agenda.last_ran(task))

    def attempt(self, task: Task, view: View) -> Outcome:
        """What a duty says on a view, with nothing stored or billed. It is for a trial."""

        def work() -> Outcome:
            self._prepare(task, view)
            return self._worked(task, view, lambda own: DUTIES[task.duty].run(own, task.scope))

        return self._mending(self._in_force(view), work)

    def _mending(self, config: Config, work: Callable[[], T]) -> T:
        return with_mending(self._books, work, partial(self._meanwhile, config))

    def _prepare(self, task: Task, view: View) -> None:
        if long_work := DUTIES[task.duty].prepare(view, task.scope):
            self._meanwhile(self._in_force(view), long_work)

    def _worked(self, task: Task, view: View, work: Callable[[View], Outcome]) -> Outcome:
        if not DUTIES[task.duty].runs_apart:
            return work(view)
        return self._meanwhile(self._in_force(view), partial(_run_apart, work, view))

    def _in_force(self, view: View) -> Config:
        """Files that come during a trial are checked under the configuration that was adopted."""
        return (
            view.config if not isinstance(view, Supposed) else self._books.adopted() or view.config
        )

    def _run(self, task: Task, config: Config) -> int | None:
        books = self._books
        self._prepare(task, view := books.view(config, self._now_for(task)))
        view = replace(view, step=books.ledger.steps.last())
        outcome = self._worked(task, view, partial(work_out, task))
        if books.ledger.records.changed_since(view.step) & view.reads:
            return None  # Overtaken by a file that came meanwhile. The task is still due.
        self._alarms.set(owner := place_of(task), outcome.alarms)
        step = commit_outcome(books, task, view, outcome, partial(self._alarms.write, owner))
        for warning in outcome.warnings if step else ():
            log().warning("warning", **log_fields(warning))
        return step

    def _fail(self, task: Task, cause: str, pause: float) -> None:
        self._retry_at[task] = float("inf") if self._host.once else time.monotonic() + pause
        message = f"The {task.duty} duty for {task.scope} failed, and will be tried again: {cause}."
        self._alarms.set(place_of(task), [Alarm("duty_failed", message)])


def _run_apart(work: Callable[[View], Outcome], view: View) -> Outcome:
    """A connection to the ledger serves one thread only. What is read is noted in `view`."""
    books = Books.for_reading(view.site)
    with closing(books.ledger):
        own = replace(view, ledger=books.ledger, config_at=books.config_at)
        return work(own)


def _try(books: Books, config: Config, task: list[str], now: str) -> None:
    name, scope = task
    view = books.view(config, datetime.fromisoformat(now))
    if long_work := DUTIES[name].prepare(view, scope):
        long_work()
    for document in work_out(Task(name, scope), view).documents:
        if callable(document.content):
            document.content(1)


if __name__ == "__main__":
    stand_trial(_try)
