"""Start a site's daemon: take its lock, open its ledger, and hand the engine its services."""

import os
import pwd
import shutil
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import datetime
from typing import TextIO

from daemon.config.config import config_files
from daemon.config.site import Site, SiteError
from daemon.core import logs
from daemon.core.clock import Clock
from daemon.core.errors import may_pass, paused
from daemon.core.heartbeat import note_run
from daemon.core.lock import site_lock
from daemon.engine.alarms import log_fields
from daemon.engine.books import Books
from daemon.engine.issued_names import require_current_ledger
from daemon.engine.main_loop import SECONDS_BETWEEN_POLLS, Daemon
from daemon.engine.wakers import Stop, stop_on_signals
from daemon.ledger.ledger import Ledger
from daemon.queries.status.advice import advice
from daemon.queries.status.monitor import Monitor


def require_owner(site: Site) -> None:
    """Refuse root on another user's site, where what it made would lock the owner out."""
    owner = (site.state if site.state.exists() else site.root).stat().st_uid
    if os.geteuid() == 0 and owner != 0:
        name = next((each.pw_name for each in pwd.getpwall() if each.pw_uid == owner), f"#{owner}")
        raise SiteError(
            f"{site.root} belongs to the user {name}, who could not use the files that root would "
            f"leave in it. Run this as that user: sudo -u '{name}' tieline ..."
        )


@contextmanager
def started(
    site: Site,
    now: datetime | None,
    *,
    once: bool,
    log_to: TextIO | None = None,
    stop: Stop | None = None,
) -> Iterator[Daemon]:
    """Start a site's daemon, which holds the lock and the ledger until the block ends."""
    config_files(site)
    require_owner(site)
    require_current_ledger(site)
    with ExitStack() as stack:
        stack.enter_context(site_lock(site))
        ledger = stack.enter_context(closing(Ledger.for_writing(site)))
        shutil.rmtree(site.scratch, ignore_errors=True)
        site.scratch.mkdir(exist_ok=True)
        logs.configure(Clock(now, stands_still=True).now, log_to)
        daemon = Daemon(Books(site, ledger), now, stop or Stop(), once=once, services=[Monitor])
        stack.callback(daemon.close)
        logs.configure(daemon.clock.now, log_to)
        yield daemon


def run(site: Site, now: datetime | None, *, once: bool) -> bool:
    """Run the daemon as a process. Returns whether it finished its work."""
    finished = True
    with stop_on_signals() as stop, ExitStack() as stack:

        def start() -> Daemon:
            return stack.enter_context(started(site, now, once=once, stop=stop))

        if daemon := start() if once else _when_possible(start, stop):
            note_run(site, once=once)
            logs.log().info("daemon_started", site=str(site.root), once=once)
            for code, message in advice(site, daemon.config).items():
                logs.log().warning(code, message=message)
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
