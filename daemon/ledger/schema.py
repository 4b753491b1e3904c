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
    # It only adds tables, so that a reader can stand temporary ones beside a ledger of format 1.
    """
    -- The last step that each earlier format made. Its rules may since have been corrected.
    CREATE TABLE upgrades (format INTEGER PRIMARY KEY, last_step INTEGER NOT NULL);
    INSERT INTO upgrades SELECT 1, ifnull(max(id), 0) FROM steps;

    -- The tasks that were up to date at an upgrade, with the step and time at which they were.
    CREATE TABLE released (
        duty TEXT NOT NULL,
        scope TEXT NOT NULL,
        step INTEGER NOT NULL,
        ran_at INTEGER NOT NULL,
        PRIMARY KEY (duty, scope)
    ) WITHOUT ROWID;
    INSERT INTO released SELECT duty, scope, (SELECT max(id) FROM steps), ran_at
        FROM agenda WHERE ran_at > 0 AND ifnull(due_at, 2) > 1;

    CREATE TABLE receipt_notes (number INTEGER PRIMARY KEY, understood TEXT NOT NULL);

    -- The CRC-32 of each record's body.
    CREATE TABLE record_sums (id INTEGER PRIMARY KEY, crc INTEGER NOT NULL);

    -- What is true of this copy of the site, and is no part of its history.
    CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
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


def migrate_for_reading(db: sqlite3.Connection) -> None:
    """Let an older ledger be read as it is. The tables that it lacks are made in memory."""
    db.execute("PRAGMA temp_store = MEMORY")
    for migration in MIGRATIONS[stored_version(db) :]:
        db.executescript(migration.replace("CREATE TABLE", "CREATE TEMP TABLE"))
