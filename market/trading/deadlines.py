"""ISC 9.1: changes are free until a gate, need consent after it, and end when the day starts."""

from datetime import date, datetime

from market.calendar.periods import trading_day_at
from market.calendar.timetable import Timetable
from market.calendar.words import day_words, time_words, weekday_words
from market.faults import Findings


def check_ians_gate(timetable: Timetable, received_at: datetime, findings: Findings) -> None:
    """Refuse a file that came after the gate for North–South trades (AP06 5.2)."""
    _check(timetable, timetable.ians_gate, "AP06 5.2", received_at, findings)


def check_gate_closure(timetable: Timetable, received_at: datetime, findings: Findings) -> None:
    """Refuse a file that came after Gate Closure (ISC 4.1)."""
    _check(timetable, timetable.gate_closure, "ISC 4.1, 9.1", received_at, findings)


def check_not_early(day: date, received_at: datetime, days: int, findings: Findings) -> None:
    """Warn of a file for a day so far off that its date is probably a slip. No rule bars it."""
    if (ahead := (day - trading_day_at(received_at)).days) > days:
        message = (
            f"This is for {weekday_words(day)}, which is {ahead:,} days away. If that is wrong, "
            "send it again for the right day, and a file of zeros for this one (ISC 9.2)."
        )
        findings.warn("far_ahead", message)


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
