"""A read-only view of a site at one step of its history."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Self, TypeVar

from daemon.config.config import Config
from daemon.core.records import Scope, Topic
from daemon.ledger.ledger import Ledger
from daemon.ledger.receipts import Receipt
from daemon.site import Site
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

    def receipt(self, number: int) -> Receipt | None:
        return self.ledger.receipts.get(number)

    def untracked(self) -> Self:
        """For what must not run the duty again when it changes, such as a counter."""
        return replace(self, reads=set())

    def as_of(self, step: int) -> Self:
        """The records and configuration as they stood after an earlier step, at today's time."""
        return replace(self, step=step, config=self.config_at(step), reads=set())
