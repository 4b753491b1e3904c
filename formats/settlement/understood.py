"""What one of the operator's tables was taken to say, in words for its acknowledgement."""

from collections.abc import Iterable, Mapping
from datetime import date
from itertools import islice

from formats.words import counted
from market.calendar.words import day_words
from market.faults import Findings

MOST_TOTALS = 100


def with_weekdays(days: Iterable[date]) -> str:
    """Some days with their weekdays: one, or else how many there are and the two ends."""
    first, *rest = (f"{day:%A} {day_words(day)}" for day in sorted(set(days)))
    return f"{counted(len(rest) + 1, 'day')} from {first} to {rest[-1]}" if rest else first


def note(
    findings: Findings, days: Iterable[date], totals: Mapping[str, str], name: str = "trading_day"
) -> None:
    """Note a table's days under `name`, and the total of each thing that it has rows for."""
    if days := list(days):
        findings.understood[name] = with_weekdays(days)
    for what, words in islice(totals.items(), MOST_TOTALS):
        findings.understood[f"total {what}"] = words
