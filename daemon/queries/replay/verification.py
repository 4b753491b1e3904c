"""Check a site's hashes, and rebuild all that it stored and issued from its archive."""

import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from daemon.core.progress import progress
from daemon.engine.books import Books
from daemon.ledger.steps import Step
from daemon.queries.replay import comparison, hashes
from daemon.queries.replay.corrections import excuse
from daemon.queries.replay.differences import Difference
from daemon.queries.replay.readings import borrow_batches, compare_readings, sift_batches
from daemon.queries.replay.scratch_site import Replay


@dataclass
class Verification:
    """How much `verify` checked, and what it found."""

    steps: int = 0
    archived_files: int = 0
    issued_files: int = 0
    differences: list[Difference] = field(default_factory=list)
    # What an earlier release issued or stored that a corrected rule would now make otherwise.
    corrections: list[Difference] = field(default_factory=list)


def verify(books: Books) -> Verification:
    """Check and replay a whole site. A step never changes, so a daemon may run meanwhile."""
    found = Verification(steps=books.ledger.steps.last())
    found.differences += hashes.check_ledger(books)
    for path in map(books.archive.path, books.archive.digests()):
        found.archived_files += 1
        found.differences += hashes.check_archived(books, path)
    with (
        tempfile.TemporaryDirectory(prefix="tieline-verify-") as folder,
        closing((replay := Replay(books, Path(folder))).ledger),
        progress("Replaying", found.steps) as report,
    ):
        for step in books.ledger.steps.between(0, found.steps):
            found.issued_files += len(books.ledger.issues.of_step(step.id))
            found.differences += hashes.check_step(books, step)
            if differences := list(_repeat(books, replay, step)):
                differences = sift_batches(books, replay, step.id, differences)
                excuses = excuse(books, replay, step, differences)
                found.corrections += filter(None, excuses)
                found.differences += (d for d, e in zip(differences, excuses, strict=True) if not e)
                if (
                    not books.ledger.records.damaged(step.id)
                    or replay.ledger.steps.last() != step.id
                ):
                    replay.copy_from_original(step)
                    borrow_batches(books, replay, step.id)
            report(step.id)
        found.differences += compare_readings(books, replay)
    return found


def _repeat(books: Books, replay: Replay, step: Step) -> Iterator[Difference]:
    subject = step.detail.get("name") or " ".join(step.detail.values())
    if replay.ledger.steps.last() != step.id - 1:
        yield Difference("step_missing", subject, "The journal lacks the step before.", step.id)
        return
    try:
        replay.repeat(step)
    except sqlite3.OperationalError:
        raise  # The scratch folder is full, which says nothing about the site.
    except Exception as error:
        yield Difference("replay_failed", subject, f"It cannot be repeated: {error!r}", step.id)
        return
    differences = [
        *comparison.compare_issues(books, replay, step.id),
        *comparison.compare_records(books, replay, step.id),
    ]
    if not differences and replay.ledger.steps.last() != step.id:
        differences = [Difference("step_empty", subject, "What it made is not stored.", step.id)]
    yield from differences
