"""The store of records. Nothing in it is changed or deleted: a later record stands in front."""

import sqlite3
from datetime import datetime
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

from daemon.ledger.schema import from_seconds, to_seconds
from daemon.ledger.topics import Record, Topic
from market.working import Filed

T = TypeVar("T")

RECORDS_KEPT_DECODED = 512


class Place(NamedTuple):
    """Where a record is kept."""

    topic: str
    scope: str
    key: str


class Records:
    """The records of every topic, as they stood at any step."""

    ANY_SCOPE = "*"

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        self._filed = lru_cache(RECORDS_KEPT_DECODED)(self._read)

    def forget(self) -> None:
        """After a rollback, whose ids will be used again."""
        self._filed.cache_clear()

    def add(self, record: Record, body: bytes, step: int, receipt: int, at: datetime) -> None:
        self._db.execute(
            "INSERT INTO records VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)",
            (record.topic.name, record.scope, record.key, step, receipt, to_seconds(at), body),
        )

    def stands(self, record: Record, body: bytes) -> bool:
        """Whether the latest record under this key says just this."""
        row = self._db.execute(
            "SELECT body = ? FROM records WHERE topic = ? AND scope = ? AND key = ?"
            " ORDER BY step DESC, id DESC LIMIT 1",
            (body, record.topic.name, record.scope, record.key),
        ).fetchone()
        return bool(row and row[0])

    def latest(
        self, topic: Topic[T], scope: str, step: int, key: str | None = None
    ) -> dict[str, Filed[T]]:
        rows = self._db.execute(
            "SELECT key, max(id) FROM records WHERE topic = :topic AND scope = :scope"
            f" {'' if key is None else 'AND key = :key'} AND step <= :step GROUP BY key",
            {"topic": topic.name, "scope": scope, "key": key, "step": step},
        ).fetchall()
        return {found: self._filed(topic, id_) for found, id_ in rows}

    def history(self, topic: Topic[T], scope: str, step: int) -> list[Filed[T]]:
        rows = self._db.execute(
            "SELECT id FROM records WHERE topic = ? AND scope = ? AND step <= ? ORDER BY id",
            (topic.name, scope, step),
        ).fetchall()
        return [self._filed(topic, id_) for (id_,) in rows]

    def keys(self, topic: str, scope: str, step: int) -> list[str]:
        rows = self._db.execute(
            "SELECT DISTINCT key FROM records WHERE topic = ? AND scope = ? AND step <= ?"
            " ORDER BY key",
            (topic, scope, step),
        )
        return [key for (key,) in rows]

    def scopes(self, topic: str, step: int) -> list[str]:
        """It leaps from scope to scope, where DISTINCT would read every record."""
        rows = self._db.execute(
            """
            WITH RECURSIVE found (name) AS (
                SELECT min(scope) FROM records WHERE topic = :topic
                UNION ALL
                SELECT (SELECT min(scope) FROM records WHERE topic = :topic AND scope > name)
                FROM found WHERE name IS NOT NULL
            )
            SELECT name FROM found WHERE EXISTS
                (SELECT 1 FROM records WHERE topic = :topic AND scope = name AND step <= :step)
            """,
            {"topic": topic, "step": step},
        )
        return [scope for (scope,) in rows]

    def has_scope(self, topic: str, scope: str) -> bool:
        query = "SELECT 1 FROM records WHERE topic = ? AND scope = ? LIMIT 1"
        return self._db.execute(query, (topic, scope)).fetchone() is not None

    def changed_since(self, step: int) -> set[tuple[str, str]]:
        """Each topic and scope that a later step stored under, as a view would note its reading."""
        query = "SELECT topic, scope FROM records INDEXED BY records_by_step WHERE step > ?"
        rows = self._db.execute(query, (step,))
        return {(topic, each) for topic, scope in rows for each in (scope, self.ANY_SCOPE)}

    def of_receipt(self, receipt: int) -> list[tuple[str, str]]:
        """The scope and key of each record that a receipt brought."""
        query = "SELECT scope, key FROM records WHERE receipt = ? AND receipt > 0 ORDER BY id"
        return self._db.execute(query, (receipt,)).fetchall()

    def places(self, receipt: int, step: int) -> list[Place]:
        """Where each record is that a receipt had brought by a step."""
        rows = self._db.execute(
            "SELECT topic, scope, key FROM records"
            " WHERE receipt = ? AND receipt > 0 AND +step <= ? ORDER BY id",
            (receipt, step),
        )
        return list(map(Place._make, rows))

    def of_step(self, step: int) -> dict[tuple[str, str, str, int], bytes]:
        """The body of each record that a step stored, by topic, scope, key and receipt."""
        query = "SELECT topic, scope, key, receipt, body FROM records WHERE step = ? ORDER BY id"
        return {row[:-1]: row[-1] for row in self._db.execute(query, (step,))}

    def any_replaced(self, receipt: int) -> bool:
        replaced = self._db.execute(
            "SELECT 1 FROM records AS old JOIN records AS new USING (topic, scope, key)"
            " WHERE old.receipt = ? AND old.receipt > 0 AND new.id > old.id LIMIT 1",
            (receipt,),
        )
        return replaced.fetchone() is not None

    def _read(self, topic: Topic[Any], id_: int) -> Filed[Any]:
        query = "SELECT body, receipt, at FROM records WHERE id = ?"
        body, receipt, at = self._db.execute(query, (id_,)).fetchone()
        return Filed(topic.decode(body), receipt, from_seconds(at))
