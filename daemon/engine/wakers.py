"""What wakes the pass: folder events, deadlines and signals. None of them decides anything."""

import logging
import os
import select
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from apscheduler.schedulers.background import BackgroundScheduler
from watchdog import events
from watchdog.observers import Observer
from watchdog.observers.api import BaseObserver

from daemon.core.logs import log

# Not openings, or the daemon's own reading would wake it.
_CHANGES: list[type[events.FileSystemEvent]] = [
    events.FileCreatedEvent,
    events.FileClosedEvent,
    events.FileMovedEvent,
    events.FileDeletedEvent,
    events.DirCreatedEvent,
    events.DirMovedEvent,
    events.DirDeletedEvent,
]


class Bell:
    """A flag that threads and signal handlers can set. A pipe, since a handler may take no lock."""

    def __init__(self) -> None:
        self._read, self._write = os.pipe()
        os.set_blocking(self._write, False)

    def ring(self) -> None:
        with suppress(BlockingIOError):
            os.write(self._write, b".")

    def wait(self, seconds: float) -> None:
        if select.select([self._read], [], [], seconds)[0]:
            os.read(self._read, 65536)

    def __del__(self) -> None:
        # Not sooner, since a thread that has yet to end may still ring.
        os.close(self._read)
        os.close(self._write)


class Stop:
    """A request to stop after the file or duty in hand."""

    def __init__(self) -> None:
        self.bell = Bell()
        self.asked = False

    def ask(self) -> None:
        self.asked = True
        self.bell.ring()


@contextmanager
def stop_on_signals() -> Iterator[Stop]:
    """Turn SIGTERM and SIGINT into a request to stop."""
    stop = Stop()
    signals = (signal.SIGTERM, signal.SIGINT)
    before = {number: signal.signal(number, lambda *_: stop.ask()) for number in signals}
    try:
        yield stop
    finally:
        # Once stopping, a second signal must not cut the last of it short.
        for number, handler in before.items() if not stop.asked else ():
            signal.signal(number, handler)


class FolderEvents(events.FileSystemEventHandler):
    """Rings the bell when anything changes in some folders."""

    def __init__(self, folders: list[Path], bell: Bell) -> None:
        self._folders = folders
        self._bell = bell
        self._observer: BaseObserver | None = None
        self._watching: object = None

    def on_any_event(self, event: events.FileSystemEvent) -> None:
        self._bell.ring()

    def watch(self) -> None:
        """Start, or start again if a folder was replaced: its events stop without a word."""
        try:
            wanted = [(each.st_dev, each.st_ino) for each in map(Path.stat, self._folders)]
            alive = self._observer and all(each.is_alive() for each in self._observer.emitters)
            if wanted == self._watching and alive:
                return
            self.close()
            self._observer = Observer()
            for folder in self._folders:
                # Watchdog would watch a link itself, and not the folder that it leads to.
                real = str(folder.resolve())
                self._observer.schedule(self, real, recursive=True, event_filter=_CHANGES)
            self._observer.start()
            self._watching = wanted
            self._bell.ring()  # For whatever came while nothing was watching.
        except OSError as error:
            self.close()
            if self._watching != str(error):
                log().warning("watching_failed", error=str(error), relying_on="rescans")
            self._watching = str(error)

    @property
    def is_watching(self) -> bool:
        return self._observer is not None

    def close(self) -> None:
        if self._observer:
            self._observer.stop()
            self._observer = None


class Deadlines:
    """Rings the bell at the next deadline."""

    def __init__(self, bell: Bell) -> None:
        logging.getLogger("apscheduler").setLevel(logging.ERROR)
        self._bell = bell
        self._next: datetime | None = None
        self._scheduler = BackgroundScheduler(timezone=UTC)
        self._scheduler.start()

    def ring_at(self, moment: datetime) -> None:
        """An exact instant, and however late: a missed job would otherwise be dropped."""
        if moment != self._next:
            self._next = moment
            self._scheduler.add_job(
                self._bell.ring,
                "date",
                run_date=moment,
                id="next",
                replace_existing=True,
                misfire_grace_time=None,
            )

    def close(self) -> None:
        self._scheduler.shutdown(wait=False)
