"""Mail that will not reach its party, and the alarms that say so. It is kept across restarts."""

import threading
from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

from daemon.channels.mail.memory import Memory
from daemon.channels.mail.queue import Letter
from daemon.config.config import Config
from daemon.config.site import Site
from daemon.core.logs import log
from daemon.ledger.alarms import Alarm
from formats.words import some

# Nothing tells us when the operator has sent the files by hand.
ALARM_STANDS_FOR = timedelta(days=7)
FILES_IN_AN_ALARM = 20


class Failure(NamedTuple):
    """One letter that was refused for good, or that bounced."""

    letter: Letter
    files: list[str]
    # What became of it, such as "bounced: '550 No such user'".
    cause: str
    at: datetime
    # A digest of the settings under which it was refused.
    settings: str = ""

    @property
    def words(self) -> str:
        # An invoice matters more than an acknowledgement.
        files = sorted(self.files, key=lambda name: name.startswith("ACK_"))
        named = some(files, FILES_IN_AN_ALARM) or "files that the server does not name"
        _, party, address = self.letter
        return f"Mail to {party} at {address} {self.cause}. It carried {named}."


class Undelivered:
    """The failures of one kind, in a file of state/mail/. Any thread may use it."""

    def __init__(self, site: Site, name: str, code: str) -> None:
        self._memory = Memory(site, name)
        self._code = code
        self._lock = threading.Lock()
        self.failures = [
            Failure(Letter(*letter), files, cause, datetime.fromisoformat(at), settings)
            for letter, files, cause, at, settings in self._memory.read().get("failures", [])
        ]

    def add(self, failures: list[Failure]) -> None:
        letters = {failure.letter for failure in failures}
        self._change(lambda known: [*(f for f in known if f.letter not in letters), *failures])
        for (_, party, address), files, cause, _, _ in failures:
            log().warning("mail_undelivered", party=party, to=address, files=files, message=cause)

    def remove(self, failures: Iterable[Failure]) -> None:
        if letters := {failure.letter for failure in failures}:
            self._change(lambda known: [each for each in known if each.letter not in letters])

    def alarms(self, config: Config, now: datetime) -> list[Alarm]:
        """Give one alarm for each address, and forget those that are old or unregistered."""
        self.remove(
            each
            for each in self.failures
            if now - each.at > ALARM_STANDS_FOR or not each.letter.is_registered(config)
        )
        by_address = defaultdict(list)
        for failure in self.failures:
            by_address[failure.letter.party, failure.letter.address].append(failure)
        alarms = []
        for (party, _), failures in by_address.items():
            files = list(dict.fromkeys(name for each in reversed(failures) for name in each.files))
            words = failures[-1]._replace(files=files).words
            remedy = f"Send them by hand from outbox/{party}/, and check the address."
            alarms.append(Alarm(self._code, f"{words} {remedy}", party))
        return alarms

    def _change(self, change: Callable[[list[Failure]], list[Failure]]) -> None:
        with self._lock:
            failures = change(self.failures)
            self._memory.write(failures=[(*f[:3], f.at.isoformat(), f.settings) for f in failures])
            self.failures = failures


def bounces_of(site: Site) -> Undelivered:
    """Open the record of mail that our server took, and that came back."""
    return Undelivered(site, "bounces", "mail_bounced")


def refusals_of(site: Site) -> Undelivered:
    """Open the record of mail that our server refused for good."""
    return Undelivered(site, "refusals", "smtp_failed")
