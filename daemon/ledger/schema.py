"""The ledger's schema. A release never edits a migration: it adds the next one."""

import sqlite3
from datetime import UTC, datetime

from daemon.config.site import SiteError

MIGRATIONS = (
    """
    -- Everything that changed the site, in order. `verify` replays it.
    CREATE TABLE steps (
        id INTEGER PRIMARY KEY,
        at INTEGER NOT NULL,
        what TEXT NOT NULL CHECK (what IN ('config', 'arrival', 'duty')),
        detail TEXT NOT NULL
    );
    CREATE INDEX steps_by_what ON steps (what, id);

    CREATE TABLE arrivals (
        identity TEXT PRIMARY KEY,
        step INTEGER NOT NULL REFERENCES steps
    ) WITHOUT ROWID;

    CREATE TABLE receipts (
        number INTEGER PRIMARY KEY,
        step INTEGER NOT NULL REFERENCES steps,
        received_at INTEGER NOT NULL,
        sender TEXT NOT NULL,
        file TEXT NOT NULL,
        sha256 TEXT,
        kind TEXT,
        status TEXT NOT NULL,
        party TEXT,
        day TEXT,
        reasons TEXT NOT NULL,
        warnings TEXT NOT NULL,
        envelope TEXT
    );
    CREATE INDEX receipts_by_sha256 ON receipts (sha256);
    CREATE INDEX receipts_by_step ON receipts (step);
    CREATE INDEX receipts_by_time ON receipts (received_at);
    CREATE INDEX receipts_by_day ON receipts (day);

    CREATE TABLE records (
        id INTEGER PRIMARY KEY,
        topic TEXT NOT NULL,
        scope TEXT NOT NULL,
        key TEXT NOT NULL,
        step INTEGER NOT NULL REFERENCES steps,
        receipt INTEGER NOT NULL,
        at INTEGER NOT NULL,
        body BLOB NOT NULL
    );
    CREATE INDEX records_by_key ON records (topic, scope, key, step);
    CREATE INDEX records_by_step ON records (step);
    CREATE INDEX records_by_receipt ON records (receipt) WHERE receipt > 0;

    CREATE TABLE issues (
        id INTEGER PRIMARY KEY,
        step INTEGER NOT NULL REFERENCES steps,
        kind TEXT NOT NULL,
        party TEXT NOT NULL,
        scope TEXT NOT NULL,
        extension TEXT NOT NULL,
        version INTEGER NOT NULL,
        name TEXT NOT NULL UNIQUE,
        figures TEXT NOT NULL,
        sha256 TEXT NOT NULL,
        UNIQUE (scope, kind, party, extension, version)
    );
    CREATE INDEX issues_by_step ON issues (step);
    CREATE TABLE contents (issue INTEGER PRIMARY KEY REFERENCES issues, zlib BLOB NOT NULL);
    CREATE TABLE unpublished (
        issue INTEGER PRIMARY KEY REFERENCES issues,
        staged INTEGER NOT NULL DEFAULT 0
    );

    -- When each started duty is next due (0: at once), and what it read when it last ran.
    CREATE TABLE agenda (
        duty TEXT NOT NULL,
        scope TEXT NOT NULL,
        stage INTEGER NOT NULL,
        due_at INTEGER,
        -- The moment that it last asked to run again at, which becoming out of date leaves alone.
        deadline INTEGER,
        ran_at INTEGER NOT NULL DEFAULT 0,
        PRIMARY KEY (duty, scope)
    ) WITHOUT ROWID;
    CREATE INDEX agenda_by_time ON agenda (due_at) WHERE due_at IS NOT NULL;
    CREATE TABLE reads (
        topic TEXT NOT NULL,
        topic_scope TEXT NOT NULL,
        duty TEXT NOT NULL,
        scope TEXT NOT NULL,
        PRIMARY KEY (topic, topic_scope, duty, scope)
    ) WITHOUT ROWID;
    CREATE INDEX reads_by_duty ON reads (duty, scope);

    CREATE TABLE alarms (
        owner TEXT NOT NULL,
        code TEXT NOT NULL,
        message TEXT NOT NULL,
        party TEXT,
        day TEXT,
        since INTEGER NOT NULL,
        PRIMARY KEY (owner, code, message)
    ) WITHOUT ROWID;

    CREATE TABLE clock (id INTEGER PRIMARY KEY CHECK (id = 1), at INTEGER NOT NULL);
    """,
)
FORMAT_VERSION = len(MIGRATIONS)


def stored_version(db: sqlite3.Connection) -> int:
    """The format of a ledger. It is an error if a newer Tieline wrote it."""
    version: int = db.execute("PRAGMA user_version").fetchone()[0]
    if version > FORMAT_VERSION:
        raise SiteError(
            f"This site's state has format {version}, written by a newer Tieline. This one reads "
            f"formats up to {FORMAT_VERSION}. Upgrade Tieline, or restore an older backup."
        )
    return version


def migrate(db: sqlite3.Connection) -> None:
    """Bring a ledger up to the present format, one whole migration at a time."""
    for version in range(stored_version(db), FORMAT_VERSION):
        db.executescript(
            f"BEGIN IMMEDIATE; {MIGRATIONS[version]} PRAGMA user_version = {version + 1}; COMMIT;"
        )


def to_seconds(moment: datetime) -> int:
    """A time as it is stored: whole seconds since 1970."""
    return int(moment.timestamp())


def from_seconds(seconds: int) -> datetime:
    """A stored time, in UTC."""
    return datetime.fromtimestamp(seconds, UTC)
