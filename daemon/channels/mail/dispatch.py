"""Which letter goes next, and what becomes of one that the server will not take."""

import hashlib
import math
import threading
import time
from collections import Counter
from typing import NamedTuple

from daemon.channels.mail.backoff import LONGEST_PAUSE_SECONDS
from daemon.channels.mail.queue import Letter, Mailbag
from daemon.channels.mail.settings import SmtpSettings
from daemon.channels.mail.undelivered import Failure, refusals_of
from daemon.config.config import Config
from daemon.core.channels import Host
from daemon.ledger.ledger import Ledger


class Refusal(NamedTuple):
    """Why the server put a mail off, and when to try again."""

    message: str
    pause: float
    again_at: float


class Dispatch:
    """Shares the letters out among the connections, each party's one at a time and in turn."""

    def __init__(self, host: Host, last_step: int, config: Config, settings: SmtpSettings) -> None:
        self._host = host
        self._lock = threading.Lock()
        self._mailbag = Mailbag(host.site, last_step)
        self.refused = refusals_of(host.site)
        # After a restore, these steps will be used for other files.
        self.refused.remove(each for each in self.refused.failures if each.letter.step > last_step)
        # The service keeps these up to date.
        self.config, self.settings = config, settings
        self._filled_for: tuple[int, Config] | None = None
        # What is put off: one letter, or all to an address.
        self._holds: dict[Letter | str, Refusal] = {}
        self._in_hand: set[str] = set()
        # When each party last had a turn, as a count of all turns.
        self._turns: Counter[str] = Counter()
        self._is_closed = False

    def close(self) -> None:
        """Store nothing more: a connection may outlive the service, and another may start."""
        self._is_closed = True

    def next_due_in(self, last_step: int) -> float:
        """The seconds until it is worth calling `claim`. It takes no lock, and so never waits."""
        if self._filled_for != (last_step, self.config):
            return 0
        waiting = (each for each in self._mailbag.letters if each.party not in self._in_hand)
        return max(0, min(map(self._due_at, waiting), default=math.inf) - time.monotonic())

    def put_off(self) -> list[tuple[Letter, Refusal]]:
        """List the letters that are put off, each with the cause."""
        holds = self._holds.copy()
        letters = self._mailbag.letters if holds else []
        found = ((each, holds.get(each.address) or holds.get(each)) for each in letters)
        return [(letter, refusal) for letter, refusal in found if refusal]

    def is_bare(self, letter: Letter) -> bool:
        return letter in self._mailbag.bare

    def claim(self, ledger: Ledger) -> Letter | None:
        """Take the next letter that is due. Its party gets no other until `release`."""
        with self._lock:
            if self._is_closed:
                return None
            self._fill(ledger)
            now, firsts = time.monotonic(), dict[str, Letter]()
            for letter in self._mailbag.letters:
                if letter.party not in firsts and self._due_at(letter) <= now:
                    firsts[letter.party] = letter
            free = (party for party in firsts if party not in self._in_hand)
            if (party := min(free, key=self._turns.__getitem__, default=None)) is None:
                return None
            self._in_hand.add(party)
            self._turns[party] = max(self._turns.values(), default=0) + 1
            return firsts[party]

    def release(self, letter: Letter) -> None:
        self._in_hand.discard(letter.party)

    def delivered(self, letter: Letter) -> None:
        with self._lock:
            self._remove(letter)

    def strip(self, letter: Letter) -> None:
        """Have a letter that was too large go without its attachments."""
        with self._lock:
            if not self._is_closed:
                self._mailbag.strip(letter)

    def give_up(self, letter: Letter, files: list[str], cause: str) -> None:
        with self._lock:
            if not self._is_closed:
                now, digest = self._host.clock.now(), _digest(self.settings)
                self.refused.add([Failure(letter, files, cause, now, digest)])
            self._remove(letter)

    def hold(self, what: Letter | str, message: str) -> None:
        """Put off a letter or an address, for twice as long as the last time."""
        with self._lock:
            earlier, pause = self._holds.get(what), self.settings.retry_seconds
            pause = min(2 * earlier.pause, LONGEST_PAUSE_SECONDS) if earlier else pause
            again_at = math.inf if self._host.once else time.monotonic() + pause
            if isinstance(what, Letter):
                self._holds.pop(what.address, None)
            self._holds[what] = Refusal(message, pause, again_at)

    def _remove(self, letter: Letter) -> None:
        self._holds.pop(letter, None)
        self._holds.pop(letter.address, None)
        if not self._is_closed:
            self._mailbag.delivered(letter)

    def _due_at(self, letter: Letter) -> float:
        holds = (self._holds.get(letter), self._holds.get(letter.address)) if self._holds else ()
        return max((hold.again_at for hold in holds if hold), default=0)

    def _fill(self, ledger: Ledger) -> None:
        config = self.config
        if self._filled_for == (ledger.steps.last(), config):
            return
        if self._filled_for is None or self._filled_for[1] is not config:
            # The fault may have been ours, as when a server will not relay without a login.
            digest = _digest(self.settings)
            again = [each for each in self.refused.failures if each.settings != digest]
            self._mailbag.put_back([each.letter for each in again])
            self.refused.remove(again)
            self._holds.clear()
        self._mailbag.fill(ledger, config)
        self._filled_for = self._mailbag.filled_to, config


def _digest(settings: SmtpSettings) -> str:
    return hashlib.sha256(settings.model_dump_json(exclude_defaults=True).encode()).hexdigest()
