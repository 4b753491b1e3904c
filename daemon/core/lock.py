"""One writer for each site."""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager

from daemon.config.site import Site, SiteError

# `is_running` holds the lock for an instant, which must not turn a daemon away.
TRIES, SECONDS_BETWEEN_TRIES = 5, 0.02
_HELD: set[Site] = set()


class AlreadyRunningError(SiteError):
    """Another daemon has the site."""


@contextmanager
def site_lock(site: Site) -> Iterator[None]:
    """Hold the site's lock. The system drops it when the process ends, however it ends."""
    site.state.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(site.state / "lock", os.O_RDWR | os.O_CREAT, 0o644)
    try:
        for _ in range(TRIES):
            if _locked(descriptor, fcntl.LOCK_EX):
                break
            time.sleep(SECONDS_BETWEEN_TRIES)
        else:
            raise AlreadyRunningError(
                f"Tieline is already running on {site.root}. `tieline status` shows how it stands."
            )
        _HELD.add(site)
        try:
            yield
        finally:
            _HELD.discard(site)
    finally:
        os.close(descriptor)


def holds_lock(site: Site) -> bool:
    """Whether this process is the site's one writer."""
    return site in _HELD


def is_running(site: Site) -> bool:
    """Whether a daemon holds the site's lock."""
    try:
        with (site.state / "lock").open("rb") as lock:
            return not _locked(lock.fileno(), fcntl.LOCK_SH)
    except FileNotFoundError:
        return False


def _locked(descriptor: int, how: int) -> bool:
    try:
        fcntl.flock(descriptor, how | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
