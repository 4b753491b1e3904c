"""One look at the mailbox.

The server keeps every mail and the ledger knows each one that it has taken, so nothing here has
to survive a crash.
"""

from contextlib import closing
from dataclasses import dataclass

from daemon.channels.mail.bookmark import Bookmark
from daemon.channels.mail.filter import Screened, screen
from daemon.channels.mail.imap import Folder, Listed, UnavailableError, open_folder
from daemon.channels.mail.settings import ImapSettings
from daemon.channels.mail.worker import Worker
from daemon.config.config import Config
from daemon.core.channels import Arrival, Host
from daemon.ledger.ledger import Ledger


@dataclass
class Fetching:
    """One look at the mailbox, which puts each new mail in `waiting`."""

    host: Host
    config: Config
    settings: ImapSettings
    errand: Worker
    # Fetched and not yet released, by identity.
    waiting: dict[str, Arrival]

    def run(self) -> list[str]:
        site = self.host.site
        with (
            open_folder(self.settings, site.config) as folder,
            closing(Ledger.for_reading(site)) as ledger,
        ):
            bookmark = Bookmark(site, ledger, self.settings, folder.uid_validity)
            listed = folder.after(bookmark.uid, self.settings.since)
            identities, problems = self._fetch_new(folder, listed, ledger)
            bookmark.advance((mail.uid, identities.get(mail.uid, "")) for mail in listed)
            return problems

    def _fetch_new(
        self, folder: Folder, listed: list[Listed], ledger: Ledger
    ) -> tuple[dict[int, str], list[str]]:
        """Gives the identity of each mail by its UID, and the problems."""
        identities, problems = {}, []
        for mail in sorted(listed, key=lambda mail: mail.arrived_at):
            if self.errand.stopping:
                break
            try:
                now = self.host.clock.now()
                screened = screen(mail, folder.headers(mail), now, self.settings, self.config)
                identity = identities[mail.uid] = screened.identity
                if identity not in self.waiting and not ledger.steps.of_arrival(identity):
                    self.waiting[identity] = self._arrival(folder, mail, screened)
                    self.host.wake()
            except UnavailableError as error:
                problems.append(str(error))
            self.errand.moved()
        return identities, problems

    def _arrival(self, folder: Folder, mail: Listed, screened: Screened) -> Arrival:
        path = self.host.site.scratch / screened.identity.replace(":", "-")
        if not screened.origin.refusal:
            path.write_bytes(folder.content(mail))

        def release() -> None:
            path.unlink(missing_ok=True)
            self.waiting.pop(screened.identity, None)

        return Arrival(
            identity=screened.identity,
            origin=screened.origin,
            size=mail.size,
            open=lambda: path.open("rb"),
            release=release,
        )
