"""Dates that jump by months or years, and would run on by days if read in another order."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date
from itertools import pairwise

from formats.metering.assumptions import Assumptions
from formats.tables.dates import note_day_first
from formats.tables.sheet import Row
from market.calendar.words import day_words
from market.faults import Findings, quoted

_IN_FIGURES = re.compile(r"\d\d?[-/.]\d\d?[-/.](\d{4}|(?P<short>\d\d))(?!\d)")
_A_MONTH = 28


def check_date_order(days: Mapping[date, str], texts: set[str], assumptions: Assumptions) -> None:
    """Refuse or warn of dates that seem to be out of order. `days` has each one's text."""
    if assumptions.layout.date_order:
        return
    findings = assumptions.findings
    # A month that is named cannot be mistaken.
    days = {day: text for day, text in days.items() if not re.search(r"[A-Za-z]{3}", text[:9])}
    read = list(days)
    written = {day: _IN_FIGURES.match(text) for day, text in days.items()}
    others = {
        "its month and day swapped": [_swapped(day) for day in read],
        "its year first": [
            _year_first(day) if found and found["short"] else day for day, found in written.items()
        ],
    }
    for order, other in others.items():
        if _is_likelier(other, read) or _is_likelier(sorted(other), sorted(read)):
            day, meant = next(pair for pair in zip(read, other, strict=True) if pair[0] != pair[1])
            # Dates that give their year first in a text file are not in doubt of themselves.
            is_sure = len(read) > 2 and (any(written.values()) or not assumptions.sheet.text_file)
            (findings.fault if is_sure else findings.warn)(
                "date_order",
                f"The dates jump by months, but run on by days if {quoted(days[day])} has {order}, "
                f"and is {day_words(meant)} and not {day_words(day)}. A spreadsheet may have "
                "changed them. Send the original file, write the dates as YYYY-MM-DD, or set "
                "`date_order` in a layout.",
            )
            break
    noted = Findings()
    note_day_first([Row(0, tuple(sorted(texts)))], noted)
    for code, message, _ in noted.warnings:
        findings.warn(code, message)


def _is_likelier(other: Sequence[date], read: Sequence[date]) -> bool:
    """Whether the other days nearly all follow on, where those that were read jump."""
    jumps = sum(abs((later - earlier).days) >= _A_MONTH for earlier, later in pairwise(read))
    steps = [abs((later - earlier).days) for earlier, later in pairwise(other)]
    # A weekend may be left out.
    return jumps > 0 and 3 * sum(step > 3 for step in steps) < jumps and 1 in steps


def _swapped(day: date) -> date:
    return date(day.year, day.day, day.month) if day.day <= 12 else day


def _year_first(day: date) -> date:
    with suppress(ValueError):
        return date(2000 + day.day, day.month, day.year % 100)
    return day
