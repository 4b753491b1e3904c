"""Issue each of a duty's bills, or hold it as a draft until it is approved."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from datetime import time

from daemon.core.duties import Bill, Outcome
from daemon.core.view import View
from daemon.ledger.alarms import Alarm
from daemon.subjects.controls.settings import CONTROLS, Controls
from daemon.subjects.controls.topics import APPROVALS, FLAGS, HELD, Held, Pending, id_for
from formats.controls import large_change
from formats.words import some
from market.calendar.months import Month
from market.calendar.periods import instant, local
from market.calendar.words import day_words
from market.controls import NOTHING, Flag, changes


def key_of(bill: Bill) -> str:
    """The key under which a bill waits."""
    return f"{bill.account.party}/{bill.name}"


def issue_or_hold(view: View, place: str, outcome: Outcome) -> None:
    """Add to an outcome what its bills come to. `place` is the duty and its scope."""
    controls, held = view.config[CONTROLS], []
    before = {key: each.value for key, each in view.untracked().records(HELD, place).items()}
    after = {key: replace(each, waits=False) for key, each in before.items()}
    for bill in outcome.bills:
        if controls:
            draft = _draft(view, bill, controls, before.get(key := key_of(bill)))
            if not (view.record(APPROVALS, place, draft.pending.id) or _is_small(draft, controls)):
                after[key] = draft
                held.append(bill)
                continue
        bill.issue(outcome)
    outcome.records += (HELD.record(place, key, each) for key, each in after.items())
    if controls and held:
        _remind(view, held, controls, outcome)


def _draft(view: View, bill: Bill, controls: Controls, last: Held | None) -> Held:
    flags = (*_flags_of_files(view, bill), *_large_change(bill, controls), *bill.flags())
    # A flag that comes later must be seen, but one that is confirmed need not be seen again.
    is_seen = last is not None and {*flags} <= {*last.pending.flags}
    figures = hashlib.sha256(
        f"{bill.account} {bill.name} {bill.before}".encode() + bill.figures
    ).hexdigest()
    pending = Pending(
        id=id_for(figures, last if is_seen else last and replace(last, waits=False)),
        kind="statement",
        summary=bill.name if bill.before is None else f"corrected {bill.name}",
        changes=tuple(changes(bill.account, bill.before or {}, bill.after)),
        flags=flags,
        details=tuple(bill.causes()),
    )
    return Held(pending, figures)


def _is_small(draft: Held, controls: Controls) -> bool:
    """Charges and payments go on separate invoices, so neither hides the other."""
    moves = [each.after - each.before for each in draft.pending.changes]
    size = max(sum(m for m in moves if m > 0), -sum(m for m in moves if m < 0))
    return (
        bool(controls.approve_above_pounds)
        and size <= controls.approve_above_pounds
        and not draft.pending.flags
    )


def _flags_of_files(view: View, bill: Bill) -> Iterator[Flag]:
    if bill.name == "statement":
        for filed in view.records(FLAGS, bill.account.month).values():
            if (
                (each := filed.value)
                and each.step > bill.since
                and bill.account.party in (each.parties or bill.account)
            ):
                yield each.flag


def _large_change(bill: Bill, controls: Controls) -> Iterator[Flag]:
    if bill.before is not None:
        before, after = (sum(each.values(), NOTHING) for each in (bill.before, bill.after))
        if controls.between_versions.are_passed(before, after):
            yield large_change(bill.account, before, after, "what was billed")


def _remind(view: View, held: list[Bill], controls: Controls, outcome: Outcome) -> None:
    month, calendar = Month.named(held[0].account.month), view.config.calendars.northern_ireland
    due = local(view.config.timetable(month.last).statement_due).date()
    outcome.again_at.append(
        since := instant(calendar.before(due, controls.alarm_business_days), time.min)
    )
    if view.now >= since:
        names = " and ".join(sorted({bill.name for bill in held}))
        parties = some(sorted({bill.account.party for bill in held}))
        message = (
            f"The {names} for {month.words} of {parties} waits for approval. The month's bills are "
            f"due on {day_words(due)}. `tieline pending` shows it."
        )
        outcome.alarms.append(Alarm("approval_needed", message))
