"""Issued files. Each is committed here, whole, before it appears in an outbox."""

import errno
import hashlib
import sqlite3
import zlib
from contextlib import suppress
from typing import NamedTuple


class Series(NamedTuple):
    """The files that are versions of one another."""

    kind: str
    party: str
    scope: str
    extension: str

    @property
    def key(self) -> str:
        """Its key in `RESERVED`, which can also be told from the name of any version."""
        return f"{self.kind}/{self.party}/{self.scope.replace('-', '')}/{self.extension}"

    def file_name(self, version: int) -> str:
        """The name of one version of a duty's file."""
        stamp = self.scope.replace("-", "")
        return f"{self.kind}_{version:03}_{self.party}_{stamp}.{self.extension}"


class Issue(NamedTuple):
    """One version of one issued file."""

    id: int
    step: int
    kind: str
    party: str
    scope: str
    extension: str
    version: int
    name: str
    # The digest of what must change for there to be a new version.
    figures: str
    sha256: str

    @property
    def series(self) -> Series:
        return Series(self.kind, self.party, self.scope, self.extension)


class Issues:
    """The files that have been issued, and which of them are yet to be published."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db

    def add(
        self, step: int, series: Series, version: int, name: str, figures: str, content: bytes
    ) -> None:
        id_ = self._db.execute(
            "INSERT INTO issues VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (step, *series, version, name, figures, hashlib.sha256(content).hexdigest()),
        ).lastrowid
        self._db.execute("INSERT INTO contents VALUES (?, ?)", (id_, zlib.compress(content, 1)))
        self._db.execute("INSERT INTO unpublished (issue) VALUES (?)", (id_,))

    def latest(self, series: Series) -> Issue | None:
        where = "kind = ? AND party = ? AND scope = ? AND extension = ? ORDER BY version DESC"
        return next(iter(self._select(f"{where} LIMIT 1", *series)), None)

    def version_before(self, issue: Issue) -> int:
        """The number of the last stored version before this one, or 0."""
        query = (
            "SELECT max(version) FROM issues"
            " WHERE kind = ? AND party = ? AND scope = ? AND extension = ? AND version < ?"
        )
        return self._db.execute(query, (*issue.series, issue.version)).fetchone()[0] or 0

    def last_issued(self, series: Series, step: int) -> int:
        """The last step, up to this one, that issued a version of a series, or 0."""
        where = "kind = ? AND party = ? AND scope = ? AND extension = ? AND step <= ?"
        return max((each.step for each in self._select(where, *series, step)), default=0)

    def any_since(self, step: int) -> bool:
        """Whether a later step has issued anything but acknowledgements and manifests."""
        return bool(self._select("step > ? AND kind NOT IN ('ACK', 'MANIFEST') LIMIT 1", step))

    def named(self, name: str) -> Issue | None:
        return next(iter(self._select("name = ?", name)), None)

    def of_step(self, step: int) -> list[Issue]:
        return self._select("step = ? ORDER BY id", step)

    def of_scope(self, scope: str) -> list[Issue]:
        return self._select("scope = ? ORDER BY id", scope)

    def search(self, *, kind: str | None, party: str | None, scope: str | None) -> list[Issue]:
        """Those that match all that is given, oldest first."""
        given = {"kind = ?": kind, "party = ?": party, "scope = ?": scope}
        used = {clause: value for clause, value in given.items() if value}
        return self._select(f"{' AND '.join(used) or '1'} ORDER BY id", *used.values())

    def newest(self, limit: int) -> list[Issue]:
        """The latest but for acknowledgements and manifests, oldest first."""
        return self._select("kind NOT IN ('ACK', 'MANIFEST') ORDER BY id DESC LIMIT ?", limit)[::-1]

    def content(self, issue: Issue) -> bytes:
        """An issued file's bytes. Raises `OSError` unless they have the hash that they had."""
        query = "SELECT zlib FROM contents WHERE issue = ?"
        with suppress(zlib.error, TypeError):
            content = zlib.decompress(self._db.execute(query, (issue.id,)).fetchone()[0])
            if hashlib.sha256(content).hexdigest() == issue.sha256:
                return content
        raise OSError(errno.EIO, f"The ledger's copy of {issue.name} is damaged")

    def after(self, id_: int) -> list[Issue]:
        """Every file that was issued after this one, in order."""
        return self._select("id > ? ORDER BY id", id_)

    def after_last(self, kind: str) -> list[Issue]:
        """Every file that was issued after the last of a kind, in order."""
        last = self._select("+kind = ? ORDER BY id DESC LIMIT 1", kind)
        return self.after(last[0].id if last else 0)

    def names(self) -> set[str]:
        """The name of every file that has been issued."""
        return {name for (name,) in self._db.execute("SELECT name FROM issues")}

    def last_id(self) -> int:
        return self._db.execute("SELECT max(id) FROM issues").fetchone()[0] or 0

    def unpublished(self, *, staged: bool) -> list[Issue]:
        where = "id IN (SELECT issue FROM unpublished WHERE staged = ?) ORDER BY id"
        return self._select(where, staged)

    def all_published(self, step: int) -> bool:
        return not self._select("step = ? AND id IN (SELECT issue FROM unpublished)", step)

    def mark_staged(self, issue: Issue) -> None:
        self._db.execute("UPDATE unpublished SET staged = 1 WHERE issue = ?", (issue.id,))

    def unstage_all(self) -> None:
        """For a copy of the ledger, in which a missing staged file would pass for published."""
        self._db.execute("UPDATE unpublished SET staged = 0")

    def mark_published(self, issue: Issue) -> None:
        self._db.execute("DELETE FROM unpublished WHERE issue = ?", (issue.id,))

    def _select(self, where: str, *values: object) -> list[Issue]:
        return [Issue(*r) for r in self._db.execute(f"SELECT * FROM issues WHERE {where}", values)]
