"""The letters still to be sent, kept across restarts."""

from collections import defaultdict, deque
from datetime import datetime, timedelta
from typing import NamedTuple

from daemon.channels.mail.automatic import UNANSWERED_PREFIX
from daemon.channels.mail.memory import Memory
from daemon.channels.mail.message import receipt_of
from daemon.config.config import Config
from daemon.config.site import Site
from daemon.ledger.issues import Issue
from daemon.ledger.ledger import Ledger
from daemon.ledger.steps import Step

# A robot that does not say it is one would answer each rejection, and be rejected again.
MOST_ANSWERS_TO_NOTHING_IN_AN_HOUR = 10
NEVER_MAILED = frozenset({"MANIFEST"})


class Letter(NamedTuple):
    """All that one step of the ledger issued to a party, for one of its addresses."""

    step: int
    party: str
    address: str

    def issues(self, ledger: Ledger) -> list[Issue]:
        return [issue for issue in _to_be_mailed(self.step, ledger) if issue.party == self.party]

    def is_registered(self, config: Config) -> bool:
        party = config.register.parties.get(self.party)
        return party is not None and self.address in party.emails


class Mailbag:
    """The letters that wait, and the step up to which the ledger has been searched for more."""

    def __init__(self, site: Site, last_step: int) -> None:
        """Open the bag. What was issued before mail was first set up is not sent."""
        self._memory = Memory(site, "mailbag")
        kept = self._memory.read()
        # A ledger restored from a backup may be older than this file.
        self.filled_to: int = min(kept.get("filled_to", last_step), last_step)
        letters = map(Letter._make, kept.get("letters", []))
        self.letters = [letter for letter in letters if letter.step <= last_step]
        # Those that the server found too large, which now go without their attachments.
        self.bare = set(map(Letter._make, kept.get("bare", [])))
        self._answers_to_nothing: dict[str, deque[datetime]] = defaultdict(
            lambda: deque(maxlen=MOST_ANSWERS_TO_NOTHING_IN_AN_HOUR)
        )
        self._save()

    def fill(self, ledger: Ledger, config: Config) -> None:
        """Add the letters of new steps, and drop those to addresses no longer registered."""
        last = ledger.steps.last()
        letters = [letter for letter in self.letters if letter.is_registered(config)]
        for step in ledger.steps.between(self.filled_to, last):
            issued_to = {issue.party for issue in _to_be_mailed(step.id, ledger)}
            for party in sorted(issued_to & config.register.parties.keys()):
                if self._is_to_be_told(party, step, ledger):
                    addresses = sorted(config.register.parties[party].emails)
                    letters += [Letter(step.id, party, address) for address in addresses]
        if (letters, last) != (self.letters, self.filled_to):
            self.letters, self.filled_to = letters, last
            self._save()

    def delivered(self, letter: Letter) -> None:
        self.letters = [each for each in self.letters if each != letter]
        self._save()

    def put_back(self, letters: list[Letter]) -> None:
        """Have letters that were given up sent again."""
        if letters:
            self.letters = sorted({*self.letters, *letters})
            self._save()

    def strip(self, letter: Letter) -> None:
        self.bare.add(letter)
        self._save()

    def _is_to_be_told(self, party: str, step: Step, ledger: Ledger) -> bool:
        if step.detail.get("channel") != "mailbox":
            return True
        if step.detail["name"].startswith(UNANSWERED_PREFIX):
            return False
        receipts = (receipt_of(issue, ledger) for issue in ledger.issues.of_step(step.id))
        if any(receipt and receipt.kind for receipt in receipts):
            return True
        answers = self._answers_to_nothing[party]
        if len(answers) == answers.maxlen and step.at - answers[0] < timedelta(hours=1):
            return False
        answers.append(step.at)
        return True

    def _save(self) -> None:
        self.bare = self.bare.intersection(self.letters) if self.bare else self.bare
        self._memory.write(filled_to=self.filled_to, letters=self.letters, bare=sorted(self.bare))


def _to_be_mailed(step: int, ledger: Ledger) -> list[Issue]:
    return [issue for issue in ledger.issues.of_step(step) if issue.kind not in NEVER_MAILED]
