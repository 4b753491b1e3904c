"""Follow changes to config/, and keep the last good configuration in force."""

import time
from pathlib import Path

from daemon.config.config import Config, config_files
from daemon.core.duties import Alarm
from daemon.intake.writers import is_being_written
from daemon.ledger.books import Books
from daemon.process.logs import log
from daemon.site import SiteError
from daemon.subjects import PARTS


class LiveConfig:
    def __init__(self, books: Books) -> None:
        self._books = books
        self._seen = self._stamps()
        self.current = self._load()
        self.alarms: list[Alarm] = []
        # Whether `current` has yet to be entered in the ledger.
        self.is_new = True

    def refresh(self) -> bool:
        """Take up a change once its files are at rest. Says whether one is still being made."""
        try:
            stamps = self._stamps()
            if stamps == self._seen:
                return False
            if self._still_being_written(stamps):
                return True
            self._seen = stamps
            loaded = self._load()
            if loaded.site.mode != self.current.site.mode:
                raise SiteError("config/tieline.toml: site.mode changes only at a restart.")
        except (SiteError, OSError) as error:
            if isinstance(error, OSError):
                self._seen = {}
            message = f"{error} The last good configuration stays in force."
            self.alarms = [Alarm("config_invalid", message)]
        else:
            self.current, self.alarms, self.is_new = loaded, [], True
            log().info("config_loaded")
        return False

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
            with path.open("rb") as stream:
                copy = archive.copy(stream)
            if archive.path(copy.sha256).exists():
                copy.path.unlink()
            else:
                archive.keep(copy)
            digests[name] = copy.sha256
        config = self._books.archived_config(digests)
        config.check(PARTS)
        return config
