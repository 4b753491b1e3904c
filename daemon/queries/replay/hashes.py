"""Check that what is stored still has the hash that it was stored under."""

from collections.abc import Iterator
from pathlib import Path

from daemon.engine.books import Books
from daemon.ledger.archive import PACKED, digest_of
from daemon.ledger.issues import Issue
from daemon.ledger.steps import Step
from daemon.queries.replay.differences import Difference
from daemon.subjects.metering.topics import READINGS
from formats.metering.seal import DamagedBatchError, check_whole


def check_ledger(books: Books) -> Iterator[Difference]:
    """What SQLite finds wrong with the ledger's own structure."""
    for (finding,) in books.ledger.db.execute("PRAGMA integrity_check").fetchall():
        if finding != "ok":
            yield Difference("ledger_damaged", "state/ledger.sqlite", f"SQLite says: {finding}")


def check_archived(books: Books, path: Path) -> Iterator[Difference]:
    """Whether an archived file still has the hash that it is named by."""
    if trouble := books.archive.trouble_with(path.name.removesuffix(PACKED)):
        yield Difference("archive_damaged", str(path.relative_to(books.site.root)), trouble)


def check_step(books: Books, step: Step) -> Iterator[Difference]:
    """Check that the archive has all that a step took in, and that its files are unchanged."""
    digests = {receipt.sha256: receipt.file for receipt in books.ledger.receipts.of_step(step.id)}
    if step.what == "arrival":
        digests[step.detail["sha256"]] = step.detail["name"]
    elif step.what == "config":
        digests = {digest: f"config/{name}" for name, digest in step.detail.items()}
    for digest, name in digests.items():
        if digest and not books.archive.has(digest):
            subject = str(books.archive.path(digest).relative_to(books.site.root))
            yield Difference("archive_missing", subject, f"It held {name!r}.", step.id)
    for place in books.ledger.records.damaged(step.id):
        message = "It does not have the checksum that it was stored with."
        yield Difference("record_damaged", " ".join(place).strip(), message, step.id)
    for issue in books.ledger.issues.of_step(step.id):
        if not _is_stored_whole(books, issue):
            message = "The ledger's copy does not have the hash that it was issued with."
            yield Difference("issue_damaged", issue.name, message, step.id)
        subject = f"outbox/{issue.party}/{issue.name}"
        if trouble := _trouble(books.site.root / subject, issue.sha256):
            yield Difference("outbox_changed", subject, trouble, step.id)


def _is_stored_whole(books: Books, issue: Issue) -> bool:
    try:
        books.ledger.issues.content(issue)
    except OSError:
        return False
    return True


def _trouble(path: Path, sha256: str) -> str | None:
    """A collector may take a file at any moment, so one that is absent is no trouble."""
    try:
        if path.is_file() and digest_of(path) != sha256:
            return "Its bytes have changed since it was written."
    except FileNotFoundError:
        pass
    except OSError as error:
        return f"It cannot be read: {error.strerror}."
    return None


def check_all(books: Books) -> Iterator[Difference]:
    """Every hash of a site, with nothing replayed."""
    yield from check_ledger(books)
    for sha256 in books.archive.digests():
        yield from check_archived(books, books.archive.path(sha256))
    for step in books.ledger.steps.between(0, books.ledger.steps.last()):
        yield from check_step(books, step)


def check_readings(books: Books) -> Iterator[Difference]:
    """Whether every stored batch that counts is there, and as its seal says."""
    records, last = books.ledger.records, books.ledger.steps.last()
    for day in records.scopes(READINGS.name, last):
        for name in records.keys(READINGS.name, day, last):
            try:
                check_whole(books.site.root / (subject := f"state/readings/{day}/{name}"))
            except DamagedBatchError as damage:
                yield Difference("readings_differ", subject, str(damage))
