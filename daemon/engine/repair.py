"""Put back a damaged record or batch of readings, by doing again the step that stored it."""

import errno
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from datetime import date
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Protocol, TypeVar

from daemon.config.site import Site
from daemon.core.logs import log
from daemon.engine.books import NOTE, Books
from daemon.engine.intake.check import judge
from daemon.engine.intake.parse import read_file
from daemon.engine.work import work_out
from daemon.ledger.agenda import Task
from daemon.ledger.records import DamagedRecordError
from daemon.ledger.topics import Record
from daemon.subjects.metering.subject import PART_DAYS
from daemon.subjects.metering.topics import READINGS, day_folder
from formats.metering.seal import DamagedBatchError

T = TypeVar("T")


class Slowly(Protocol):
    """Does work that needs no ledger, on the worker thread if it is long."""

    def __call__(self, work: Callable[[], T], /) -> T: ...


class BeyondRepairError(OSError):
    """Stored readings that are damaged, and which the archive cannot give again."""

    def __init__(self, damage: DamagedBatchError) -> None:
        super().__init__(
            errno.EIO,
            f"{damage.finding}, and cannot be rebuilt from the archive. Put that folder back from "
            "a backup, or withdraw their receipt and send its file again",
        )


def here(work: Callable[[], T]) -> T:
    """Do work on this thread, for a caller whose work is not long."""
    return work()


def is_mended(books: Books, damage: DamagedRecordError) -> bool:
    """Try to rebuild a record, and any readings that this needs, and log it if that succeeds."""
    try:
        is_whole = with_mending(books, partial(mend, books, damage))
    except (KeyboardInterrupt, SystemExit, sqlite3.OperationalError):
        raise
    except BaseException:  # A panic in a native library is no `Exception`.
        return False
    if is_whole:
        log().warning("record_rebuilt", record=" ".join(damage.place).strip())
    return is_whole


def mend(books: Books, damage: DamagedRecordError) -> bool:
    """Rebuild the record from the archive. It is put back only if it has the stored checksum."""
    try:
        made = [
            r
            for r in _made_again(books, *books.ledger.records.origin(damage.id))
            if (r.topic.name, r.scope, r.key) == damage.place
        ]
    except DamagedRecordError as earlier:
        return earlier.id < damage.id and mend(books, earlier) and mend(books, damage)
    return any(books.ledger.records.mend(damage.id, each.topic.encode(each.value)) for each in made)


def _made_again(books: Books, step: int, number: int) -> Iterator[Record]:
    view, detail = books.view_before(step), books.ledger.steps.get(step).detail
    if (receipt := books.ledger.receipts.get(number)) and receipt.sha256:
        with books.archive.original(receipt.sha256, books.site.scratch) as path:
            content = read_file(
                path, receipt.file, view.config, store_in=books.site, sha256=receipt.sha256
            )
        consented = receipt.step != step
        yield from judge(
            content, None, (receipt.sender,), receipt.received_at, view, consented=consented
        ).records
    elif detail.get("duty", NOTE) != NOTE:
        yield from work_out(Task(**detail), view).records


def mend_batch(books: Books, damage: DamagedBatchError, slowly: Slowly = here) -> bool:
    """Rebuild a stored batch from its archived file. Says whether it is now whole and sealed."""
    from daemon.subjects.metering.rebuilding import put_right  # Brings in Polars.

    folder, ledger = damage.folder, books.ledger
    day, name = folder.parent.name, folder.name
    filed = ledger.records.first(READINGS, day, name)
    receipt = filed and ledger.receipts.get(filed.receipt)
    if not (filed and receipt and (sha256 := receipt.sha256)):
        return False
    config, warned = books.config_at(receipt.step), {each.code for each in receipt.warnings}

    def rebuild() -> str | None:
        if books.archive.trouble_with(sha256):
            return None
        with (
            TemporaryDirectory(dir=books.site.scratch) as scratch,
            books.archive.original(sha256, books.site.scratch) as path,
        ):
            (apart := Site(Path(scratch))).scratch.mkdir(parents=True)
            content = read_file(path, receipt.file, config, store_in=apart, sha256=sha256)
            rebuilt = next(day_folder(apart, date.fromisoformat(day)).glob("*"), None)
            alike = {each.code for each in content.findings.warnings} <= warned
            return put_right(
                books.site,
                folder,
                filed.value,
                rebuilt,
                lambda: nullcontext(path),
                is_read_alike=alike,
            )

    found = slowly(rebuild)
    if found == "damaged":
        log().warning("readings_rebuilt", trading_day=day, receipt=receipt.number)
    elif found == "doubted":
        ledger.agenda.review([Task(PART_DAYS.name, day)])
    return found is not None


def with_mending(books: Books, work: Callable[[], T], slowly: Slowly = here) -> T:
    """Do some work, and whenever it meets a damaged batch, rebuild that and start again."""
    met: set[Path] = set()
    while True:
        try:
            return work()
        except DamagedBatchError as damage:
            if damage.folder in met or not mend_batch(books, damage, slowly):
                raise BeyondRepairError(damage) from damage
            met.add(damage.folder)
