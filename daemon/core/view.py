"""A read-only view of a site at one step of its history."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Self, TypeVar

from daemon.config.config import Config
from daemon.config.site import Site
from daemon.ledger.ledger import Ledger
from daemon.ledger.receipts import Receipt
from daemon.ledger.records import Place
from daemon.ledger.steps import Step
from daemon.ledger.topics import RESERVED, Scope, Topic
from market.working import Filed

T = TypeVar("T")


@dataclass(frozen=True)
class View:
    """All that a check or a duty may depend on.

    The view notes what is read through it, so that a duty runs again when any of that changes.
    A record worked out by a duty has receipt 0.
    """

    site: Site
    config: Config
    now: datetime
    # The last step whose records are seen.
    step: int
    # For the engine and for queries. A subject uses the methods below, which note what it reads.
    ledger: Ledger
    # The configuration that was in force at a step.
    config_at: Callable[[int], Config]
    reads: set[tuple[str, str]] = field(default_factory=set)

    def records(self, topic: Topic[T], scope: Scope) -> dict[str, Filed[T]]:
        """The latest record under each key, in order of key."""
        self.reads.add((topic.name, str(scope)))
        return self.ledger.records.latest(topic, str(scope), self.step)

    def record(self, topic: Topic[T], scope: Scope, key: str = "") -> Filed[T] | None:
        self.reads.add((topic.name, str(scope)))
        return self.ledger.records.latest(topic, str(scope), self.step, key).get(key)

    def value(self, topic: Topic[T], scope: Scope, key: str = "") -> T | None:
        """The latest value under a key, for a reader that does not ask who filed it."""
        filed = self.record(topic, scope, key)
        return filed.value if filed else None

    def history(self, topic: Topic[T], scope: Scope) -> list[Filed[T]]:
        """Every record, replaced ones too, oldest first."""
        self.reads.add((topic.name, str(scope)))
        return self.ledger.records.history(topic, str(scope), self.step)

    def keys(self, topic: Topic[T], scope: Scope) -> list[str]:
        """The keys that have a record, without the cost of reading the records."""
        self.reads.add((topic.name, str(scope)))
        return self.ledger.records.keys(topic.name, str(scope), self.step)

    def scopes(self, topic: Topic[T]) -> list[str]:
        """Every scope that has a record, in order. Only a new scope runs the reader again."""
        self.reads.add((topic.name, self.ledger.records.ANY_SCOPE))
        return self.ledger.records.scopes(topic.name, self.step)

    def issued_to(self, kind: str, scope: Scope) -> set[str]:
        """Who has had a file of this kind, and so needs a new version even if it is now empty."""
        issues = self.ledger.issues.of_scope(str(scope))
        return {each.party for each in issues if each.kind == kind and each.step <= self.step}

    def last_used(self, what: str, series: str, stored: int) -> int:
        """The last number of a series: the one that is stored, unless a restore reserved more."""
        return max(stored, self.untracked().value(RESERVED, what, series) or 0)

    def receipt(self, number: int) -> Receipt | None:
        return self.ledger.receipts.get(number)

    def receipts_of(self, step: int) -> list[Receipt]:
        """The receipts of one arrival. What a past step holds never changes."""
        return self.ledger.receipts.of_step(step)

    def copies_of(self, sha256: str) -> list[Receipt]:
        """The receipts of every file that has these bytes."""
        return [each for each in self.ledger.receipts.with_bytes(sha256) if each.step <= self.step]

    def brought_by(self, receipt: int) -> list[Place]:
        """Where each record that a receipt brought is kept."""
        places = self.ledger.records.places(receipt, self.step)
        self.reads.update(place[:2] for place in places)
        return places

    def counted_from(self, receipt: int) -> int | None:
        """The step that last stored a receipt's records, which a consent makes a later one."""
        return self.ledger.records.step_of_receipt(receipt, self.step)

    def standing_lines(self, receipt: int) -> list[tuple[Place, bytes]]:
        """The place and JSON of each of a receipt's records that still stands."""
        self.brought_by(receipt)
        return self.ledger.records.standing_lines(receipt, self.step)

    def is_replaced(self, receipt: int) -> bool:
        """Whether a receipt is withdrawn, or a later record stands in front of any of its own."""
        return self.ledger.records.any_replaced(receipt)

    def came_by_mail(self, receipt: int) -> bool:
        """Whether a receipt came through the mailbox, and so may have been fetched out of turn."""
        found = self.receipt(receipt)
        return bool(found and self.ledger.steps.get(found.step).detail["channel"] == "mailbox")

    def steps_since(self, step: int) -> list[Step]:
        """The journal from after a step up to this view."""
        return self.ledger.steps.between(step, self.step)

    def before(self, step: Step) -> Self:
        """What the duty of an earlier step was given."""
        return replace(self.as_of(step.id - 1), now=step.at)

    def untracked(self) -> Self:
        """For what must not run the duty again when it changes, such as a counter."""
        return replace(self, reads=set())

    def as_of(self, step: int) -> Self:
        """The records and configuration as they stood after an earlier step, at today's time."""
        return replace(self, step=step, config=self.config_at(step), reads=set())
