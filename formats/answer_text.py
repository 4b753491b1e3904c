"""An acknowledgement in words for a person, in which like faults are one line."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime

from formats.words import printable
from market.calendar.periods import local
from market.calendar.words import numbered_words, weekday_words
from market.faults import MOST_LISTED, Fault

# Up to so many messages that differ only in their figures are each given in full.
MOST_ALIKE = 3
MOST_RUNS = 8

_MEANINGS = {
    "accepted": "All of it counts.",
    "rejected": "None of it counts, and it replaces nothing.",
    "duplicate": "It repeats a file that stands.",
    "test": "It passed every check, and its figures are not used.",
}
_LABELS = {"trading_day": "Trading Day", "correct_by": "Deadline for a correction"}
_FIGURE = re.compile(r"-?\d[\d,.:]*")


def answer_text(
    heading: str,
    status: str,
    received_at: datetime,
    understood: Mapping[str, str],
    reasons: Sequence[Fault],
    warnings: Sequence[Fault],
) -> bytes:
    """The text of an answer. What the sender must act on comes first."""
    at = local(received_at)
    opening = [
        f"{heading}: {status}. {_MEANINGS[status]}",
        f"Received at {at:%H:%M:%S} on {weekday_words(at.date())}.",
    ]
    parts = {
        "Faults:": [words for _, words in grouped(reasons)],
        "Warnings:": [words for _, words in grouped(warnings)],
        "It was read as:": [f"{_label(name)}: {words}" for name, words in understood.items()],
    }
    if len(reasons) >= MOST_LISTED:
        parts["Faults:"].append(f"Checking stopped at {MOST_LISTED} faults, so there may be more.")
    lines = opening + [
        line
        for title, items in parts.items()
        if items
        for line in ("", title, *(f"- {item}" for item in items))
    ]
    return "".join(f"{printable(line)}\n" for line in lines).encode()


def grouped(faults: Sequence[Fault], to: str = " to ") -> Iterator[tuple[str, str]]:
    """Each code and sentence. Faults that differ only in their lines and figures share one.

    `to` joins the ends of a run of lines.
    """
    alike: dict[tuple[str, str], dict[str, list[Fault]]] = defaultdict(lambda: defaultdict(list))
    for fault in faults:
        # Two sheets have the same line numbers, and their titles may differ only in a figure.
        sheet = fault.message.partition("': ")[0] if fault.message.startswith("Sheet '") else ""
        alike[fault.code, sheet + _FIGURE.sub("0", fault.message)][fault.message].append(fault)
    for (code, _), by_message in alike.items():
        if len(by_message) <= MOST_ALIKE:
            yield from ((code, _where(same, to) + said) for said, same in by_message.items())
        else:
            every = [fault for same in by_message.values() for fault in same]
            more = f"That is the first of {len(every)} like it."
            yield code, f"{_where(every, to)}{every[0].message} {more}"


def _where(faults: Sequence[Fault], to: str) -> str:
    """The lines of some faults, as "lines 2 to 49: "."""
    if not (lines := [fault.line for fault in faults if fault.line]):
        return ""
    runs = numbered_words("line", lines).replace("-", to).split(", ")
    return ", ".join(runs[:MOST_RUNS]) + (" and others: " if runs[MOST_RUNS:] else ": ")


def _label(name: str) -> str:
    """The words after the first may be an id, which is left as it is."""
    first, space, rest = name.partition(" ")
    return _LABELS.get(name) or first.replace("_", " ").capitalize() + space + rest
