"""The journal: each configuration, arrival and run of a duty that changed the site."""

import json
import sqlite3
from collections.abc import Iterator
from datetime import datetime
from typing import Any, Literal, NamedTuple, TypeAlias

from daemon.ledger.schema import FORMAT_VERSION, from_seconds, to_seconds

What: TypeAlias = Literal["config", "arrival", "duty"]


class Step(NamedTuple):
    """One committed change to a site."""

    id: int
    at: datetime
    what: What
    # A configuration's digest for each file; an arrival's origin and digest; a duty and its scope.
    detail: dict[str, Any]


class Steps:
    """The journal of steps, and which step took each arrival."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db

    def add(self, at: datetime, what: What, detail: dict[str, Any]) -> int:
        query = "INSERT INTO steps (at, what, detail) VALUES (?, ?, ?)"
        self._db.execute(query, (to_seconds(at), what, json.dumps(detail)))
        return self.last()

    def last(self) -> int:
        return self._db.execute("SELECT max(id) FROM steps").fetchone()[0] or 0

    def get(self, step: int) -> Step:
        return next(self._select("id = ?", step))

    def between(self, after: int, last: int) -> list[Step]:
        return list(self._select("id > ? AND id <= ? ORDER BY id", after, last))

    def config_at(self, step: int) -> Step | None:
        return next(
            self._select("what = 'config' AND id <= ? ORDER BY id DESC LIMIT 1", step), None
        )

    def configured_with(self, sha256: str) -> bool:
        """Whether some configuration had a file with this hash."""
        return any(self._select("what = 'config' AND instr(detail, ?) LIMIT 1", sha256))

    def format_of(self, step: int) -> int:
        """The format in which a step was made, which tells whose rules made it."""
        query = "SELECT min(format) FROM upgrades WHERE last_step >= ?"
        return self._db.execute(query, (step,)).fetchone()[0] or FORMAT_VERSION

    def note_arrival(self, identity: str, step: int) -> None:
        self._db.execute("INSERT INTO arrivals VALUES (?, ?)", (identity, step))

    def of_arrival(self, identity: str) -> int | None:
        found = self._db.execute("SELECT step FROM arrivals WHERE identity = ?", (identity,))
        return row[0] if (row := found.fetchone()) else None

    def _select(self, where: str, *values: object) -> Iterator[Step]:
        rows = self._db.execute(f"SELECT * FROM steps WHERE {where}", values).fetchall()
        return (Step(id_, from_seconds(at), what, json.loads(d)) for id_, at, what, d in rows)
