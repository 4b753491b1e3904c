"""What a GB file was taken to say, in a line or two for its acknowledgement."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from formats.words import counted, some
from market.calendar.words import day_words, period_words
from market.exact import Exact, rounded
from market.faults import Findings

MOST_DAYS_NAMED = 7


def days_in_words(whens: Iterable[tuple[date, int | None]]) -> str:
    """The Settlement Days and their periods, as in `Thursday 1 Apr 2021 (periods 1-48)`."""
    periods: dict[date, list[int]] = defaultdict(list)
    for day, period in set(whens):
        periods[day] += [period] if period else []
    named = [
        f"{day:%A} {day_words(day)}" + (f" ({period_words(own)})" if own else "")
        for day, own in sorted(periods.items())
    ]
    return some(named, MOST_DAYS_NAMED)


def mwh_words(volume: Exact) -> str:
    """A volume, as in `1,234.500 MWh`."""
    return f"{rounded(volume, 3):,} MWh"


def note(
    findings: Findings,
    whens: Iterable[tuple[date, int | None]],
    *counts: tuple[int, str],
    mwh: str = "",
) -> None:
    """Note a file's days, and what it holds: each count with its noun, and any total."""
    if days := days_in_words(whens):
        findings.understood["settlement_days"] = days
    held = ", ".join(counted(count, noun) for count, noun in counts if count)
    if held:
        findings.understood["read"] = f"{held}: {mwh}" if mwh else held
