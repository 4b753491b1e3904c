"""A duty: something the back office must work out and issue, as a function of a view."""

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from enum import IntEnum
from typing import Any, NamedTuple, Self

from daemon.config.config import Config
from daemon.core.view import View
from daemon.ledger.alarms import Alarm
from daemon.ledger.issues import Series
from daemon.ledger.topics import Record, Scope, Topic
from formats.worked import WorkedTable, Working
from market.controls import Account, Flag


class Stage(IntEnum):
    """Of the duties that are due, those of the earliest stage run first."""

    # Also the notices to parties, which are quick and must not wait for an allocation.
    CAPACITY = 1
    TRADING = 2
    SCHEDULE = 3
    SETTLEMENT = 4
    STATEMENTS = 5
    PAYMENTS = 6
    REPORTS = 7


@dataclass(frozen=True)
class Document:
    """A file for an outbox: `<kind>_<NNN>_<party>_<scope without dashes>.<extension>`."""

    kind: str
    party: str
    scope: Scope
    # The bytes, or a function from the version number to them. They must depend on the view alone.
    content: bytes | Callable[[int], bytes]
    # A new version is issued when these change. By default they are the content.
    figures: bytes | None = None
    extension: str = "CSV"
    working: Callable[[], Iterable[Working]] | None = None

    @classmethod
    def of(cls, kind: str, party: str, scope: Scope, table: WorkedTable) -> Self:
        """The CSV file of a table, with the working of its rows."""
        return cls(kind, party, scope, table.content(), working=table.workings)

    @property
    def series(self) -> Series:
        return Series(self.kind, self.party, str(self.scope), self.extension)

    @property
    def digest(self) -> str:
        """Of what must change for there to be a new version."""
        figures = self.content if self.figures is None else self.figures
        if callable(figures):
            raise TypeError(f"{self.kind} is made from its version, so it must give its figures")
        return hashlib.sha256(figures).hexdigest()


class Owed(NamedTuple):
    """What a party owes under one duty, as things stand."""

    account: Account
    by_charge: Mapping[str, Decimal]
    # Whether it has been billed at all.
    billed: bool


@dataclass(frozen=True, kw_only=True)
class Bill:
    """Files that take an invoice number. The engine issues them, or holds them as a draft."""

    account: Account
    # Such as "statement". No two of a duty's bills for one party share it.
    name: str
    # All that it would say, but for its numbers and dates, and the interest that goes by them.
    figures: bytes
    # By charge, with VAT and before interest. `before` is None for a first bill.
    before: Mapping[str, Decimal] | None
    after: Mapping[str, Decimal]
    # Adds its files and records to an outcome. It is not called while the bill waits.
    issue: Callable[["Outcome"], None]
    # These two are asked only under `[controls]`. The engine adds the flags of received files.
    flags: Callable[[], Iterable[Flag]] = tuple
    causes: Callable[[], Iterable[str]] = tuple
    # The last step whose files an earlier version took account of.
    since: int = 0


@dataclass
class Outcome:
    """All that should stand now. Only what differs from the last run is stored or issued."""

    documents: list[Document] = field(default_factory=list)
    records: list[Record] = field(default_factory=list)
    alarms: list[Alarm] = field(default_factory=list)
    # Logged as warnings when the run stores or issues something.
    warnings: list[Alarm] = field(default_factory=list)
    # Moments at which the outcome may change with no new input. Past ones are ignored.
    again_at: list[datetime] = field(default_factory=list)
    # Duties to start, by name and scope, unless they have been started already.
    starts: list[tuple[str, Scope]] = field(default_factory=list)
    bills: list[Bill] = field(default_factory=list)
    # What each party owes for the scope so far. Only a trial of a configuration asks.
    owed: Callable[[], Iterable[Owed]] = tuple
    # Whether bills are issued into it only to be looked at, with no number and no date.
    is_draft: bool = False


@dataclass(frozen=True, kw_only=True)
class Duty:
    """One job of the back office, such as a day's settlement.

    Once started for a scope, it runs again when what it read or the configuration changes.
    """

    name: str
    stage: Stage
    run: Callable[[View, str], Outcome]
    # A record of one of these topics starts it, for the scope that `scope_for` makes of its own.
    started_by: Sequence[Topic[Any]] = ()
    scope_for: Callable[[str], str] = str
    # Scopes that the configuration itself calls for.
    configured: Callable[[Config], Iterable[Scope]] = lambda _: ()
    # Long work that only fills a cache for `run`. Given the view, it returns that work (or None),
    # which is then done on a worker thread, without the ledger, while files are still taken in.
    prepare: Callable[[View, str], Callable[[], object] | None] = lambda _view, _scope: None
    # For a `run` that may itself be long: it is done on that thread, with a ledger of its own.
    runs_apart: bool = False
    # Given a deadline of its own: the last moment at which a party's file could have come to count
    # for it. A backlog of files that came later does not hold it up.
    closes: Callable[[Config, str, datetime], datetime] = lambda _config, _scope, deadline: deadline

    @property
    def repeats(self) -> bool:
        """Whether its files only repeat figures that other files have issued."""
        return self.stage is Stage.REPORTS
