"""The service that keeps the metrics file up to date."""

import time
from dataclasses import replace

from daemon.config.config import Config
from daemon.core.channels import Host, Upkeep
from daemon.core.errors import cause_of
from daemon.engine.books import Books
from daemon.ledger import alarms
from daemon.ledger.alarms import Alarm
from daemon.ledger.disk import write_whole
from daemon.subjects.reports.settings import REPORTS

SECONDS_BETWEEN_WRITES = 2
SECONDS_WHEN_IDLE = 15


class Monitor:
    """Writes the metrics file when the site changes, and now and then when it does not."""

    def __init__(self, host: Host) -> None:
        self._host = host
        self._books = Books.for_reading(host.site)
        self._config: Config | None = None
        self._written_at = -float("inf")
        self._written_for: object = None
        self._alarms: list[Alarm] = []

    def survey(self, config: Config) -> Upkeep:
        self._config = config
        if self._host.once:
            return Upkeep()
        ledger = self._books.ledger
        state = (ledger.steps.last(), alarms.standing(ledger.db))
        changed = state != self._written_for
        age = time.monotonic() - self._written_at
        if age >= (SECONDS_BETWEEN_WRITES if changed else SECONDS_WHEN_IDLE):
            self._written_at, self._written_for = time.monotonic(), state
            self._write(config, running=True)
        return Upkeep(alarms=self._alarms)

    def close(self) -> None:
        """After `run --once`, only a site that names its metrics file pays for the writing."""
        config = self._config
        if config and (not self._host.once or "metrics_file" in config[REPORTS].model_fields_set):
            self._write(config, running=False)
        self._books.ledger.close()

    def _write(self, config: Config, *, running: bool) -> None:
        from daemon.queries.status.metrics import metrics_text  # Brings in prometheus_client.
        from daemon.queries.status.overview import overview

        path = self._host.site.root / config[REPORTS].metrics_file
        try:
            state = overview(self._books.view(config, self._host.clock.now()))
            # It names no party, and the collector is another user.
            write_whole(
                path, metrics_text(replace(state, running=running)), mode=0o644, synced=False
            )
            self._alarms = []
        except Exception as error:  # Watching the market must never stop it.
            message = f"The metrics cannot be written to {path}: {cause_of(error)}."
            self._alarms = [Alarm("metrics_unwritable", message)]
