"""Where things are in a site."""

from dataclasses import dataclass
from pathlib import Path

# The outbox of market-wide files, and the sender of what is dropped in the inbox itself.
OPERATOR = "operator"


class TielineError(Exception):
    """Anything that Tieline refuses to do. Its text gives the cause and the remedy."""


class SiteError(TielineError):
    """A site or a command line that cannot be used as it stands. The exit status is 2."""


@dataclass(frozen=True)
class Site:
    """The folders and files of the site at `root`."""

    root: Path

    @property
    def config(self) -> Path:
        return self.root / "config"

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def outbox(self) -> Path:
        return self.root / "outbox"

    @property
    def state(self) -> Path:
        return self.root / "state"

    @property
    def ledger(self) -> Path:
        return self.state / "ledger.sqlite"

    @property
    def archive(self) -> Path:
        return self.state / "archive"

    @property
    def scratch(self) -> Path:
        """Unfinished work, emptied at every start."""
        return self.state / "scratch"

    @property
    def issued_list(self) -> Path:
        """The name of every issued file. It is outside state/, so that it outlives a restore."""
        return self.root / "issued.txt"

    @property
    def backup_mark(self) -> Path:
        """It is there while the site is a backup that has not been promoted."""
        return self.state / "backup-of"

    def exists(self) -> bool:
        return (self.config / "tieline.toml").is_file()
