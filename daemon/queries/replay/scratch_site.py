"""Take a site's journal again, step by step, in a scratch site."""

from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from daemon.config.config import Config
from daemon.config.site import Site
from daemon.engine.books import NOTE, Books
from daemon.engine.intake.check import verdict_on
from daemon.engine.intake.commit import arrival_step, origin_of, store
from daemon.engine.intake.parse import Item, opened, refused
from daemon.engine.intake.unpack import CRASHED
from daemon.engine.outcomes import commit_outcome
from daemon.engine.work import work_out
from daemon.ledger.agenda import Task
from daemon.ledger.archive import Copy
from daemon.ledger.ledger import Ledger
from daemon.ledger.receipts import Origin, Receipt
from daemon.ledger.steps import Step
from daemon.ledger.topics import Record, Topic

# The rows that belong to a step, in an order in which they can be deleted.
_ROWS_OF_A_STEP = {
    "contents": "issue IN (SELECT id FROM issues WHERE step = ?)",
    "issues": "step = ?",
    "record_sums": "id IN (SELECT id FROM records WHERE step = ?)",
    "records": "step = ?",
    "receipt_notes": "number IN (SELECT number FROM receipts WHERE step = ?)",
    "receipts": "step = ?",
    "steps": "id = ?",
}


class Replay(Books):
    """Books that start empty, and share only the archive with the original."""

    def __init__(self, original: Books, folder: Path) -> None:
        site = Site(folder)
        site.scratch.mkdir(parents=True)
        site.archive.symlink_to(original.site.archive.absolute())
        super().__init__(site, Ledger.for_writing(site))
        self.ledger.db.executescript("PRAGMA synchronous = OFF; PRAGMA foreign_keys = OFF;")
        self._original = original.ledger
        released = original.ledger.db.execute("SELECT * FROM released")
        self.ledger.db.executemany("INSERT INTO released VALUES (?, ?, ?, ?)", released)
        self.topics: dict[str, Topic[Any]] = {}

    def store(
        self, records: Iterable[tuple[Record, bytes]], step: int, receipt: int, at: datetime
    ) -> None:
        records = list(records)
        self.topics.update((record.topic.name, record.topic) for record, _ in records)
        super().store(records, step, receipt, at)

    def repeat(self, step: Step) -> None:
        if step.what == "config" or step.detail.get("duty") == NOTE:
            self.copy_from_original(step)
        elif step.what == "arrival":
            self._receive(step)
        else:
            task = Task(**step.detail)
            view = self.view(self.config_at(step.id), step.at)
            commit_outcome(self, task, view, work_out(task, view))
        self.ledger.db.execute("DELETE FROM unpublished")

    def copy_from_original(self, step: Step) -> None:
        """After a difference, so that later steps keep their numbers and are judged afresh."""
        db = self.ledger.db
        with self.ledger.transaction():
            for table, where in _ROWS_OF_A_STEP.items():
                db.execute(f"DELETE FROM {table} WHERE {where}", (step.id,))
                if table == "record_sums":
                    continue  # A damaged record is reported once, and not at every later step.
                query = f"SELECT * FROM {table} WHERE {where}"
                for row in self._original.db.execute(query, (step.id,)):
                    places = ", ".join("?" * len(row))
                    db.execute(f"INSERT OR REPLACE INTO {table} VALUES ({places})", row)
        self.ledger.records.forget()

    def _receive(self, step: Step) -> None:
        origin, sha256 = origin_of(step.detail), step.detail["sha256"]
        config = self.config_at(step.id)
        receipts = self._original.receipts.of_step(step.id)
        # A crash may not come again, as when memory ran out, but it is what happened.
        crashed = {n for n, receipt in enumerate(receipts) if CRASHED in receipt.reasons}
        with ExitStack() as stack:
            path = sha256 and stack.enter_context(self.archive.original(sha256, self.site.scratch))
            copy = Copy(path, sha256) if path else None
            items = stack.enter_context(opened(origin, copy, config, self.site))
            for number in crashed.intersection(range(len(items))):
                items[number] = replace(items[number], content=refused(CRASHED))
            commit_arrival(self, config, str(step.id), origin, sha256, items)


def commit_arrival(
    books: Books,
    config: Config,
    identity: str,
    origin: Origin,
    sha256: str | None,
    items: list[Item],
) -> list[Receipt]:
    """Check and commit the items of an arrival that is already in the archive."""
    at = origin.received_at
    with arrival_step(books, identity, origin, sha256) as step:
        return [
            store(books, step, item, verdict_on(item, origin, books.view(config, at)), at)
            for item in items
        ]
