"""The operator's approvals and withdrawals, which are archived and replayed as any file is."""

import re
from collections.abc import Iterator

from daemon.core.kinds import Admission, table_kind
from daemon.core.view import View
from daemon.ledger.receipts import Receipt
from daemon.ledger.topics import REWORKS, WITHDRAWALS, Record
from daemon.subjects.controls.pending import not_pending, waiting
from daemon.subjects.controls.topics import APPROVALS, CONFIRMATIONS
from formats import controls as files
from market.controls import Control
from market.faults import FaultError, quoted

NAME = "control"
# The warnings that are flags on a value.
VALUE_FLAGS = ("unusual_value", "undoes_correction")


def _admit(controls: list[Control], admission: Admission) -> Iterator[Record]:
    view = admission.view
    approvable = {each.pending.id: each for each in waiting(view)}
    for control in controls:
        with admission.findings.at(None):
            if control.action == "withdraw":
                yield from _withdrawal(control, view)
            elif control.action == "confirm":
                yield _confirmation(control, view)
            elif control.action == "rework":
                yield _rework(control)
            elif item := approvable.get(control.target):
                yield from (
                    APPROVALS.record(at, p.id, control) for (at, _), p in item.parts.items()
                )
            else:
                raise FaultError("not_pending", not_pending(control.target))


def _accepted(control: Control, view: View) -> Receipt:
    if not (
        re.fullmatch(r"[0-9]{1,15}", control.target)
        and (found := view.receipt(int(control.target)))
    ):
        raise FaultError("bad_receipt", f"There is no receipt {quoted(control.target)}.")
    if found.status != "accepted":
        what = "a duplicate" if found.status == "duplicate" else "not accepted"
        raise FaultError(
            "bad_receipt", f"Receipt {found.number} was {what}, so it counts for nothing already."
        )
    if view.record(WITHDRAWALS, "", str(found.number)):
        raise FaultError(
            "bad_receipt",
            f"Receipt {found.number} has been withdrawn. To have it count, send the file again.",
        )
    return found


def _withdrawal(control: Control, view: View) -> Iterator[Record]:
    receipt = _accepted(control, view)
    if receipt.party:
        raise FaultError(
            "bad_receipt",
            f"Receipt {receipt.number} is {receipt.party}'s own. The party can correct it, or "
            "`tieline reject` can make it zero (ISC 10.2).",
        )
    if receipt.kind == NAME:
        raise FaultError(
            "bad_receipt",
            f"Receipt {receipt.number} is itself an approval or a withdrawal. To undo one, send "
            "the right file or save the right setting.",
        )
    # A consent brings records under the late file's own receipt, which go with it.
    consented = (int(p.key) for p in view.brought_by(receipt.number) if p.topic == "decision")
    late = {n for n in consented if view.counted_from(n) == receipt.step}
    return (WITHDRAWALS.record("", str(n), control) for n in sorted({receipt.number, *late}))


def _confirmation(control: Control, view: View) -> Record:
    receipt = _accepted(control, view)
    if not receipt.warnings:
        raise FaultError("bad_receipt", f"Receipt {receipt.number} has no flag to confirm.")
    return CONFIRMATIONS.record(str(receipt.number), "", control)


def _rework(control: Control) -> Record:
    if not re.fullmatch(r"[0-9]{4}-(0[1-9]|1[0-2])(-[0-3][0-9])?", control.target):
        message = f"{quoted(control.target)} is no day or month. Write 2005-11-30, or 2005-11."
        raise FaultError("bad_date", message)
    return REWORKS.record(control.target, "", control)


KIND = table_kind(NAME, files.TABLE, files.read, _admit, urgent=True)
