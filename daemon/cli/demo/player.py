"""Make the demo's site, drop files in its inbox, run the daemon, and read its outbox."""

from collections.abc import Iterable
from datetime import datetime
from importlib.resources import files
from pathlib import Path

from daemon.actions.start import started
from daemon.cli.demo.files import File
from daemon.cli.demo.volumes import DAY
from daemon.config.site import OPERATOR, Site, SiteError
from formats.output import csv_rows


class Player:
    """The demo's site, driven one moment at a time."""

    def __init__(self, site: Site) -> None:
        if site.root.exists() and (not site.root.is_dir() or any(site.root.iterdir())):
            raise SiteError(f"{site.root} is not an empty folder. Name a new one for the demo.")
        self.site = site
        site.config.mkdir(parents=True)
        for each in files(__package__).joinpath("config").iterdir():
            (site.config / each.name).write_bytes(each.read_bytes())

    def run(self, now: datetime, arriving: Iterable[File] = ()) -> None:
        """Just what `tieline run --once --now` does, with its log kept in the site."""
        for file in arriving:
            path = self.site.inbox / file.path
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(file.content)
        with (
            (self.site.root / "daemon.log").open("a", encoding="utf-8") as log,
            started(self.site, now, once=True, log_to=log) as daemon,
        ):
            daemon.run_once()

    def issued(self, kind: str, party: str = "*") -> list[Path]:
        """The Trading Day's files of a kind, by version and then by party."""
        found = self.site.outbox.glob(f"{party}/{kind}_*_{DAY:%Y%m%d}.*")
        return sorted(found, key=lambda path: path.name)

    def latest(self, kind: str, party: str = OPERATOR) -> Path:
        if not (found := self.issued(kind, party)):
            raise SiteError(f"No {kind} was issued. {self.site.root / 'daemon.log'} says why.")
        return found[-1]

    def rows(self, kind: str, party: str = OPERATOR) -> list[dict[str, str]]:
        return csv_rows(self.latest(kind, party).read_bytes())
