"""Follow the files in config/, and read each version of them once they are at rest."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from daemon.channels.folders.writers import is_being_written
from daemon.config.config import Config, config_files
from daemon.config.site import SiteError
from daemon.engine.books import Books
from daemon.engine.catalogue import PARTS
from daemon.engine.configuration.plan import require_history_kept
from daemon.ledger.alarms import Alarm
from daemon.ledger.archive import digest_of


class LiveConfig:
    """The configuration that a running daemon goes by, and the one that is saved."""

    def __init__(self, books: Books) -> None:
        self._books = books
        self._seen = self._stamps()
        self.alarms: list[Alarm] = []
        adopted = books.adopted()
        with self._loading() as loaded:
            self.current = adopted if adopted and adopted.digests != loaded.digests else loaded
            try:
                self._check(loaded)
            except SiteError as error:
                if adopted is None or self.current is not loaded:
                    raise
                # An earlier release adopted it, and the site must still open.
                self.alarms = [
                    Alarm("config_invalid", f"{error} It stays in force until that is mended.")
                ]
        # What is in config/, unless it is invalid.
        self.saved: Config | None = loaded
        # A mode is a fact about this run, and never waits for approval.
        self.mode = loaded.site.mode
        # Whether `current` has yet to be entered in the ledger.
        self.is_new = True
        self._changing_since: float | None = None

    def refresh(self) -> bool:
        """Take up a change once its files are at rest. Says whether work should wait for one."""
        seen, self._seen = self._seen, {}
        try:
            stamps = self._stamps()
            if stamps != seen and self._still_being_written(stamps):
                self._seen = seen
                self._changing_since = self._changing_since or time.monotonic()
                # An editor that keeps a file open must not stop the market.
                return (
                    time.monotonic() - self._changing_since < self.current.intake.patience_seconds
                )
            self._seen, self._changing_since = stamps, None
            if stamps != seen:
                self._reload()
        except Exception as error:
            if isinstance(error, OSError):
                self._seen = {}
            cause = error if isinstance(error, SiteError | OSError) else f"config/: {error!r}."
            message = f"{cause} The last good configuration stays in force."
            self.alarms = [Alarm("config_invalid", message)]
        return False

    def _reload(self) -> None:
        self.saved = None
        with self._loading() as loaded:
            self._check(loaded)
        if loaded.site.mode != self.mode:
            raise SiteError("config/tieline.toml: site.mode changes only at a restart.")
        self.saved, self.alarms = loaded, []

    def _check(self, loaded: Config) -> None:
        # First, since its other faults may only be references to what is missing.
        require_history_kept(self.current, loaded, self._books.ledger)
        loaded.check(PARTS)

    def _stamps(self) -> dict[Path, tuple[int, int, int]]:
        stats = {path: path.stat() for path in config_files(self._books.site).values()}
        return {path: (stat.st_ctime_ns, stat.st_ino, stat.st_size) for path, stat in stats.items()}

    def _still_being_written(self, stamps: dict[Path, tuple[int, int, int]]) -> bool:
        changed = [self._books.site.config.stat().st_ctime_ns, *(s[0] for s in stamps.values())]
        age = (time.time_ns() - max(changed)) / 1e9
        return 0 <= age < self.current.intake.quiet_seconds or any(map(is_being_written, stamps))

    @contextmanager
    def _loading(self) -> Iterator[Config]:
        """Read from archived copies, so that a part read later cannot see a later edit.

        If the block refuses them they are not kept, since the fault may be a password in the file.
        """
        archive, digests, new = self._books.archive, {}, []
        for name, path in config_files(self._books.site).items():
            # Most are there already, and then a full disk does not stop the daemon from starting.
            digests[name] = digest_of(path)
            if not archive.holds(digests[name]):
                with path.open("rb") as stream:
                    copy = archive.copy(stream)
                new += [archive.path(copy.sha256)] * (not archive.has(copy.sha256))
                archive.keep(copy)
                digests[name] = copy.sha256
        try:
            yield self._books.archived_config(digests)
        except SiteError:
            for path in new:
                if not self._books.ledger.steps.configured_with(path.name):
                    path.unlink()
            raise
