"""A kind of file: how it is recognised, read, and checked against the market."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from operator import attrgetter
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from daemon.config.config import Config
from daemon.config.site import Site
from daemon.core.view import View
from daemon.ledger.receipts import Receipt
from daemon.ledger.topics import Record
from formats.limits import Limits
from formats.tables.sheet import Sheet
from formats.tables.table import Table
from market.faults import Findings

T = TypeVar("T")


@dataclass(frozen=True)
class Reading:
    """What a reader is given. It may be on a worker thread, so it has no ledger."""

    findings: Findings
    limits: Limits
    # None when only the format is being checked.
    config: Config | None
    # Where bulk data may be stored. None when nothing is to be stored.
    site: Site | None
    # The SHA-256 of the file, which is empty when nothing is to be stored.
    sha256: str
    # For a file that is still being hashed: waits for that. Call it once all has been read.
    hashing: Callable[[], str] | None = None


@dataclass(frozen=True)
class Admission:
    """What a check is given."""

    view: View
    findings: Findings
    # The party whose folder or address it came through, or `OPERATOR`.
    sender: str
    # The party that it is from or for. Empty for the operator's kinds.
    party: str
    received_at: datetime
    # Whether the operator has consented to its being late (ISC 9.1).
    consented: bool
    # Reads an earlier receipt's file again and checks it with that consent, giving its records.
    reconsider: Callable[[Receipt], list[Record]]
    # What the earlier sheets of the same workbook gave.
    earlier: Sequence[Record]


class Concern(NamedTuple):
    """A day that a flagged value bears on, and the party if it is only one."""

    day: date
    party: str | None = None


@dataclass(frozen=True, kw_only=True)
class Kind(Generic[T]):
    """A kind of file that the market takes, whose reader gives a `T`."""

    # As acknowledgements give it.
    name: str
    recognise: Callable[[Sheet], bool]
    # Checks the format. Notes each fault, and raises `FaultError` only if it cannot go on.
    read: Callable[[Sheet, Reading], T]
    # Checks the register and the timetable. The records count only if there is no fault at all.
    # It is called even after faults of format, so that a rejection lists everything.
    admit: Callable[[T, Admission], Iterable[Record]]
    # The party that the file says it is from. None if only the operator may send this kind.
    author: Callable[[T], str] | None = None
    trading_day: Callable[[T], date | None] = lambda _: None
    is_test: Callable[[T], bool] = lambda _: False
    size_limit: Callable[[Limits], int] = attrgetter("table_bytes")
    enabled: Callable[[Config], bool] = lambda _: True
    # Tried if no kind recognises a sheet, for layouts that only the configuration knows.
    recognise_configured: Callable[[Sheet, Config], bool] = lambda _sheet, _config: False
    # Whether `admit` waives its deadline when the operator consents.
    can_be_consented: bool = False
    # For a kind that is not a table: recognises its first bytes. `read` then gets a sheet with
    # no rows, whose `text_file` has the path.
    recognise_bytes: Callable[[bytes], bool] | None = None
    # Whether any value of an accepted receipt has been replaced, for a kind whose records are
    # coarser than its values. It is given this file's value, and the scope and key of that
    # receipt's records.
    replaced: Callable[[T, View, int, Sequence[tuple[str, str]]], bool] | None = None
    # Whether a cut-off file would show it, as by a checksum.
    proves_itself_whole: bool = False
    # Whether to take it after the short wait, rather than the long one, if it looks whole.
    urgent: bool = False
    # Whether a record is a batch of many values, of which a later batch may replace only some.
    in_batches: bool = False
    # The headings that it must have, if it is a table.
    columns: tuple[str, ...] = ()
    # The codes of its warnings that say that it was read on an assumption.
    assumptions: frozenset[str] = frozenset()
    # Whose bills, and for which days, a flagged line of a receipt still bears on. By default it is
    # everybody's, for as long as the record that the line gave stands.
    concerns: Callable[[View, Receipt, int | None], Iterable[Concern]] | None = None


def format_reader(read: Callable[[Sheet, Findings], T]) -> Callable[[Sheet, Reading], T]:
    """Use a reader from `formats` that needs nothing but the sheet."""
    return lambda sheet, reading: read(sheet, reading.findings)


def table_kind(
    name: str,
    table: Table,
    read: Callable[[Sheet, Findings], T],
    admit: Callable[[T, Admission], Iterable[Record]],
    **others: Any,
) -> Kind[T]:
    """The kind of file that is one table. `others` are further fields of `Kind`."""
    return Kind(
        name=name,
        recognise=table.recognise,
        columns=table.required,
        read=format_reader(read),
        admit=admit,
        **others,
    )


class Dated(Protocol):
    """A row that is for one Trading Day."""

    @property
    def day(self) -> date: ...


def only_day(rows: Iterable[Dated]) -> date | None:
    """The Trading Day of a table, if all of its rows are for one."""
    days = {row.day for row in rows}
    return days.pop() if len(days) == 1 else None
