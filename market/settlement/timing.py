"""ISC 19.1: who gets a daily statement, and when."""

from collections.abc import Set
from datetime import date, datetime

from market.calendar.timetable import Timetable
from market.trading.register import Register


def participants(register: Register, day: date) -> list[str]:
    """Those who get a statement (ISC 19.1)."""
    return sorted({*register.with_role("supplier", day), *register.with_role("generator", day)})


def is_ripe(timetable: Timetable, now: datetime, *, has_readings: bool) -> bool:
    """Whether a day has ended, and has either a reading or a month's statement due."""
    return now >= timetable.end and (has_readings or now >= timetable.statement_due)


def parties_due(
    register: Register, timetable: Timetable, now: datetime, read: Set[str]
) -> set[str]:
    """Those whose day can be settled. `read` are the suppliers and units that have a reading."""
    due = {register.units[id_].owner if id_ in register.units else id_ for id_ in read}
    if now >= timetable.statement_due:
        due.update(participants(register, timetable.day))
    return due
