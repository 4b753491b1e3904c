"""Follow changes to config/, and keep the last good configuration in force."""

import time
from pathlib import Path

from daemon.channels.folders.writers import is_being_written
from daemon.config.config import Config, config_files
from daemon.config.site import SiteError
from daemon.core.logs import log
from daemon.engine.books import Books
from daemon.engine.catalogue import PARTS
from daemon.ledger.alarms import Alarm
from daemon.ledger.archive import digest_of


class LiveConfig:
    """The configuration that a running daemon goes by."""

    def __init__(self, books: Books) -> None:
        self._books = books
        self._seen = self._stamps()
        self.current = self._load()
        self.alarms: list[Alarm] = []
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
        loaded = self._load()
        if loaded.site.mode != self.current.site.mode:
            raise SiteError("config/tieline.toml: site.mode changes only at a restart.")
        self.current, self.alarms, self.is_new = loaded, [], True
        log().info("config_loaded")

    def _stamps(self) -> dict[Path, tuple[int, int, int]]:
        stats = {path: path.stat() for path in config_files(self._books.site).values()}
        return {path: (stat.st_ctime_ns, stat.st_ino, stat.st_size) for path, stat in stats.items()}

    def _still_being_written(self, stamps: dict[Path, tuple[int, int, int]]) -> bool:
        changed = [self._books.site.config.stat().st_ctime_ns, *(s[0] for s in stamps.values())]
        age = (time.time_ns() - max(changed)) / 1e9
        return 0 <= age < self.current.intake.quiet_seconds or any(map(is_being_written, stamps))

    def _load(self) -> Config:
        """Read from archived copies, so that a part read later cannot see a later edit."""
        archive, digests = self._books.archive, {}
        for name, path in config_files(self._books.site).items():
            # Most are there already, and then a full disk does not stop the daemon from starting.
            digests[name] = digest_of(path)
            if not archive.path(digests[name]).exists():
                with path.open("rb") as stream:
                    copy = archive.copy(stream)
                archive.keep(copy)
                digests[name] = copy.sha256
        config = self._books.archived_config(digests)
        config.check(PARTS)
        return config
