"""The ledger: one SQLite file, with one writer and any number of readers."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Self

from daemon.config.site import Site
from daemon.ledger.agenda import Agenda
from daemon.ledger.issues import Issues
from daemon.ledger.receipts import Receipts
from daemon.ledger.records import Records
from daemon.ledger.schema import (
    from_seconds,
    migrate,
    migrate_for_reading,
    stored_version,
    to_seconds,
)
from daemon.ledger.steps import Steps

SECONDS_TO_WAIT_FOR_A_LOCK = 2


class Ledger:
    """One connection to a site's SQLite file, with its tables."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self.db = db
        self.steps = Steps(db)
        self.receipts = Receipts(db)
        self.records = Records(db)
        self.issues = Issues(db)
        self.agenda = Agenda(db)

    @classmethod
    def for_writing(cls, site: Site) -> Self:
        """The caller holds the site's lock."""
        db = _connect(site.ledger.absolute().as_uri())
        stored_version(db)
        db.executescript(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;"
        )
        migrate(db)
        ledger = cls(db)
        ledger.records.seal()
        return ledger

    @classmethod
    def for_copying(cls, copy: Site) -> Self:
        """A backup's ledger, to be changed in the format that it has."""
        db = _connect(copy.ledger.absolute().as_uri())
        if stored_version(db):
            migrate_for_reading(db)
        else:
            migrate(db)
        return cls(db)

    @classmethod
    def for_reading(cls, site: Site) -> Self:
        """Works while the daemon runs. A site that has never run reads as an empty one."""
        if site.ledger.exists():
            db = _connect_to_read(site)
            if stored_version(db):
                migrate_for_reading(db)
                return cls(db)
            db.close()
        db = _connect(":memory:")
        migrate(db)
        return cls(db)

    def close(self) -> None:
        self.db.close()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.db.execute("BEGIN IMMEDIATE")
        try:
            yield
            self.db.commit()
        except BaseException:
            self.db.rollback()
            self.records.forget()
            raise

    def fact(self, name: str) -> str | None:
        """Something that is true of this copy of the site, and is no part of its history."""
        row = self.db.execute("SELECT value FROM facts WHERE name = ?", (name,)).fetchone()
        return row[0] if row else None

    def set_fact(self, name: str, value: str | None) -> None:
        """Note a fact, or with None forget it."""
        if value is None:
            self.db.execute("DELETE FROM facts WHERE name = ?", (name,))
        else:
            self.db.execute("REPLACE INTO facts VALUES (?, ?)", (name, value))

    def clock(self) -> datetime | None:
        """The latest time that the site's clock has shown."""
        # A kill can come between a step and the next saving of the clock.
        last_step = "SELECT at FROM steps ORDER BY id DESC LIMIT 1"
        row = self.db.execute(f"SELECT max(at, ifnull(({last_step}), at)) FROM clock").fetchone()
        return from_seconds(row[0]) if row else None

    def last_active(self) -> datetime | None:
        """The latest time at which the site is known to have run."""
        (seconds,) = self.db.execute(
            "SELECT max(at) FROM (SELECT max(ran_at) AS at FROM agenda UNION SELECT at FROM clock"
            " UNION SELECT at FROM steps WHERE id = (SELECT max(id) FROM steps))"
        ).fetchone()
        return from_seconds(seconds) if seconds else None

    def advance_clock(self, moment: datetime) -> None:
        query = "INSERT INTO clock VALUES (1, ?) ON CONFLICT (id) DO UPDATE SET at = max(at, ?)"
        self.db.execute(query, (to_seconds(moment), to_seconds(moment)))


def _connect(uri: str) -> sqlite3.Connection:
    return sqlite3.connect(uri, uri=True, isolation_level=None, timeout=SECONDS_TO_WAIT_FOR_A_LOCK)


def _connect_to_read(site: Site) -> sqlite3.Connection:
    """In WAL mode even a reader writes beside the ledger, which a read-only copy does not allow."""
    uri, wal = (
        f"{site.ledger.absolute().as_uri()}?mode=ro",
        site.ledger.with_name(f"{site.ledger.name}-wal"),
    )
    can_write = os.access(site.state, os.W_OK) and site.state.stat().st_mode & 0o222
    # With no log beside it, no daemon has it open.
    return _connect(uri if can_write or wal.exists() else f"{uri}&immutable=1")
