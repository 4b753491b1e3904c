"""What the formats share: the row that each gives for a reading, and a file's lines."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from formats.tables.delimited import text_of
from formats.tables.sheet import too_many_rows
from formats.tables.text import tidy
from market.faults import FaultError

HEADINGS = ("MPAN", "Start", "Unit", "Channel", "Status", "Value")
LONGEST_LINE = 2_000


class Reading(NamedTuple):
    """A reading's line, and then its cells under `HEADINGS`."""

    line: int
    meter: str
    start: str
    unit: str
    channel: str
    status: str
    value: str


def lines_of(path: Path, most: int) -> Iterator[tuple[int, str]]:
    """Each line that is not blank, with its number."""
    with text_of(path) as stream:
        for number, line in enumerate(iter(lambda: stream.readline(LONGEST_LINE + 1), ""), start=1):
            if number > most:
                raise too_many_rows(most)
            if len(line) > LONGEST_LINE:
                message = f"This line is over {LONGEST_LINE:,} characters long."
                raise FaultError("too_large", message, number)
            if text := tidy(line):
                yield number, text
