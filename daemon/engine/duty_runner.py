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
from daemon.core.duties import Outcome
from daemon.core.errors import cause_of
from daemon.core.logs import log
from daemon.core.view import View
from daemon.engine.alarms import Alarms, log_fields
from daemon.engine.books import Books
from daemon.engine.catalogue import DUTIES
from daemon.engine.crash_guard import deaths, in_hand, mark_of, proves_deadly, stand_trial
from daemon.engine.outcomes import commit_outcome
from daemon.ledger.agenda import Task
from daemon.ledger.alarms import Alarm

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

    def next_due(self, by: datetime) -> Task | None:
        due = self._books.ledger.agenda.due(by, limit=len(self._retry_at) + 1)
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
                step = self._run(task, config)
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

    def _run(self, task: Task, config: Config) -> int | None:
        duty, books, now = DUTIES[task.duty], self._books, self._now_for(task)
        view = books.view(config, now)
        if long_work := duty.prepare(view, task.scope):
            self._meanwhile(config, long_work)
        view = replace(view, step=books.ledger.steps.last())
        if not duty.runs_apart:
            outcome = duty.run(view, task.scope)
        else:
            outcome = self._meanwhile(config, partial(_run_apart, task, view))
            if books.ledger.records.changed_since(view.step) & view.reads:
                return None  # Overtaken by a file that came meanwhile. The task is still due.
        self._alarms.set(_owner(task), outcome.alarms)
        step = commit_outcome(books, task, view, outcome, partial(self._alarms.write, _owner(task)))
        for warning in outcome.warnings if step else ():
            log().warning("warning", **log_fields(warning))
        return step

    def _fail(self, task: Task, cause: str, pause: float) -> None:
        self._retry_at[task] = float("inf") if self._host.once else time.monotonic() + pause
        message = f"The {task.duty} duty for {task.scope} failed, and will be tried again: {cause}."
        self._alarms.set(_owner(task), [Alarm("duty_failed", message)])


def _run_apart(task: Task, view: View) -> Outcome:
    """A connection to the ledger serves one thread only. What is read is noted in `view`."""
    books = Books.for_reading(view.site)
    with closing(books.ledger):
        own = replace(view, ledger=books.ledger, config_at=books.config_at)
        return DUTIES[task.duty].run(own, task.scope)


def _owner(task: Task) -> str:
    return f"{task.duty} {task.scope}"


def _try(books: Books, config: Config, task: list[str], now: str) -> None:
    name, scope = task
    view = books.view(config, datetime.fromisoformat(now))
    if long_work := DUTIES[name].prepare(view, scope):
        long_work()
    for document in DUTIES[name].run(view, scope).documents:
        if callable(document.content):
            document.content(1)


if __name__ == "__main__":
    stand_trial(_try)
