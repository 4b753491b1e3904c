"""The operator's decisions. Each comes as a file, so it is archived and replayed like any other."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any

from daemon.core.duties import Document, Duty, Outcome, Stage
from daemon.core.kinds import Admission, table_kind
from daemon.core.view import View
from daemon.ledger.receipts import Receipt
from daemon.ledger.topics import Record, Topic
from daemon.subjects.forms.topics import DECISIONS, FORMS
from daemon.subjects.interconnectors.topics import ALLOCATION, ASSIGNMENTS, NOMINATIONS
from formats.trading import decisions as files
from market.calendar.words import day_words
from market.faults import FaultError
from market.trading.decisions import Decision, require_still_to_come
from market.trading.forms import ImportNomination, SupplementalEnergyBid, TradeNotification

# Those that feed the 16:00 allocation.
ALLOCATED: list[Topic[Any]] = [NOMINATIONS, ASSIGNMENTS, FORMS[TradeNotification]]
REJECTABLE: list[Topic[Any]] = [NOMINATIONS, *FORMS.values()]
AFTER_ALLOCATION = {
    "accept-late": "No allocated trade changes, and a new one gets only the room that is left",
    "reject": "No other trade rises, and any that needed this one as a counterflow are cut",
}


def _admit(decisions: list[Decision], admission: Admission) -> Iterator[Record]:
    for decision in decisions:
        receipt = admission.view.receipt(decision.receipt)
        if receipt is None:
            raise FaultError("bad_receipt", f"There is no receipt {decision.receipt}.")
        if decision.action == "accept-late":
            records = _consent(receipt, admission)
            yield from (replace(record, receipt=receipt.number) for record in records)
        else:
            records = _rejection(decision, receipt, admission)
        for day in sorted({_day(record) for record in records if record.topic in ALLOCATED}):
            _warn_if_allocated(day, decision, admission)
        for day in sorted(set(map(_day, records))):
            cuts = decision.action == "reject" and _has_binding_transit(records, day, admission)
            if cuts:
                message = "The North–South trade that was to carry its transit is cut (ISC 12.4.2)."
                admission.findings.warn("transit_curtailed", message)
            yield DECISIONS.record(day, str(receipt.number), decision._replace(cuts_transit=cuts))


def _has_binding_transit(records: list[Record], day: date, admission: Admission) -> bool:
    forms = (each.value for each in records if _day(each) == day)
    imports = (form for form in forms if isinstance(form, ImportNomination))
    is_binding = admission.received_at > admission.view.config.timetable(day).ians_gate
    return is_binding and any(f.interconnector == "moyle" and any(f.transit) for f in imports)


def _day(record: Record) -> date:
    return date.fromisoformat(record.scope)


def _consent(receipt: Receipt, admission: Admission) -> list[Record]:
    """Make every check of a late file afresh, and give the records that now count (ISC 9.1)."""
    view, number = admission.view, receipt.number
    if {fault.code for fault in receipt.reasons} != {"late"}:
        raise FaultError("bad_receipt", f"Receipt {number} was not rejected for lateness alone.")
    earlier = (d.value for at in view.brought_by(number) for d in view.history(DECISIONS, at.scope))
    if any(each.action == "accept-late" and each.receipt == number for each in earlier):
        raise FaultError("bad_receipt", f"Receipt {number} has consent already.")
    records = admission.reconsider(receipt)
    for record in records:
        if admission.received_at >= view.config.timetable(day := _day(record)).start:
            message = f"{day_words(day)} has started, so its data can no longer change (ISC 9.1)."
            raise FaultError("late", message)
        standing = view.record(record.topic, record.scope, record.key)
        if standing and standing.receipt > number:
            message = f"Receipt {standing.receipt} came after receipt {number}, and stands."
            raise FaultError("stale_version", message)
    return records


def _rejection(decision: Decision, receipt: Receipt, admission: Admission) -> list[Record]:
    """Check a rejection, and give the records that it bears on (ISC 10.2)."""
    view, records = admission.view, []
    for _, scope, key in view.brought_by(receipt.number):
        for topic in REJECTABLE:
            filed = view.record(topic, scope, key)
            if filed and filed.receipt == receipt.number:
                records.append(topic.record(scope, key, filed.value))
    if not records:
        raise FaultError("bad_receipt", f"Receipt {receipt.number} is no nomination that stands.")
    if decision.periods and all(isinstance(r.value, SupplementalEnergyBid) for r in records):
        raise FaultError("bad_period", "A bid is for the whole day, so give no periods (ISC 8.2).")
    for day in sorted(set(map(_day, records))):
        require_still_to_come(decision.periods, day, admission.received_at)
    return records


def _warn_if_allocated(day: date, decision: Decision, admission: Admission) -> None:
    if admission.view.keys(ALLOCATION, day):
        message = (
            f"{day_words(day)} is allocated. {AFTER_ALLOCATION[decision.action]} (AP06 5.3, 8)."
        )
        admission.findings.warn("already_allocated", message)


def _tell_parties(view: View, scope: str) -> Outcome:
    day, by_party = date.fromisoformat(scope), defaultdict(list)
    for decision in view.history(DECISIONS, day):
        if (receipt := view.receipt(decision.value.receipt)) and receipt.party:
            by_party[receipt.party].append((decision, receipt.file))
    told = sorted(by_party.keys() | view.issued_to("DECISIONS", day))
    return Outcome(
        [Document("DECISIONS", p, day, files.decisions_notice(day, by_party[p])) for p in told]
    )


KIND = table_kind("decision", files.TABLE, files.read, _admit, urgent=True)
DUTY = Duty(name="decisions", stage=Stage.CAPACITY, run=_tell_parties, started_by=[DECISIONS])
