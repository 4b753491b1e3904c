"""Start-up, the loop of passes, and a clean stop."""

import shutil
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import datetime
from typing import TextIO

from daemon.books import Books
from daemon.config.config import config_files
from daemon.core import logs
from daemon.core.channels import Host
from daemon.core.clock import Clock, site_clock
from daemon.ledger.ledger import Ledger
from daemon.process.alarms import log_fields
from daemon.process.back_office import BackOffice
from daemon.process.lock import site_lock
from daemon.process.pulse import note_run
from daemon.process.reloading import LiveConfig
from daemon.process.troubles import may_pass, paused
from daemon.process.waking import Deadlines, FolderEvents, Stop, stop_on_signals
from daemon.site import Site

# A burst of folder events is met by one pass.
SECONDS_BETWEEN_PASSES = 0.02
SECONDS_BETWEEN_POLLS = 1


class Daemon:
    def __init__(self, books: Books, now: datetime | None, stop: Stop, *, once: bool) -> None:
        self._books = books
        self._config = LiveConfig(books)
        mode = self._config.current.site.mode
        self.clock: Clock = site_clock(mode, now, books.ledger.clock(), once=once)
        self._stop, self._bell = stop, stop.bell
        host = Host(books.site, self.clock, self._bell.ring, once)
        self._office = BackOffice(books, self._config, host, lambda: stop.asked)

    def stop(self) -> None:
        """Stop after the file or duty in hand."""
        self._stop.ask()

    def run_once(self) -> bool:
        """Says whether the surroundings let it finish."""
        self._keep_time()
        while (seconds := self._office.run_pass()) is not None and not self._stop.asked:
            self._bell.wait(seconds)
        return self._office.healthy

    def run_until_stopped(self) -> None:
        site = self._books.site
        with (
            closing(FolderEvents([site.inbox, site.config], self._bell)) as folders,
            closing(Deadlines(self._bell)) as deadlines,
        ):
            while not self._stop.asked:
                self._keep_time()
                seconds = self._office.run_pass()
                with suppress(sqlite3.Error):
                    if deadline := self._office.next_deadline():
                        deadlines.ring_at(deadline)
                settings = self._config.current.intake
                if settings.polling:
                    folders.close()
                else:
                    folders.watch()
                poll = None if folders.is_watching else SECONDS_BETWEEN_POLLS
                self._bell.wait(min(filter(None, (seconds, poll, settings.rescan_seconds))))
                time.sleep(SECONDS_BETWEEN_PASSES)

    def _keep_time(self) -> None:
        if self.clock.set_to:
            with suppress(sqlite3.Error):  # The pass will meet the same trouble, and report it.
                self._books.ledger.advance_clock(self.clock.now())

    def close(self) -> None:
        self._keep_time()
        self._office.close()


@contextmanager
def started(
    site: Site,
    now: datetime | None,
    *,
    once: bool,
    log_to: TextIO | None = None,
    stop: Stop | None = None,
) -> Iterator[Daemon]:
    config_files(site)
    with ExitStack() as stack:
        stack.enter_context(site_lock(site))
        ledger = stack.enter_context(closing(Ledger.for_writing(site)))
        shutil.rmtree(site.scratch, ignore_errors=True)
        site.scratch.mkdir(exist_ok=True)
        logs.configure(Clock(now, stands_still=True).now, log_to)
        daemon = Daemon(Books(site, ledger), now, stop or Stop(), once=once)
        stack.callback(daemon.close)
        logs.configure(daemon.clock.now, log_to)
        yield daemon


def run(site: Site, now: datetime | None, *, once: bool) -> bool:
    """The daemon as a process. Says whether it finished its work."""
    finished = True
    with stop_on_signals() as stop, ExitStack() as stack:

        def start() -> Daemon:
            return stack.enter_context(started(site, now, once=once, stop=stop))

        if daemon := start() if once else _when_possible(start, stop):
            note_run(site, once=once)
            logs.log().info("daemon_started", site=str(site.root), once=once)
            if once:
                finished = daemon.run_once()
            else:
                daemon.run_until_stopped()
    logs.log().info("daemon_stopped")
    return finished


def _when_possible(start: Callable[[], Daemon], stop: Stop) -> Daemon | None:
    """A daemon that is restarted on a full disk waits for room, as a running one does."""
    alarm = None
    while not stop.asked:
        try:
            daemon = start()
        except (OSError, sqlite3.OperationalError) as error:
            if not may_pass(error):
                raise
            if alarm is None:
                logs.log().error("alarm_raised", **log_fields(alarm := paused(error)))
            stop.bell.wait(SECONDS_BETWEEN_POLLS)
        else:
            if alarm:
                logs.log().info("alarm_cleared", **log_fields(alarm))
            return daemon
    return None
