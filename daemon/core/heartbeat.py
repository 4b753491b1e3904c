"""How the daemon is getting on, kept outside the ledger so that it can tell of the ledger too.

The file's time is when the daemon last made progress. Its text is why work has paused, if it has.
"""

import time
from contextlib import suppress
from pathlib import Path

from daemon.config.site import Site
from daemon.core.lock import is_running
from daemon.ledger.alarms import Alarm

SECONDS_BETWEEN_BEATS = 5
MINUTES_BEFORE_A_STALL = 10


def _file(site: Site) -> Path:
    return site.state / "pulse"


class Heartbeat:
    """The daemon's side of the file: it says that work goes on, or why it has paused."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._pause = ""
        self._write()

    def beat(self) -> None:
        if time.monotonic() - self._written_at >= SECONDS_BETWEEN_BEATS:
            self._write()

    def set_pause(self, message: str) -> None:
        if message != self._pause:
            self._pause = message
            self._write()

    def _write(self) -> None:
        self._written_at = time.monotonic()
        with suppress(OSError):  # On a full disk, which `status` sees for itself.
            _file(self._site).write_text(self._pause)


def heartbeat_alarms(site: Site, rescan_seconds: float) -> list[Alarm]:
    """The alarms for a paused or stalled daemon, as another process sees it.

    An idle daemon beats only when it scans the folders.
    """
    try:
        pause, beat = _file(site).read_text(), _file(site).stat().st_mtime
    except FileNotFoundError:
        return []
    alarms = [Alarm("paused", pause)] if pause else []
    if time.time() - beat > MINUTES_BEFORE_A_STALL * 60 + rescan_seconds and is_running(site):
        message = f"The daemon has made no progress for over {MINUTES_BEFORE_A_STALL} minutes."
        alarms.append(Alarm("daemon_stalled", f"{message} Look at its log, and restart it."))
    return alarms


def note_run(site: Site, *, once: bool) -> None:
    """Remember whether this run is meant to go on, for `left_running`."""
    with suppress(OSError):  # The pass will meet the same trouble, and report it.
        if once:
            _continuous_mark(site).unlink(missing_ok=True)
        else:
            _continuous_mark(site).touch()


def left_running(site: Site) -> bool:
    """Whether the site's last run was meant to go on, rather than being a `run --once`."""
    return _continuous_mark(site).exists()


def _continuous_mark(site: Site) -> Path:
    return site.state / "continuous"
