"""The agenda: which duties are out of date, and when the others are next due."""

import sqlite3
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import NamedTuple

from daemon.ledger.schema import from_seconds, to_seconds

AT_ONCE = 0
# Also due at once, but with no deadline ahead: a finished day, after a change of configuration.
FOR_REVIEW = 1


class Task(NamedTuple):
    """A duty for one scope."""

    duty: str
    scope: str


class Agenda:
    """The tasks that have been started, when each is due, and what each last read."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db

    def start(self, task: Task, stage: int) -> None:
        self._db.execute(
            "INSERT OR IGNORE INTO agenda (duty, scope, stage, due_at) VALUES (?, ?, ?, ?)",
            (*task, stage, AT_ONCE),
        )

    def outdate_all(self) -> None:
        query = "UPDATE agenda SET due_at = iif(ifnull(due_at, :review) = :review, :review, :now)"
        self._db.execute(query, {"review": FOR_REVIEW, "now": AT_ONCE})

    def review(self, tasks: Iterable[Task]) -> None:
        """Have these run again, after a change of configuration."""
        self._db.executemany(
            "UPDATE agenda SET due_at = iif(ifnull(due_at, ?1) = ?1, ?1, ?2)"
            " WHERE duty = ?3 AND scope = ?4",
            ((FOR_REVIEW, AT_ONCE, *task) for task in tasks),
        )

    def outdate_scope(self, scope: str) -> None:
        """Have every task run again that is for this day, or this month or one of its days."""
        query = "UPDATE agenda SET due_at = ?1 WHERE substr(scope, 1, length(?2)) = ?2"
        self._db.execute(query, (AT_ONCE, scope))

    def tasks(self) -> dict[Task, bool]:
        """Every task in order of stage, and whether it is waiting for a deadline."""
        rows = self._db.execute(
            "SELECT duty, scope, deadline FROM agenda ORDER BY stage, scope, duty"
        )
        return {Task(duty, scope): bool(deadline) for duty, scope, deadline in rows}

    def readers(self, topic: str, scope: str) -> list[Task]:
        """The tasks that read this when they last ran."""
        query = "SELECT duty, scope FROM reads WHERE topic = ? AND topic_scope = ?"
        return list(map(Task._make, self._db.execute(query, (topic, scope))))

    def earliest_read(self, task: Task) -> str | None:
        """The first day or month whose records a task read when it last ran."""
        (scope,) = self._db.execute(
            "SELECT min(topic_scope) FROM reads WHERE duty = ? AND scope = ?"
            " AND topic_scope GLOB '[12][0-9][0-9][0-9]-[01][0-9]*'",
            task,
        ).fetchone()
        return str(scope) if scope else None

    def released(self, task: Task) -> tuple[int, datetime] | None:
        """The step and time at which an earlier release left a task up to date, if it did."""
        query = "SELECT step, ran_at FROM released WHERE duty = ? AND scope = ?"
        row = self._db.execute(query, task).fetchone()
        return (row[0], from_seconds(row[1])) if row else None

    def rewind(self, now: datetime) -> None:
        """Have the tasks run again that last ran by a clock that was ahead."""
        query = "UPDATE agenda SET ran_at = ?1, due_at = ?2 WHERE ran_at > ?1"
        self._db.execute(query, (to_seconds(now), AT_ONCE))

    def outdate_duty(self, duty: str) -> None:
        self._db.execute("UPDATE agenda SET due_at = ? WHERE duty = ?", (AT_ONCE, duty))

    def outdate_readers(self, topic: str, scope: str) -> None:
        self._db.execute(
            "UPDATE agenda SET due_at = ? WHERE (duty, scope) IN"
            " (SELECT duty, scope FROM reads WHERE topic = ? AND topic_scope = ?)",
            (AT_ONCE, topic, scope),
        )

    def due(self, by: datetime, limit: int = -1, barred: Iterable[int] = ()) -> Iterator[Task]:
        """In the order of their stages, and within one those with a deadline first."""
        rows = self._db.execute(
            "SELECT duty, scope FROM agenda INDEXED BY agenda_by_time WHERE due_at <= ?"
            f" AND stage NOT IN ({', '.join(str(int(stage)) for stage in barred)})"
            " ORDER BY stage, due_at = ?, due_at = ?, scope, duty LIMIT ?",
            (to_seconds(by), FOR_REVIEW, AT_ONCE, limit),
        ).fetchall()
        return map(Task._make, rows)

    def last_unmet_deadline(self, by: datetime, before_stage: int) -> datetime | None:
        return max(self.unmet_deadlines(by, before_stage).values(), default=None)

    def unmet_deadlines(self, by: datetime, before_stage: int) -> dict[Task, datetime]:
        """The tasks whose deadlines have passed, and which have not run since."""
        rows = self._db.execute(
            "SELECT duty, scope, deadline FROM agenda INDEXED BY agenda_by_time"
            " WHERE due_at <= :by AND deadline <= :by AND stage < :stage",
            {"by": to_seconds(by), "stage": before_stage},
        )
        return {Task(duty, scope): from_seconds(at) for duty, scope, at in rows}

    def next_due(self, after: datetime) -> datetime | None:
        query = "SELECT min(due_at) FROM agenda WHERE due_at > ?"
        (seconds,) = self._db.execute(query, (to_seconds(after),)).fetchone()
        return from_seconds(seconds) if seconds else None

    def last_ran(self, task: Task) -> datetime:
        query = "SELECT ran_at FROM agenda WHERE duty = ? AND scope = ?"
        return from_seconds(self._db.execute(query, task).fetchone()[0])

    def done(
        self, task: Task, at: datetime, again: datetime | None, reads: Iterable[tuple[str, str]]
    ) -> None:
        deadline = again and to_seconds(again)
        self._db.execute(
            "UPDATE agenda SET ran_at = ?, due_at = ?, deadline = ? WHERE duty = ? AND scope = ?",
            (to_seconds(at), deadline, deadline, *task),
        )
        self._db.execute("DELETE FROM reads WHERE duty = ? AND scope = ?", task)
        self._db.executemany("INSERT INTO reads VALUES (?, ?, ?, ?)", (r + task for r in reads))
