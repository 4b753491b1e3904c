"""What the daemon tells those who watch it. It is a channel, since every pass calls on those."""

import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from daemon.books import Books
from daemon.config.config import Config
from daemon.core.channels import Host, Survey
from daemon.core.duties import Alarm
from daemon.ledger import alarms
from daemon.process.troubles import cause_of
from daemon.reports.settings import REPORTS
from daemon.site import Site

SECONDS_BETWEEN_WRITES = 2
SECONDS_WHEN_IDLE = 15


def left_running(site: Site) -> bool:
    """Whether the site's last run was meant to go on, rather than being a `run --once`."""
    return _mark(site).exists()


def _mark(site: Site) -> Path:
    return site.state / "continuous"


class Monitor:
    def __init__(self, host: Host) -> None:
        self._host = host
        self._books = Books.for_reading(host.site)
        self._config: Config | None = None
        self._written_at = -float("inf")
        self._written_for: object = None
        self._alarms: list[Alarm] = []
        with suppress(OSError):  # The pass will meet the same trouble, and report it.
            if host.once:
                _mark(host.site).unlink(missing_ok=True)
            else:
                _mark(host.site).touch()

    def survey(self, config: Config) -> Survey:
        self._config = config
        if self._host.once:
            return Survey()
        ledger = self._books.ledger
        state = (ledger.steps.last(), alarms.standing(ledger.db))
        changed = state != self._written_for
        age = time.monotonic() - self._written_at
        if age >= (SECONDS_BETWEEN_WRITES if changed else SECONDS_WHEN_IDLE):
            self._written_at, self._written_for = time.monotonic(), state
            self._write(config, running=True)
        return Survey(alarms=self._alarms)

    def close(self) -> None:
        """After `run --once`, only a site that names its metrics file pays for the writing."""
        config = self._config
        if config and (not self._host.once or "metrics_file" in config[REPORTS].model_fields_set):
            self._write(config, running=False)
        self._books.ledger.close()

    def _write(self, config: Config, *, running: bool) -> None:
        from daemon.status.metrics import metrics_text
        from daemon.status.overview import overview

        path = self._host.site.root / config[REPORTS].metrics_file
        try:
            state = overview(self._books.view(config, self._host.clock.now()))
            # A collector must never see half of the file.
            unfinished = path.with_name(f".{path.name}.tmp")
            unfinished.write_bytes(metrics_text(replace(state, running=running)))
            unfinished.chmod(0o644)  # It names no party, and the collector is another user.
            unfinished.replace(path)
            self._alarms = []
        except Exception as error:  # Watching the market must never stop it.
            message = f"The metrics cannot be written to {path}: {cause_of(error)}."
            self._alarms = [Alarm("metrics_unwritable", message)]
