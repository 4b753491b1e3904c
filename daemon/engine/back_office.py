"""The pass: take in what is waiting, do what is due or out of date, and publish what differs."""

import sqlite3
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import datetime, timedelta

from daemon.core.channels import Host, Service
from daemon.core.duties import Stage
from daemon.core.errors import paused
from daemon.core.heartbeat import Heartbeat
from daemon.core.logs import log
from daemon.engine.alarms import Alarms
from daemon.engine.books import Books
from daemon.engine.catalogue import CHANNELS, DUTIES, SERVICES
from daemon.engine.clock_watch import ClockWatch
from daemon.engine.compaction import Compaction
from daemon.engine.configuration.adoption import Adoption
from daemon.engine.configuration.live import LiveConfig
from daemon.engine.duty_runner import DutyRunner
from daemon.engine.intake.queue import Intake, Untaken
from daemon.engine.outbox import publish
from daemon.ledger.agenda import Task
from daemon.ledger.alarms import Alarm

# How long a file that is still arriving may hold up the duties that it could bear on.
LONGEST_HOLD_SECONDS = 30
# After longer downtime, a waiting file may have met a deadline that the agenda has yet to learn of.
URGENT_FOR = timedelta(hours=1)
# The alarms that mean that some work is left undone.
UNFINISHED = frozenset(
    {"paused", "file_stuck", "inbox_unreadable", "outbox_unwritable", "duty_failed"}
)


NOT_PROMOTED = Alarm(
    "backup_not_promoted",
    "This site is a backup, so it sends and fetches no mail. If it has taken the original's place, "
    "stop it and run `tieline promote`.",
)


class BackOffice:
    """Runs the pass, and decides whether a file or a duty goes next."""

    def __init__(
        self,
        books: Books,
        config: LiveConfig,
        host: Host,
        stopping: Callable[[], bool],
        services: Iterable[Callable[[Host], Service]] = (),
    ) -> None:
        self._books = books
        self._config = config
        self._host = host
        self._stopping = stopping
        self._heartbeat = Heartbeat(books.site)
        self._alarms = Alarms(books.ledger, host.clock)
        # A backup that is run beside its original must not speak for it.
        self._is_backup = books.site.backup_mark.exists()
        channels = [channel(host) for channel in CHANNELS if not self._is_backup]
        outward = () if self._is_backup else SERVICES
        self._services = [service(host) for service in (*outward, *services)]
        self._intake = Intake(
            books, host, channels, self._alarms, self._publish, stopping, self._meet_deadlines
        )
        self._runner = DutyRunner(books, host, self._alarms, self._intake.meanwhile)
        self._adoption = Adoption(books, config, host.clock, self._runner.attempt)
        self._clock_watch = ClockWatch(books, host.clock)
        self._compaction = Compaction(books.ledger, host)
        self._held_since: float | None = None

    @property
    def healthy(self) -> bool:
        return not self._alarms.codes() & UNFINISHED

    def close(self) -> None:
        self._intake.close()
        self._compaction.close()
        for service in self._services:
            service.close()

    def next_deadline(self) -> datetime | None:
        clock = self._host.clock
        due = self._books.ledger.agenda.next_due(clock.now() - clock.grace)
        return due and clock.machine_time(due + clock.grace)

    def run_pass(self) -> float | None:
        """Gives the seconds until something still pending is worth another pass, if anything is."""
        try:
            look_again_in = self._work()
            # First, so that the pause is not said to be over while the ledger cannot be written.
            self._alarms.save()
            self._alarms.set("surroundings", [])
            self._alarms.save()
        except Exception as error:
            expected = isinstance(error, OSError | sqlite3.Error)
            if not expected and "paused" not in self._alarms.codes():
                log().exception("pass_failed")
            self._alarms.set("surroundings", [alarm := paused(error)])
            self._heartbeat.set_pause(alarm.message)
            if not isinstance(error, sqlite3.Error):
                with suppress(sqlite3.Error):
                    self._alarms.save()
            return None
        self._heartbeat.set_pause("")
        return look_again_in

    def _work(self) -> float | None:
        self._publish()
        while not self._stopping():
            self._heartbeat.beat()
            if self._config.refresh():
                return self._config.current.intake.quiet_seconds / 2
            now = self._host.clock.now()
            self._clock_watch.look(self._config.current, is_live=self._config.mode == "live")
            self._alarms.set("clock", self._clock_watch.alarms)
            if self._follow_config(is_idle=False):
                continue
            waits = self._serve()
            pending = self._intake.take_waiting(
                self._config.current, lambda untaken: self._urgent_task(untaken) is not None
            )
            task = self._urgent_task(Untaken(pending.since, pending.operators_since))
            if task is None and pending.took_any:
                continue
            task = task or self._next_task(now, pending.since)
            if task is None and self._follow_config(is_idle=True):
                continue
            if task is None and pending.since is None:
                waits.append(self._compaction.carry_on(self._config.current))
            if task is None or self._stopping():
                return min(filter(None, [pending.look_again_in, *waits]), default=None)
            self._do(task)
        return None

    def _follow_config(self, *, is_idle: bool) -> bool:
        """Do a piece of the work on a changed configuration, and say whether there was any."""
        before = self._config.current
        worked = self._adoption.attend(is_idle=is_idle)
        self._alarms.set("config", self._config.alarms + self._adoption.alarms)
        if self._config.current is not before:
            self._runner.forget_failures()
        if worked:
            self._publish()  # Turning manifests on issues some.
        return worked

    def _serve(self) -> list[float | None]:
        """Give each service its turn. Returns the seconds until each wants another."""
        turns = [service.survey(self._config.current) for service in self._services]
        alarms = [alarm for turn in turns for alarm in turn.alarms]
        if self._is_backup and "mail" in self._config.current.toml("tieline.toml").values:
            alarms.append(NOT_PROMOTED)
        self._alarms.set("services", alarms)
        return [turn.look_again_in for turn in turns]

    def _do(self, task: Task) -> None:
        if step := self._runner.do(task, self._config.current):
            self._publish()
            self._log_issues(step)

    def _meet_deadlines(self, untaken: Untaken) -> None:
        """While the worker thread is busy, do one piece of the work that cannot wait for it."""
        self._heartbeat.beat()
        if task := self._urgent_task(untaken) if untaken.since else self._quick_task():
            self._do(task)

    def _urgent_task(self, untaken: Untaken) -> Task | None:
        """The next quick task, once a deadline has passed and all that may have met it is in."""
        if self._host.clock.stands_still:
            return None  # Every file of a simulated instant is taken before its work is done.
        now, grace = self._intake.surveyed_at, self._host.clock.grace
        unmet = self._books.ledger.agenda.unmet_deadlines(
            now - grace, before_stage=Stage.SETTLEMENT
        )
        if not unmet or max(unmet.values()) <= now - URGENT_FOR:
            return None
        closes = max(
            DUTIES[task.duty].closes(self._config.current, task.scope, at)
            for task, at in unmet.items()
        )
        waits = ((untaken.since, closes), (untaken.operators_since, max(unmet.values())))
        return (
            None if any(since and since - grace < at for since, at in waits) else self._quick_task()
        )

    def _quick_task(self) -> Task | None:
        task = self._runner.next_due(self._intake.surveyed_at - self._host.clock.grace)
        return task if task and DUTIES[task.duty].stage < Stage.SETTLEMENT else None

    def _next_task(self, now: datetime, pending_since: datetime | None) -> Task | None:
        """Other work waits for an empty inbox, within reason."""
        task = self._runner.next_due(
            now - self._host.clock.grace, may_bill=not self._clock_watch.alarms
        )
        if task is None or pending_since is None:
            self._held_since = None
            return task
        self._held_since = self._held_since or time.monotonic()
        return task if time.monotonic() - self._held_since > LONGEST_HOLD_SECONDS else None

    def _log_issues(self, step: int) -> None:
        for issue in self._books.ledger.issues.of_step(step):
            if issue.kind == "MANIFEST":
                continue
            about = "trading_day" if len(issue.scope) == len("2005-10-28") else "scope"
            fields = {"kind": issue.kind, "party": issue.party, about: issue.scope}
            log().info("file_issued", file=issue.name, version=issue.version, **fields)

    def _publish(self) -> None:
        self._heartbeat.beat()
        self._alarms.set("outbox", publish(self._books.site, self._books.ledger))
