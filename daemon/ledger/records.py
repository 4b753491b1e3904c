"""The store of records. Nothing in it is changed or deleted: a later record stands in front."""

import sqlite3
import zlib
from datetime import datetime
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

from daemon.config.site import SiteError
from daemon.ledger.schema import from_seconds, to_seconds
from daemon.ledger.topics import WITHDRAWALS, Record, Topic
from market.working import Filed

T = TypeVar("T")

RECORDS_KEPT_DECODED = 512
# Whether a record counts at `:step`: it had been stored by then, and not withdrawn.
_COUNTS = f"""records.step <= :step AND (records.receipt = 0 OR NOT EXISTS (
    SELECT 1 FROM records AS taken WHERE taken.topic = '{WITHDRAWALS.name}' AND taken.scope = ''
    AND taken.key = CAST(records.receipt AS TEXT) AND taken.step BETWEEN records.step + 1 AND :step
))"""
_LATEST = 2**62
_STORED = (
    "scope, key, CAST(body AS BLOB), receipt, at, crc FROM records LEFT JOIN record_sums USING (id)"
)


class DamagedRecordError(SiteError):
    """A record whose bytes are not those that were stored."""

    def __init__(self, id_: int, place: "Place") -> None:
        super().__init__(f"The ledger's record {' '.join(place).strip()} is damaged")
        self.id, self.place = id_, place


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
        id_ = self._db.execute(
            "INSERT INTO records VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)",
            (record.topic.name, record.scope, record.key, step, receipt, to_seconds(at), body),
        ).lastrowid
        self._db.execute("REPLACE INTO record_sums VALUES (?, ?)", (id_, zlib.crc32(body)))

    def seal(self) -> None:
        """Give a checksum to the records of an earlier format, which have none."""
        unsealed = "FROM records WHERE id > (SELECT ifnull(max(id), 0) FROM record_sums)"
        if self._db.execute(f"SELECT 1 {unsealed} LIMIT 1").fetchall():
            self._db.create_function("crc32", 1, zlib.crc32)
            self._db.execute(
                f"INSERT INTO record_sums SELECT id, crc32(CAST(body AS BLOB)) {unsealed}"
            )

    def damaged(self, step: int) -> list[Place]:
        """Those of a step's records that do not have their checksum."""
        rows = self._db.execute(
            "SELECT topic, scope, key, CAST(body AS BLOB), crc"
            " FROM records JOIN record_sums USING (id) WHERE step = ?",
            (step,),
        )
        return [Place(*place) for *place, body, crc in rows if zlib.crc32(body) != crc]

    def mend(self, id_: int, body: bytes) -> bool:
        """Put back a damaged record's bytes, if these have its checksum."""
        query = (
            "UPDATE records SET body = ?"
            " WHERE id = (SELECT id FROM record_sums WHERE id = ? AND crc = ?)"
        )
        return bool(self._db.execute(query, (body, id_, zlib.crc32(body))).rowcount)

    def origin(self, id_: int) -> tuple[int, int]:
        """The step that stored a record, and the receipt that brought it."""
        step, receipt = self._db.execute(
            "SELECT step, receipt FROM records WHERE id = ?", (id_,)
        ).fetchone()
        return step, receipt

    def first(self, topic: Topic[T], scope: str, key: str) -> Filed[T] | None:
        """The earliest record under a key, even if it has been replaced or withdrawn."""
        query = "SELECT min(id) FROM records WHERE topic = ? AND scope = ? AND key = ?"
        (id_,) = self._db.execute(query, (topic.name, scope, key)).fetchone()
        return self._filed(topic, id_) if id_ else None

    def last_stored(self, record: Record, step: int) -> int:
        """The last step, up to this one, that stored anything under a record's key, or 0."""
        query = (
            "SELECT max(step) FROM records WHERE topic = ? AND scope = ? AND key = ? AND step <= ?"
        )
        return (
            self._db.execute(query, (record.topic.name, record.scope, record.key, step)).fetchone()[
                0
            ]
            or 0
        )

    def mention(self, id_: str, derived: Topic[Any]) -> bool:
        """Whether any filed record, or one of a `derived` topic, names a party or a unit."""
        found = self._db.execute(
            "SELECT 1 FROM records WHERE (receipt > 0 OR topic = :derived)"
            f" AND instr(CAST(body AS TEXT), :quoted) AND {_COUNTS} LIMIT 1",
            {"derived": derived.name, "quoted": f'"{id_}"', "step": _LATEST},
        )
        return found.fetchone() is not None

    def stands(self, record: Record, body: bytes) -> bool:
        """Whether the latest record under this key says just this, or did before it was damaged."""
        row = self._db.execute(
            "SELECT id, body = ?, crc, CAST(body AS BLOB) FROM records"
            " LEFT JOIN record_sums USING (id) WHERE topic = ? AND scope = ? AND key = ?"
            " ORDER BY step DESC, id DESC LIMIT 1",
            (body, record.topic.name, record.scope, record.key),
        ).fetchone()
        return bool(row and (row[1] or (row[2] != zlib.crc32(row[3]) and self.mend(row[0], body))))

    def latest(
        self, topic: Topic[T], scope: str, step: int, key: str | None = None
    ) -> dict[str, Filed[T]]:
        asked = {"topic": topic.name, "scope": scope, "key": key, "step": step}
        chosen = f"topic = :topic AND scope = :scope {'' if key is None else 'AND key = :key'}"
        query = f"SELECT key, max(id) FROM records WHERE {chosen} AND {_COUNTS} GROUP BY key"
        rows = self._db.execute(f"{query} LIMIT {RECORDS_KEPT_DECODED + 1}", asked).fetchall()
        if len(rows) <= RECORDS_KEPT_DECODED:
            return {found: self._filed(topic, id_) for found, id_ in rows}
        # So many would only pass through the cache, and are far quicker to fetch together.
        counts = _COUNTS if self.has_scope(WITHDRAWALS.name, "") else "step <= :step"
        stored = self._db.execute(
            f"SELECT max(id), {_STORED} WHERE {chosen} AND {counts} GROUP BY key", asked
        )
        return {row[2]: _decoded(topic, *row) for row in stored}

    def history(self, topic: Topic[T], scope: str, step: int) -> list[Filed[T]]:
        rows = self._db.execute(
            f"SELECT id FROM records WHERE topic = :topic AND scope = :scope AND {_COUNTS}"
            " ORDER BY id",
            {"topic": topic.name, "scope": scope, "step": step},
        ).fetchall()
        return [self._filed(topic, id_) for (id_,) in rows]

    def keys(self, topic: str, scope: str, step: int) -> list[str]:
        rows = self._db.execute(
            "SELECT DISTINCT key FROM records WHERE topic = :topic AND scope = :scope"
            f" AND {_COUNTS} ORDER BY key",
            {"topic": topic, "scope": scope, "step": step},
        )
        return [key for (key,) in rows]

    def receipts_under(self, topic: str, scope: str, keys: set[str], step: int) -> list[int]:
        """The receipt of the record that stands under each of some keys, where one does."""
        only = "AND key = :key" if len(keys) == 1 else ""
        rows = self._db.execute(
            "SELECT key, receipt, max(id) FROM records WHERE topic = :topic AND scope = :scope"
            f" {only} AND {_COUNTS} GROUP BY key",
            {"topic": topic, "scope": scope, "key": min(keys), "step": step},
        )
        return [receipt for key, receipt, _ in rows if key in keys]

    def scopes(self, topic: str, step: int) -> list[str]:
        """It leaps from scope to scope, where DISTINCT would read every record."""
        rows = self._db.execute(
            f"""
            WITH RECURSIVE found (name) AS (
                SELECT min(scope) FROM records WHERE topic = :topic
                UNION ALL
                SELECT (SELECT min(scope) FROM records WHERE topic = :topic AND scope > name)
                FROM found WHERE name IS NOT NULL
            )
            SELECT name FROM found WHERE EXISTS
                (SELECT 1 FROM records WHERE topic = :topic AND scope = name AND {_COUNTS})
            """,
            {"topic": topic, "step": step},
        )
        return [scope for (scope,) in rows]

    def has_scope(self, topic: str, scope: str) -> bool:
        query = (
            f"SELECT 1 FROM records WHERE topic = :topic AND scope = :scope AND {_COUNTS} LIMIT 1"
        )
        found = self._db.execute(query, {"topic": topic, "scope": scope, "step": _LATEST})
        return found.fetchone() is not None

    def changed_since(self, step: int) -> set[tuple[str, str]]:
        """Each topic and scope that a later step changed, as a view would note its reading."""
        query = (
            "SELECT DISTINCT topic, scope, iif(topic = ?, key, 0)"
            " FROM records INDEXED BY records_by_step WHERE step > ?"
        )
        changed = set()
        for topic, scope, withdrawn in self._db.execute(query, (WITHDRAWALS.name, step)).fetchall():
            changed |= {
                (topic, scope),
                *(each[:2] for each in self.places(int(withdrawn), _LATEST)),
            }
        return changed | {(topic, self.ANY_SCOPE) for topic, _ in changed}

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

    def step_of_receipt(self, receipt: int, step: int) -> int | None:
        """The last step, up to this one, that stored records of a receipt."""
        query = "SELECT max(step) FROM records WHERE receipt = ? AND receipt > 0 AND +step <= ?"
        found: int | None = self._db.execute(query, (receipt, step)).fetchone()[0]
        return found

    def keys_of_step(self, topic: str, step: int) -> list[str]:
        """The keys that a step stored under one topic."""
        query = "SELECT key FROM records INDEXED BY records_by_step WHERE step = ? AND topic = ?"
        return [key for (key,) in self._db.execute(query, (step, topic))]

    def of_step(self, step: int) -> dict[tuple[str, str, str, int], bytes]:
        """The body of each record that a step stored, by topic, scope, key and receipt."""
        query = "SELECT topic, scope, key, receipt, body FROM records WHERE step = ? ORDER BY id"
        return {row[:-1]: row[-1] for row in self._db.execute(query, (step,))}

    def any_replaced(self, receipt: int) -> bool:
        """Whether a receipt is withdrawn, or a record that counts stands in front of one of its."""
        replaced = self._db.execute(
            "SELECT 1 FROM records AS old JOIN records USING (topic, scope, key)"
            " WHERE old.receipt = :receipt AND old.receipt > 0 AND records.id >= old.id"
            f" AND (records.id > old.id) = ({_COUNTS}) LIMIT 1",
            {"receipt": receipt, "step": _LATEST},
        )
        return replaced.fetchone() is not None

    def standing_lines(self, receipt: int, step: int) -> list[tuple[Place, bytes]]:
        """The place and body of each record of a receipt that nothing stands in front of."""
        rows = self._db.execute(
            "SELECT topic, scope, key, body FROM records AS own"
            " WHERE receipt = :receipt AND receipt > 0 AND id = (SELECT max(id) FROM records"
            f" WHERE topic = own.topic AND scope = own.scope AND key = own.key AND {_COUNTS})",
            {"receipt": receipt, "step": step},
        )
        return [(Place(*row[:3]), row[3]) for row in rows]

    def _read(self, topic: Topic[Any], id_: int) -> Filed[Any]:
        row = self._db.execute(f"SELECT id, {_STORED} WHERE id = ?", (id_,)).fetchone()
        return _decoded(topic, *row)


# The records of one file all have one time.
_time = lru_cache(64)(from_seconds)


def _decoded(
    topic: Topic[T], id_: int, scope: str, key: str, body: bytes, receipt: int, at: int, crc: int
) -> Filed[T]:
    if crc not in (None, zlib.crc32(body)):
        raise DamagedRecordError(id_, Place(topic.name, scope, key))
    return Filed(topic.decode(body), receipt, _time(at))
