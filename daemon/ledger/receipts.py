"""Receipts: one for every file received, whatever became of it."""

import json
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, Literal, NamedTuple, TypeAlias

from daemon.ledger.schema import from_seconds, to_seconds
from daemon.ledger.topics import RESERVED
from market.faults import Fault

Status: TypeAlias = Literal["accepted", "rejected", "duplicate", "test"]


class Origin(NamedTuple):
    """How something reached the site."""

    channel: Literal["folder", "mailbox"]
    # The folder within the inbox, or the party whose address a mail is from. Otherwise empty.
    folder: str
    name: str
    received_at: datetime
    # Why the channel will not have it read at all.
    refusal: Fault | None = None


@dataclass(frozen=True, kw_only=True)
class Receipt:
    """One file that was received, and what became of it."""

    number: int
    step: int
    received_at: datetime
    # Whose outbox gets the acknowledgement.
    sender: str
    file: str
    # None if it was never read.
    sha256: str | None
    kind: str | None
    status: Status
    party: str | None
    day: date | None
    reasons: tuple[Fault, ...]
    warnings: tuple[Fault, ...]
    # The `file`, `sha256` and `from` of the mail or ZIP file that it came in.
    envelope: dict[str, str | None] | None
    # How it was read and what it was taken to say, each under a short name.
    understood: dict[str, str] = field(default_factory=dict)


class Receipts:
    """The receipts, numbered from 1. Only a restore leaves a gap."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db

    def next_number(self) -> int:
        """The number after the last that is stored, or that a restore has reserved."""
        (last,) = self._db.execute(
            "SELECT max(n) FROM (SELECT max(number) AS n FROM receipts UNION"
            " SELECT CAST(body AS INTEGER) FROM records WHERE topic = ? AND scope = 'receipt')",
            (RESERVED.name,),
        ).fetchone()
        return (last or 0) + 1

    def add(self, receipt: Receipt) -> None:
        row = vars(receipt) | {
            "received_at": to_seconds(receipt.received_at),
            "day": receipt.day and receipt.day.isoformat(),
            "reasons": json.dumps(receipt.reasons),
            "warnings": json.dumps(receipt.warnings),
            "envelope": receipt.envelope and json.dumps(receipt.envelope),
        }
        if understood := row.pop("understood"):
            note = receipt.number, json.dumps(understood)
            self._db.execute("INSERT INTO receipt_notes VALUES (?, ?)", note)
        self._db.execute(f"INSERT INTO receipts VALUES (:{', :'.join(row)})", row)

    def get(self, number: int) -> Receipt | None:
        return next(iter(self._select("number = ?", [number])), None)

    def of_step(self, step: int) -> list[Receipt]:
        return self._select("step = ? ORDER BY number", [step])

    def after(self, number: int, limit: int) -> Iterator[Receipt]:
        """The next receipts in order, each read only when it is asked for."""
        query = "SELECT number FROM receipts WHERE number > ? ORDER BY number LIMIT ?"
        numbers = self._db.execute(query, (number, limit)).fetchall()
        return filter(None, (self.get(each) for (each,) in numbers))

    def received_after(self, moment: datetime) -> list[Receipt]:
        found = self._select("received_at > ?", [to_seconds(moment)])
        return sorted(found, key=lambda receipt: receipt.number)

    def with_bytes(self, sha256: str) -> list[Receipt]:
        return self._select("sha256 = ?", [sha256])

    def search(
        self, *, party: str | None, day: date | None, status: str | None, limit: int
    ) -> list[Receipt]:
        """The latest that match, oldest first. A day also finds files that cover several."""
        filters = {
            "? IN (party, sender)": party,
            "? IN (SELECT day UNION SELECT scope FROM records WHERE receipt = number"
            " AND receipt > 0)": day and day.isoformat(),
            "status = ?": status,
        }
        used = {clause: value for clause, value in filters.items() if value}
        where = " AND ".join(used) or "1"
        return self._select(f"{where} ORDER BY number DESC LIMIT ?", [*used.values(), limit])[::-1]

    def _select(self, where: str, values: list[object]) -> list[Receipt]:
        cursor = self._db.execute(
            f"SELECT * FROM receipts LEFT JOIN receipt_notes USING (number) WHERE {where}", values
        )
        names = [column[0] for column in cursor.description]
        return [_receipt(dict(zip(names, row, strict=True))) for row in cursor]


def _receipt(row: dict[str, Any]) -> Receipt:
    row["received_at"] = from_seconds(row["received_at"])
    row["day"] = row["day"] and date.fromisoformat(row["day"])
    row["envelope"] = row["envelope"] and json.loads(row["envelope"])
    row["understood"] = json.loads(row["understood"] or "{}")
    for listed in ("reasons", "warnings"):
        row[listed] = tuple(Fault(*fault) for fault in json.loads(row[listed]))
    return Receipt(**row)
