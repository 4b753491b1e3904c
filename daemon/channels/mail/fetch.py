"""One look at the mailbox.

The server keeps every mail and the ledger knows each one that it has taken, so nothing here has
to survive a crash.
"""

from contextlib import closing
from dataclasses import dataclass, field

from daemon.channels.mail.bookmark import Bookmark
from daemon.channels.mail.bounces import read_bounce
from daemon.channels.mail.filter import Screened, screen
from daemon.channels.mail.imap import Folder, Listed, UnavailableError, open_folder
from daemon.channels.mail.memory import UNUSABLE, unusable
from daemon.channels.mail.settings import ImapSettings
from daemon.channels.mail.undelivered import Undelivered, bounces_of
from daemon.channels.mail.worker import Worker
from daemon.config.config import Config
from daemon.core.channels import Arrival, Host
from daemon.ledger.ledger import Ledger
from market.calendar.words import time_words
from market.faults import Fault, quoted


@dataclass
class Notes:
    """What one look tells the next about the mail past the bookmark, by UID."""

    # The settings and UIDVALIDITY for which the UIDs hold.
    place: object = None
    # So that one mail that holds the bookmark back does not have all later ones read again.
    identities: dict[int, str] = field(default_factory=dict)
    # These are asked for last, since the server may hang on them.
    withheld: set[int] = field(default_factory=set)


@dataclass
class Fetching:
    """One look at the mailbox, which puts each new mail in `waiting`."""

    host: Host
    config: Config
    settings: ImapSettings
    errand: Worker
    # Fetched and not yet released, by identity.
    waiting: dict[str, Arrival]
    notes: Notes = field(default_factory=Notes)
    bounces: Undelivered | None = None

    def run(self) -> list[str]:
        """Look, and return a sentence for each mail that could not be had."""
        site, notes = self.host.site, self.notes
        with (
            open_folder(self.settings, site.config) as folder,
            closing(Ledger.for_reading(site)) as ledger,
        ):
            bookmark = Bookmark(site, ledger, self.settings, folder.uid_validity)
            # A server that is put back from a backup may keep its UIDVALIDITY, and use UIDs again.
            went_back = (folder.next_uid or 2**32) <= max([bookmark.uid, *notes.identities])
            if went_back:
                bookmark.go_back()
            if went_back or notes.place != (self.settings, folder.uid_validity):
                notes.place = self.settings, folder.uid_validity
                notes.identities, notes.withheld = {}, set()
            listed = folder.after(bookmark.uid, self.settings.since)
            problems = self._fetch_new(folder, listed, ledger)
            bookmark.advance((mail.uid, notes.identities.get(mail.uid, "")) for mail in listed)
            notes.identities = {
                uid: identity for uid, identity in notes.identities.items() if uid > bookmark.uid
            }
            return problems

    def _fetch_new(self, folder: Folder, listed: list[Listed], ledger: Ledger) -> list[str]:
        problems, withheld = [], self.notes.withheld
        for mail in sorted(listed, key=lambda mail: (mail.uid in withheld, mail.arrived_at)):
            if self.errand.stopping:
                break
            if self._is_in_hand(self.notes.identities.get(mail.uid, ""), ledger):
                continue
            withheld.add(mail.uid)
            if problem := self._fetch(folder, mail, ledger):
                problems.append(problem)
            else:
                withheld.remove(mail.uid)
            self.errand.moved()
        return problems

    def _is_in_hand(self, identity: str, ledger: Ledger) -> bool:
        return identity in self.waiting or ledger.steps.of_arrival(identity) is not None

    def _fetch(self, folder: Folder, mail: Listed, ledger: Ledger) -> str | None:
        """Returns the problem, if the mail cannot be had."""
        screened = None
        try:
            headers = folder.headers(mail)
            screened = screen(mail, headers, self.host.clock.now(), self.settings, self.config)
            self.notes.identities[mail.uid] = screened.identity
            if self._is_in_hand(screened.identity, ledger):
                return None
            if screened.is_bounce:
                fits = mail.size <= self.config.limits.mail_bytes
                screened = self._bounce(screened, folder.content(mail) if fits else headers, ledger)
            self.waiting[screened.identity] = self._arrival(folder, mail, screened)
        except UnavailableError as error:
            known = [f" It arrived at {time_words(mail.arrived_at)}."] if mail.is_dated else []
            known += [f" It is from {quoted(screened.sender)}."] if screened else []
            return f"{error}{''.join(known)} It will be asked for again."
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            return f"Tieline failed on the mail of UID {mail.uid}, and will try again: {error!r}"
        self.host.wake()
        return None

    def _bounce(self, screened: Screened, content: bytes, ledger: Ledger) -> Screened:
        """Keep what a bounce says was not delivered. That comes first, so no crash can lose it."""
        failures = read_bounce(content, ledger, self.config, self.host.clock.now())
        if not failures:
            return screened
        try:
            (self.bounces or bounces_of(self.host.site)).add(failures)
        except UNUSABLE as error:
            raise UnavailableError(f"A bounce waits, since {unusable(error)}.") from error
        fault = Fault("bounce", " ".join(failure.words for failure in failures))
        return screened._replace(origin=screened.origin._replace(refusal=fault))

    def _arrival(self, folder: Folder, mail: Listed, screened: Screened) -> Arrival:
        path, size = self.host.site.scratch / screened.identity.replace(":", "-"), mail.size
        if not screened.origin.refusal:
            size = path.write_bytes(folder.content(mail))

        def release() -> None:
            path.unlink(missing_ok=True)
            self.waiting.pop(screened.identity, None)

        return Arrival(
            identity=screened.identity,
            origin=screened.origin,
            size=size,
            open=lambda: path.open("rb"),
            release=release,
        )
