"""The loop of passes, and a clean stop."""

import sqlite3
import time
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from datetime import datetime

from daemon.config.config import Config
from daemon.core.channels import Host, Service
from daemon.core.clock import Clock, site_clock
from daemon.engine.back_office import BackOffice
from daemon.engine.books import Books
from daemon.engine.configuration.live import LiveConfig
from daemon.engine.wakers import Deadlines, FolderEvents, Stop

# A burst of folder events is met by one pass.
SECONDS_BETWEEN_PASSES = 0.02
SECONDS_BETWEEN_POLLS = 1


class Daemon:
    """A started site, which runs one pass or goes on until it is stopped."""

    def __init__(
        self,
        books: Books,
        now: datetime | None,
        stop: Stop,
        *,
        once: bool,
        services: Iterable[Callable[[Host], Service]] = (),
    ) -> None:
        self._books = books
        self._config = LiveConfig(books)
        mode = self._config.mode
        self.clock: Clock = site_clock(mode, now, books.ledger.clock(), once=once)
        self._stop, self._bell = stop, stop.bell
        host = Host(books.site, self.clock, self._bell.ring, once)
        self._office = BackOffice(books, self._config, host, lambda: stop.asked, services)

    @property
    def config(self) -> Config:
        """The configuration as it is saved or, if that is invalid, as it is in force."""
        return self._config.saved or self._config.current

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
