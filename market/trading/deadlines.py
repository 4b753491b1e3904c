"""ISC 9.1: changes are free until a gate, need consent after it, and end when the day starts."""

from datetime import datetime

from market.calendar.timetable import Timetable
from market.calendar.words import day_words, time_words
from market.faults import Findings


def check_ians_gate(timetable: Timetable, received_at: datetime, findings: Findings) -> None:
    """Refuse a file that came after the gate for North–South trades (AP06 5.2)."""
    _check(timetable, timetable.ians_gate, "AP06 5.2", received_at, findings)


def check_gate_closure(timetable: Timetable, received_at: datetime, findings: Findings) -> None:
    """Refuse a file that came after Gate Closure (ISC 4.1)."""
    _check(timetable, timetable.gate_closure, "ISC 4.1, 9.1", received_at, findings)


def _check(
    timetable: Timetable, gate: datetime, clause: str, received_at: datetime, findings: Findings
) -> None:
    if received_at > gate:
        message = (
            f"The gate for {day_words(timetable.day)} closed at {time_words(gate)} ({clause})."
        )
        if received_at < timetable.start:
            message += " Until the day starts, the operator may still consent to this file."
        findings.fault("late", message)
