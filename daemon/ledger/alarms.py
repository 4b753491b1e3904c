"""The alarms that stand. Each has an owner, which replaces all of its own at once."""

import sqlite3
from collections.abc import Iterable
from datetime import date, datetime
from typing import NamedTuple

from daemon.ledger.schema import from_seconds, to_seconds


class Alarm(NamedTuple):
    """Something that needs the operator. It clears when a later run does not raise it."""

    code: str
    message: str
    party: str | None = None
    day: date | None = None


def standing(db: sqlite3.Connection) -> list[tuple[str, Alarm, datetime]]:
    """Each alarm with its owner and when it was raised, oldest first."""
    rows = db.execute("SELECT * FROM alarms ORDER BY since, day, code, message")
    return [
        (owner, Alarm(code, message, party, day and date.fromisoformat(day)), from_seconds(since))
        for owner, code, message, party, day, since in rows
    ]


def replace(db: sqlite3.Connection, owner: str, alarms: Iterable[tuple[Alarm, datetime]]) -> None:
    """Store these as all of an owner's alarms."""
    db.execute("DELETE FROM alarms WHERE owner = ?", (owner,))
    db.executemany(
        "INSERT OR IGNORE INTO alarms VALUES (?, ?, ?, ?, ?, ?)",
        (
            (owner, code, message, party, day and day.isoformat(), to_seconds(since))
            for (code, message, party, day), since in alarms
        ),
    )
