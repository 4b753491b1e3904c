"""The operator's decisions. Each comes as a file, so it is archived and replayed like any other."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from daemon.core.duties import Document, Duty, Outcome, Stage
from daemon.core.kinds import Admission, Kind, format_reader
from daemon.core.records import Record
from daemon.core.view import View
from daemon.ledger.receipts import Receipt
from daemon.trading.topics import DECISIONS, FORMS
from formats.trading import decisions as files
from market.calendar.periods import periods
from market.calendar.words import day_words
from market.faults import FaultError
from market.trading.decisions import Decision

NOMINATION_KINDS = {"ians", *(topic.name for topic in FORMS.values())}


def _admit(decisions: list[Decision], admission: Admission) -> Iterator[Record]:
    for decision in decisions:
        receipt = admission.view.receipt(decision.receipt)
        if receipt is None or receipt.day is None:
            raise FaultError("bad_receipt", f"Receipt {decision.receipt} is not Trading Data.")
        if decision.action == "accept-late":
            yield from _consent(receipt, receipt.day, admission)
        else:
            _check_rejection(decision, receipt, receipt.day, admission)
        yield DECISIONS.record(receipt.day, str(receipt.number), decision)


def _consent(receipt: Receipt, day: date, admission: Admission) -> Iterator[Record]:
    """ISC 9.1. Every other check is made afresh."""
    view = admission.view
    if {fault.code for fault in receipt.reasons} != {"late"}:
        message = f"Receipt {receipt.number} was not rejected for lateness alone."
        raise FaultError("bad_receipt", message)
    if _stands(receipt, view):
        raise FaultError("bad_receipt", f"Receipt {receipt.number} has consent already.")
    if admission.received_at >= view.config.timetable(day).start:
        message = f"{day_words(day)} has started, so its data can no longer change (ISC 9.1)."
        raise FaultError("late", message)
    for record in admission.reconsider(receipt):
        yield replace(record, receipt=receipt.number)


def _check_rejection(decision: Decision, receipt: Receipt, day: date, admission: Admission) -> None:
    """ISC 10.2."""
    view = admission.view
    if receipt.kind not in NOMINATION_KINDS or not _stands(receipt, view):
        raise FaultError("bad_receipt", f"Receipt {receipt.number} is no nomination that stands.")
    if any(not 1 <= period <= len(periods(day)) for period in decision.periods):
        raise FaultError("bad_period", f"{day_words(day)} has periods 1 to {len(periods(day))}.")
    if decision.periods and receipt.kind == "supplemental_energy_bid":
        raise FaultError("bad_period", "A bid is for the whole day, so give no periods (ISC 8.2).")


def _stands(receipt: Receipt, view: View) -> bool:
    records = view.ledger.records
    return bool(records.of_receipt(receipt.number)) and not records.any_replaced(receipt.number)


def _tell_parties(view: View, scope: str) -> Outcome:
    day, by_party = date.fromisoformat(scope), defaultdict(list)
    for decision in view.history(DECISIONS, day):
        if (receipt := view.receipt(decision.value.receipt)) and receipt.party:
            by_party[receipt.party].append((decision, receipt.file))
    return Outcome(
        [Document("DECISIONS", p, day, files.decisions_notice(day, d)) for p, d in by_party.items()]
    )


KIND = Kind(
    name="decision",
    recognise=files.TABLE.recognise,
    read=format_reader(files.read),
    admit=_admit,
    urgent=True,
)
DUTY = Duty(name="decisions", stage=Stage.CAPACITY, run=_tell_parties, started_by=[DECISIONS])
