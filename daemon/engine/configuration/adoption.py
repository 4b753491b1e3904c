"""Take a saved configuration through its trial, and adopt it, hold it or refuse it."""

import time
from dataclasses import replace
from datetime import datetime

from daemon.config.config import Config
from daemon.core.clock import Clock
from daemon.core.logs import log
from daemon.engine.books import Books
from daemon.engine.catalogue import DUTIES
from daemon.engine.configuration import reach
from daemon.engine.configuration.live import LiveConfig
from daemon.engine.configuration.plan import controls_between, hold_for
from daemon.engine.configuration.trial import CrashError, Runner, Trial
from daemon.engine.work import place_of
from daemon.ledger import alarms
from daemon.ledger.agenda import Task
from daemon.ledger.alarms import Alarm
from daemon.subjects.controls.topics import APPROVALS, HELD, SITE, Held
from market.calendar.periods import trading_day_at

KEY = "configuration"
# Most changes are tried sooner than this, and so count for the files that come with them.
SECONDS_AHEAD_OF_FILES = 1


def trial_of(books: Books, old: Config, new: Config, now: datetime) -> tuple[Trial, list[Task]]:
    """The trial of a change, not yet begun, and the tasks that it touches."""
    tasks = reach.touched(books.ledger.agenda, reach.touches(old, new), trading_day_at(now))
    tried = (task for task in tasks if not DUTIES[task.duty].repeats)
    compares = controls_between(old, new) is not None
    return Trial(books.view(old, now), new, tried, compares=compares), tasks


class Adoption:
    """Decides which configuration is in force."""

    def __init__(self, books: Books, live: LiveConfig, clock: Clock, run: Runner) -> None:
        self._books, self._live, self._clock, self._run = books, live, clock, run
        # The saved configuration that `_trial` is of.
        self._tried: Config | None = None
        self._trial: Trial | None = None
        self._touched: list[Task] = []
        self._tried_from = 0.0
        # Whether the ledger has been told that it waits.
        self._is_noted = False
        self._crash: list[Alarm] = []

    @property
    def alarms(self) -> list[Alarm]:
        """Why the saved configuration is not in force."""
        if not (held := self._held()) or not held.waits:
            return self._crash
        message = (
            f"A change of configuration waits for approval: {held.pending.summary}. The last one "
            "stays in force. See `tieline pending`, or put the files back."
        )
        return [Alarm("approval_needed", message)]

    def attend(self, *, is_idle: bool) -> bool:
        """Do the next piece of work, and say whether there was any.

        A trial that proves long, or is only being brought up to date, waits for idle moments.
        """
        live = self._live
        if live.is_new:
            self._adopt(live.current, [])
            return True
        if live.saved is None or live.saved.digests == live.current.digests:
            self._tried, self._trial, self._crash = None, None, []
            return self._end_wait()
        if live.saved is not self._tried:
            self._begin(live.saved)
            self._tried_from = time.monotonic()
        if self._trial is None:
            return False
        is_pressing = (
            self._clock.stands_still or time.monotonic() < self._tried_from + SECONDS_AHEAD_OF_FILES
        )
        if not self._trial.is_finished:
            return (is_idle or is_pressing) and self._advance(self._trial)
        return self._conclude(live.saved, self._trial, is_idle=is_idle)

    def _begin(self, saved: Config) -> None:
        self._tried, self._crash, self._is_noted = saved, [], False
        self._trial, self._touched = trial_of(
            self._books, self._live.current, saved, self._clock.now()
        )

    def _advance(self, trial: Trial) -> bool:
        try:
            trial.advance(self._run)
        except CrashError as error:
            self._trial = None
            self._crash = [
                Alarm("config_invalid", f"{error} The last good configuration stays in force.")
            ]
            self._end_wait()
        return True

    def _conclude(self, saved: Config, trial: Trial, *, is_idle: bool) -> bool:
        now, current = self._clock.now(), self._live.current
        changed = self._books.ledger.records.changed_since(trial.step)
        if self._is_noted and not is_idle:
            return False
        # Work that was done meanwhile may have issued what the change would alter.
        touched = trial_of(self._books, current, saved, now)[1] if changed else self._touched
        is_stale = bool(
            changed & trial.reads
            or touched != self._touched
            or self._books.ledger.issues.any_since(trial.step)
        )
        if is_stale and controls_between(current, saved):
            was_noted = self._is_noted
            self._begin(saved)
            self._is_noted = was_noted
            return True
        held = hold_for(current, saved, trial, self._held(), now)
        if held is None or self._books.view(current, now).record(APPROVALS, SITE, held.pending.id):
            self._adopt(saved, touched)
            return True
        self._books.note(now, HELD.record(SITE, KEY, held))
        was_noted, self._is_noted = self._is_noted, True
        return not was_noted

    def _held(self) -> Held | None:
        return self._books.view(self._live.current, self._clock.now()).value(HELD, SITE, KEY)

    def _end_wait(self) -> bool:
        if (held := self._held()) and held.waits:
            self._books.note(self._clock.now(), HELD.record(SITE, KEY, replace(held, waits=False)))
            return True
        return False

    def _adopt(self, config: Config, touched: list[Task]) -> None:
        if self._books.adopt(config, self._clock.now(), {*touched, *self._unfinished()}):
            log().info("config_loaded")
        self._live.current, self._live.is_new = config, False

    def _unfinished(self) -> list[Task]:
        """The tasks that any change may let go ahead, though it moves none of their figures."""
        tasks, ledger = self._books.ledger.agenda.tasks(), self._books.ledger
        alarmed = {owner for owner, _, _ in alarms.standing(ledger.db)}
        # The latest of a duty's tasks may start the next.
        latest = {task.duty: task for task in tasks}.values()
        monthly = (t for t in tasks if place_of(t) in alarmed and len(t.scope) != len("2005-11-30"))
        return [*(task for task, waits in tasks.items() if waits), *monthly, *latest]
