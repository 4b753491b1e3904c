"""Stage 5: store an arrival's receipts, records and acknowledgements, all or nothing."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from daemon.engine.books import Books
from daemon.engine.catalogue import DUTIES
from daemon.engine.intake.check import Verdict
from daemon.engine.intake.parse import Item
from daemon.ledger.agenda import Task
from daemon.ledger.issues import Series
from daemon.ledger.receipts import Origin, Receipt
from daemon.subjects.controls import flags
from formats.acknowledgement import acknowledgement_bytes, acknowledgement_name, described
from formats.answer_text import answer_text
from market.calendar.periods import local
from market.faults import Fault


@contextmanager
def arrival_step(books: Books, identity: str, origin: Origin, sha256: str | None) -> Iterator[int]:
    """Open the step and the transaction in which all of an arrival's receipts are stored."""
    ledger = books.ledger
    detail = origin._asdict() | {"received_at": origin.received_at.isoformat(), "sha256": sha256}
    with ledger.transaction():
        step = ledger.steps.add(origin.received_at, "arrival", detail)
        ledger.steps.note_arrival(identity, step)
        yield step
        books.end_step(step, origin.received_at)


def origin_of(detail: dict[str, Any]) -> Origin:
    """The origin that `arrival_step` wrote in the journal."""
    received_at = datetime.fromisoformat(detail["received_at"])
    refusal = detail["refusal"] and Fault(*detail["refusal"])
    return Origin(detail["channel"], detail["folder"], detail["name"], received_at, refusal)


def store(books: Books, step: int, item: Item, verdict: Verdict, at: datetime) -> Receipt:
    """Store an item's receipt, its records and its acknowledgement."""
    ledger = books.ledger
    receipt = receipt_for(item, verdict, ledger.receipts.next_number(), step, at)
    ledger.receipts.add(receipt)
    books.store(zip(verdict.records, verdict.bodies, strict=True), step, receipt.number, at)
    flagged = any(flags.flag_code(each, item.content.kind) for each in receipt.warnings)
    if flagged and receipt.status == "accepted" and not receipt.party:
        ledger.agenda.start(Task(flags.NAME, str(receipt.number)), DUTIES[flags.NAME].stage)
    figures = json.dumps([receipt.file, receipt.sha256, receipt.status])
    answers = {"json": acknowledgement_bytes(acknowledgement(receipt))}
    if books.outbox_settings().text_answers:
        answers["txt"] = _in_words(receipt)
    for extension, content in answers.items():
        ledger.issues.add(
            step,
            Series("ACK", receipt.sender, str(receipt.number), extension),
            1,
            acknowledgement_name(receipt.number, receipt.file, extension),
            hashlib.sha256(figures.encode()).hexdigest(),
            content,
        )
    return receipt


def _in_words(receipt: Receipt) -> bytes:
    return answer_text(
        f"Receipt {receipt.number}, {receipt.file}",
        receipt.status,
        receipt.received_at,
        receipt.understood,
        receipt.reasons,
        receipt.warnings,
    )


def receipt_for(item: Item, verdict: Verdict, number: int, step: int, at: datetime) -> Receipt:
    """The receipt that records a verdict."""
    return Receipt(
        number=number,
        step=step,
        received_at=at,
        sender=verdict.sender,
        file=item.name,
        sha256=item.sha256,
        kind=item.content.kind.name if item.content.kind else None,
        status=verdict.status,
        party=verdict.party,
        day=verdict.day,
        reasons=tuple(verdict.findings.faults),
        warnings=tuple(verdict.findings.warnings),
        envelope=item.envelope,
        understood=verdict.findings.understood,
    )


def acknowledgement(receipt: Receipt) -> dict[str, Any]:
    """The fields of a receipt's acknowledgement."""
    fields = {
        "receipt": receipt.number,
        "file": receipt.file,
        "sha256": receipt.sha256,
        "kind": receipt.kind,
        "received_at": local(receipt.received_at).isoformat(),
        "status": receipt.status,
        "reasons": described(receipt.reasons),
        "warnings": described(receipt.warnings),
    }
    extras = {"envelope": receipt.envelope, "understood": receipt.understood}
    return fields | {name: value for name, value in extras.items() if value}
