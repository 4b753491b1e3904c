"""Keep a mail that is fetched late from undoing what was received after it.

Files from folders are exempt. They are taken in order, so one that seems older than what stands
shows only that the clock has gone back.
"""

from datetime import datetime

from daemon.core.records import Record
from daemon.core.view import View
from daemon.intake.judging import Verdict
from daemon.intake.reading import Content
from daemon.ledger.receipts import Receipt
from market.calendar.words import time_words


def yield_to_later(verdict: Verdict, content: Content, received_at: datetime, view: View) -> None:
    # A batch of readings is one record, so any later batch of the day may share some of its values.
    coarse = bool(content.kind and content.kind.replaced and not verdict.party)
    later = [_later(record, received_at, view, any_key=coarse) for record in verdict.records]
    if not any(later):
        return
    last = max(filter(None, later), key=lambda receipt: receipt.number)
    named = f"Receipt {last.number}, of {time_words(last.received_at)}, came after this mail"
    if coarse:
        verdict.findings.warn("superseded", f"{named}, and stands where both have a reading.")
    elif verdict.party:
        verdict.findings.fault(
            "superseded", f"{named}, and stands. To replace it, send this again."
        )
        verdict.status, verdict.records = "rejected", []
    else:
        kept = [record for record, by in zip(verdict.records, later, strict=True) if not by]
        counts = f"{len(later) - len(kept):,} of its {len(later):,} values"
        verdict.findings.warn("superseded", f"{named}, so {counts} are not used.")
        verdict.records = kept


def _later(record: Record, received_at: datetime, view: View, *, any_key: bool) -> Receipt | None:
    key = None if any_key else record.key
    standing = view.ledger.records.latest(record.topic, record.scope, view.step, key)
    receipts = (view.receipt(each.receipt) for each in standing.values())
    return next((each for each in receipts if each and each.received_at > received_at), None)
