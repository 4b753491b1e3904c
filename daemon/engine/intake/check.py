"""Stage 4: decide who may send a file, whether it is new, and whether the market admits it."""

from dataclasses import dataclass, field
from datetime import date, datetime
from functools import partial

from daemon.config.site import OPERATOR
from daemon.core.errors import raise_unless_a_crash
from daemon.core.kinds import Admission
from daemon.core.logs import log
from daemon.core.view import View
from daemon.engine.intake.parse import Content, Item, Submission, naming_sheet, read_file
from daemon.engine.intake.replaced import replaced_by
from daemon.engine.intake.unpack import CRASHED
from daemon.ledger.archive import Archive
from daemon.ledger.receipts import Origin, Receipt, Status
from daemon.ledger.records import DamagedRecordError
from daemon.ledger.topics import WITHDRAWALS, Record
from market.calendar.words import day_words, numbered_words, time_words
from market.faults import FaultError, Findings, quoted
from market.trading.spelling import did_you_mean


@dataclass
class Verdict:
    """What becomes of one file, and the records that it brings if it is accepted."""

    status: Status
    sender: str
    findings: Findings
    party: str | None = None
    day: date | None = None
    records: list[Record] = field(default_factory=list)
    # Each record as it will be stored.
    bodies: list[bytes] = field(default_factory=list)


def verdict_on(item: Item, origin: Origin, view: View) -> Verdict:
    """Decide an item's status. A check that crashes on it gives a refusal like any other."""
    try:
        verdict = judge(item.content, item.sha256, item.senders, origin.received_at, view)
        if origin.channel == "mailbox":
            yield_to_later(verdict, item.content, origin.received_at, view)
        note_replaced(verdict, view)
        verdict.bodies = [record.topic.encode(record.value) for record in verdict.records]
    except DamagedRecordError:
        raise
    except BaseException as error:
        raise_unless_a_crash(error)
        log().exception("reader_crashed", file=item.name, sha256=item.sha256)
        return Verdict("rejected", item.senders[0], Findings([CRASHED]))
    return verdict


def note_replaced(verdict: Verdict, view: View) -> None:
    """Add to what was understood the earlier files that an accepted one replaces."""
    if replaced := replaced_by(verdict.records, verdict.sender, view):
        # A kind whose records are batches of values may have said so more exactly.
        verdict.findings.understood.setdefault("replaces", replaced)


def judge(
    content: Content,
    sha256: str | None,
    senders: tuple[str, ...],
    received_at: datetime,
    view: View,
    *,
    consented: bool = False,
) -> Verdict:
    """Check a file against the market. `senders` are whom its folder or address stands for."""
    findings = Findings()
    findings.add(content.findings)
    verdict = Verdict("rejected", senders[0], findings)
    authors = [_author(each, senders, view, verdict) for each in content.submissions]
    # Nothing more is checked for a stranger, since each check could tell of another's figures.
    if not authors or None in authors:
        return verdict
    earlier, stands = (None, False) if findings.faults else _earlier_copy(content, sha256, view)
    if earlier and stands:
        message = f"This repeats receipt {earlier.number}, which stands. Nothing has changed."
        findings.warn("duplicate", message)
        verdict.status = "duplicate"
        return verdict
    records: list[Record] = []
    reconsider = partial(_reconsider, view, findings)
    for (kind, value, sheet), party in zip(content.submissions, authors, strict=True):
        admission = Admission(
            view,
            findings,
            verdict.sender,
            party or "",
            received_at,
            consented,
            reconsider,
            records[:],
        )
        with naming_sheet(sheet, findings):
            records += kind.admit(value, admission)
    if not findings.faults and len({(r.topic, r.scope, r.key) for r in records}) < len(records):
        findings.fault("repeated", "Two sheets give the same data. Send only the one that counts.")
    if not findings.faults:
        is_test = any(kind.is_test(value) for kind, value, _ in content.submissions)
        verdict.status, verdict.records = ("test", []) if is_test else ("accepted", records)
        if earlier and not is_test:
            _warn_of_undoing(earlier, verdict, content, view)
    return verdict


def _reconsider(view: View, findings: Findings, receipt: Receipt) -> list[Record]:
    archive = Archive(view.site)
    if trouble := archive.trouble_with(receipt.sha256 or ""):
        raise FaultError(
            "bad_receipt", f"The archive's copy of receipt {receipt.number} is damaged. {trouble}"
        )
    with archive.original(receipt.sha256 or "") as path:
        content = read_file(path, receipt.file, view.config)
    if not all(kind.can_be_consented for kind, _, _ in content.submissions):
        raise FaultError("bad_receipt", f"A late {receipt.kind} cannot be accepted.")
    senders = (receipt.sender,)
    verdict = judge(content, None, senders, receipt.received_at, view, consented=True)
    for code, message, line in verdict.findings.faults:
        findings.fault(code, f"Receipt {receipt.number}: {message}", line)
    return verdict.records


def _author(
    submission: Submission, senders: tuple[str, ...], view: View, verdict: Verdict
) -> str | None:
    """The party that it is from, "" for the operator's kinds, or None if it may not be sent."""
    kind, value, _ = submission
    day = kind.trading_day(value)
    verdict.day = verdict.day or day
    if kind.author is None:
        return ""
    name = kind.author(value)
    party = view.config.register.party_named(name)
    if party is None:
        parties = view.config.register.parties.values()
        own = ((p.id, p.name) for p in parties if OPERATOR in senders or p.id in senders)
        message = f"{quoted(name)} is not a registered party.{did_you_mean(name, own)}"
        verdict.findings.fault("unknown_party", message)
    if OPERATOR not in senders and not (party and party.id in senders):
        message = f"This file says that it is from {quoted(name)}, but {verdict.sender} sent it."
        verdict.findings.fault("wrong_sender", message)
        return None
    if party is None:
        return None
    verdict.party = verdict.party or party.id
    verdict.sender = party.id if party.id in senders else OPERATOR
    if day and day not in party.span:
        message = f"{party.id} is not a party on {day_words(day)} (AP06 3, ISC 2.1)."
        verdict.findings.fault("unknown_party", message)
    return party.id


def _earlier_copy(content: Content, sha256: str | None, view: View) -> tuple[Receipt | None, bool]:
    """The last accepted file with the same bytes, and whether all of its values still stand."""
    kind, value, _ = content.submissions[0]
    for earlier in reversed(view.copies_of(sha256 or "")):
        if keys := [place[1:] for place in view.brought_by(earlier.number)]:
            if _withdrawal_of(earlier, view):
                return earlier, False
            if kind.replaced:
                return earlier, not kind.replaced(value, view, earlier.number, keys)
            return earlier, not view.is_replaced(earlier.number)
    return None, False


def _withdrawal_of(receipt: Receipt, view: View) -> int | None:
    """The receipt of the decision that withdrew it, unless it has had consent since."""
    found = view.record(WITHDRAWALS, "", str(receipt.number))
    decision = found and view.receipt(found.receipt)
    return (
        decision.number
        if decision and decision.step > (view.counted_from(receipt.number) or 0)
        else None
    )


def _warn_of_undoing(earlier: Receipt, verdict: Verdict, content: Content, view: View) -> None:
    """An old file that comes again is as often a slip as a change of mind."""
    batched, later = bool(content.kind and content.kind.in_batches), set()
    for each in verdict.records:
        found = (
            view.records(each.topic, each.scope)
            if batched
            else {"": view.record(each.topic, each.scope, each.key)}
        )
        later |= {
            f.receipt
            for f in found.values()
            if f and f.receipt > earlier.number and (batched or _differs(f.value, each.value))
        }
    same = f"This has the same bytes as receipt {earlier.number}"
    if withdrawal := _withdrawal_of(earlier, view):
        message = f"{same}, which was withdrawn by receipt {withdrawal}. It now counts again."
    elif later:
        undone = numbered_words("receipt", later)
        message = (
            f"{same}, so it undoes what came since in {undone}. If that was right, send it again."
        )
    else:
        return
    verdict.findings.warn("undoes_correction", message)


def _differs(one: object, other: object) -> bool:
    """The same figures on another line are no correction."""
    if isinstance(one, tuple) and isinstance(other, tuple) and hasattr(one, "line"):
        return one._replace(line=0) != other._replace(line=0)  # type: ignore[attr-defined, no-any-return]
    return one != other


def yield_to_later(verdict: Verdict, content: Content, received_at: datetime, view: View) -> None:
    """Keep a mail that is fetched late from undoing what was received after it.

    Files from folders are exempt. They are taken in order, so one that seems older than what stands
    shows only that the clock has gone back.
    """
    # A batch of readings is one record, so any later batch of the day may share some of its values.
    coarse = bool(content.kind and content.kind.in_batches)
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
