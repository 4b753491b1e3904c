"""The UID up to which all mail is in the ledger. It only saves reading the same headers again."""

from collections.abc import Iterable
from contextlib import suppress

from daemon.channels.mail.memory import UNUSABLE, Memory
from daemon.channels.mail.settings import ImapSettings
from daemon.config.site import Site
from daemon.ledger.ledger import Ledger


class Bookmark:
    """Where the next look at one folder starts. It goes back to 0 whenever it is in doubt."""

    def __init__(
        self, site: Site, ledger: Ledger, settings: ImapSettings, uid_validity: int
    ) -> None:
        self._memory = Memory(site, "bookmark")
        self._step_of = ledger.steps.of_arrival
        self._place = [
            settings.host,
            settings.user,
            settings.folder,
            f"{settings.since}",
            uid_validity,
        ]
        self.uid, self._last_taken = 0, ""
        with suppress(*UNUSABLE):
            kept = self._memory.read()
            # A ledger restored from a backup lacks the last mail taken, and perhaps others.
            if kept.get("place") == self._place and self._step_of(kept["last_taken"]):
                self.uid, self._last_taken = int(kept["uid"]), kept["last_taken"]

    def go_back(self) -> None:
        """Start again from the first mail."""
        self.uid, self._last_taken = 0, ""
        self._memory.write()

    def advance(self, mails: Iterable[tuple[int, str]]) -> None:
        """Move past each UID and identity in turn, as far as the first that is not yet taken."""
        before = self.uid
        for uid, identity in mails:
            if not (step := self._step_of(identity)):
                break
            self.uid = uid
            if step > (self._step_of(self._last_taken) or 0):
                self._last_taken = identity
        if self.uid != before:
            self._memory.write(place=self._place, uid=self.uid, last_taken=self._last_taken)
