"""Commit an arrival: its receipts, their records and their acknowledgements, all or nothing."""

import hashlib
import json
from datetime import datetime
from typing import Any

from daemon.books import Books
from daemon.config.config import Config
from daemon.core.logs import log
from daemon.intake.judging import Verdict, judge
from daemon.intake.opening import CRASHED, Item
from daemon.intake.superseding import yield_to_later
from daemon.ledger.issues import Series
from daemon.ledger.receipts import Origin, Receipt
from daemon.process.troubles import raise_unless_a_crash
from formats.acknowledgement import acknowledgement_bytes, acknowledgement_name, described
from market.calendar.periods import local
from market.faults import Fault, Findings


def commit_arrival(
    books: Books,
    config: Config,
    identity: str,
    origin: Origin,
    sha256: str | None,
    items: list[Item],
) -> list[Receipt]:
    ledger = books.ledger
    detail = origin._asdict() | {"received_at": origin.received_at.isoformat(), "sha256": sha256}
    with ledger.transaction():
        step = ledger.steps.add(origin.received_at, "arrival", detail)
        ledger.steps.note_arrival(identity, step)
        return [_receive(books, config, step, origin, item) for item in items]


def origin_of(detail: dict[str, Any]) -> Origin:
    """The origin that `commit_arrival` wrote in the journal."""
    received_at = datetime.fromisoformat(detail["received_at"])
    refusal = detail["refusal"] and Fault(*detail["refusal"])
    return Origin(detail["channel"], detail["folder"], detail["name"], received_at, refusal)


def _receive(books: Books, config: Config, step: int, origin: Origin, item: Item) -> Receipt:
    ledger, sha256, at = books.ledger, item.copy.sha256 if item.copy else None, origin.received_at
    try:
        view = books.view(config, at)
        verdict = judge(item.content, sha256, item.senders, at, view)
        if origin.channel == "mailbox":
            yield_to_later(verdict, item.content, at, view)
        records = [(record, record.topic.encode(record.value)) for record in verdict.records]
    except BaseException as error:
        raise_unless_a_crash(error)
        log().exception("reader_crashed", file=item.name, sha256=sha256)
        verdict, records = Verdict("rejected", item.senders[0], Findings([CRASHED])), []
    receipt = receipt_for(item, verdict, ledger.receipts.next_number(), step, at)
    ledger.receipts.add(receipt)
    books.store(records, step, receipt.number, at)
    figures = json.dumps([receipt.file, receipt.sha256, receipt.status])
    ledger.issues.add(
        step,
        Series("ACK", receipt.sender, str(receipt.number), "json"),
        1,
        acknowledgement_name(receipt.number, receipt.file),
        hashlib.sha256(figures.encode()).hexdigest(),
        acknowledgement_bytes(acknowledgement(receipt)),
    )
    return receipt


def receipt_for(item: Item, verdict: Verdict, number: int, step: int, at: datetime) -> Receipt:
    return Receipt(
        number=number,
        step=step,
        received_at=at,
        sender=verdict.sender,
        file=item.name,
        sha256=item.copy.sha256 if item.copy else None,
        kind=item.content.kind.name if item.content.kind else None,
        status=verdict.status,
        party=verdict.party,
        day=verdict.day,
        reasons=tuple(verdict.findings.faults),
        warnings=tuple(verdict.findings.warnings),
        envelope=item.envelope,
    )


def acknowledgement(receipt: Receipt) -> dict[str, Any]:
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
    return fields | {"envelope": receipt.envelope} if receipt.envelope else fields
