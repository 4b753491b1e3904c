"""Compress old archive entries while the daemon has nothing else to do."""

import threading
from collections import deque
from datetime import timedelta
from itertools import takewhile
from typing import Annotated

from pydantic import Field

from daemon.config.config import Config, toml_part
from daemon.config.tables import Table, within
from daemon.core.channels import Host
from daemon.core.errors import cause_of
from daemon.core.logs import log
from daemon.ledger.archive import LEAST_BYTES_TO_COMPRESS, Archive
from daemon.ledger.ledger import Ledger

# The last receipt whose file has been seen to.
DONE = "compressed_up_to"
RECEIPTS_AT_ONCE = 1000
SECONDS_BETWEEN_LOOKS = 0.05


class ArchiveSettings(Table):
    """`[archive]`: when received files are compressed."""

    compress: bool = True
    compress_after_days: Annotated[int, within(0, 3650, "days")] = 5


class _File(Table):
    archive: ArchiveSettings = Field(default_factory=ArchiveSettings)


ARCHIVE = toml_part("tieline.toml", _File, lambda file, _: file.archive)


class Compaction:
    """Goes through the receipts in order, with the compressing on a thread of its own."""

    def __init__(self, ledger: Ledger, host: Host) -> None:
        self._ledger, self._host, self._archive = ledger, host, Archive(host.site)
        self._thread: threading.Thread | None = None
        self._stopping = False
        # What the thread has been given, and the receipt that it will then have reached.
        self._left: deque[str] = deque()
        self._reaches = 0

    def carry_on(self, config: Config) -> float | None:
        """Start on what is old enough. Returns the seconds until `run --once` should look again."""
        if self._thread and self._thread.is_alive():
            return SECONDS_BETWEEN_LOOKS if self._host.once else None
        if self._thread:
            self._thread = None
            if self._left:
                return None  # It met some trouble, so a later pass tries again.
            self._ledger.set_fact(DONE, str(self._reaches))
        while config[ARCHIVE].compress and self._list(config):
            if self._left:
                self._thread = threading.Thread(target=self._compress, name="compaction")
                self._thread.start()
                return SECONDS_BETWEEN_LOOKS
            self._ledger.set_fact(DONE, str(self._reaches))
        return None

    def close(self) -> None:
        self._stopping = True
        if self._thread:
            self._thread.join()

    def _list(self, config: Config) -> bool:
        """Says whether any more receipts are old enough."""
        old = self._host.clock.now() - timedelta(days=config[ARCHIVE].compress_after_days)
        later = self._ledger.receipts.after(int(self._ledger.fact(DONE) or 0), RECEIPTS_AT_ONCE)
        if not (ripe := list(takewhile(lambda each: each.received_at <= old, later))):
            return False
        digests = {d for r in ripe for d in (r.sha256, r.envelope and r.envelope["sha256"]) if d}
        paths = (self._archive.path(each) for each in sorted(digests))
        large = (
            p.name for p in paths if p.is_file() and p.stat().st_size >= LEAST_BYTES_TO_COMPRESS
        )
        # A configuration's files are read where they lie, whenever a part is first asked for.
        self._left = deque(each for each in large if not self._ledger.steps.configured_with(each))
        self._reaches = ripe[-1].number
        return True

    def _compress(self) -> None:
        try:
            while self._left and self._archive.compress(self._left[0], lambda: self._stopping):
                self._left.popleft()
        except OSError as error:
            log().warning("compression_failed", sha256=self._left[0], error=cause_of(error))
