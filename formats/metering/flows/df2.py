"""Stark's DF2, which lists each channel of each meter in turn."""

import re
from collections.abc import Iterator
from datetime import UTC
from functools import lru_cache
from pathlib import Path

from formats.metering.flows.lines import Reading, lines_of
from formats.metering.layouts import Layout
from formats.metering.stamps import read_stamp
from market.calendar.periods import HALF_HOUR
from market.faults import FaultError, quoted

_CHANNELS = {"1": "AI", "2": "AE", "3": "RI", "4": "RE"}
_FIELDS = 4


def understood(layout: Layout) -> dict[str, str]:
    """How the format is read."""
    return {
        "layout": "Stark's DF2, with channel 1 as import and 2 as export",
        "zone": "UTC",
        "stamp": "the end of the half hour",
    }


def readings(path: Path, layout: Layout, most_lines: int) -> Iterator[Reading]:
    """Each reading of a file. The first fault is raised."""
    meter = channel = ""
    for line, text in lines_of(path, most_lines):
        kind, rest = text[:2].upper(), text[2:].strip(" ,\t")
        try:
            if kind == "#O":
                # The name of the outstation may follow the MPAN.
                meter, channel = re.sub(r"^([\d ]{13,})-.*", r"\1", rest), ""
            elif kind == "#S":
                channel = layout.meaning_of(rest) or _channel(rest)
            elif (kind, rest) != ("#F", "2"):
                yield _reading(line, text, meter, channel)
        except FaultError as error:
            raise FaultError(*error.fault[:2], line) from None


def _channel(number: str) -> str:
    if number.lstrip("0") not in _CHANNELS:
        message = f"The channel is {quoted(number)}, which is not 1 to 4."
        raise FaultError("bad_unit", f"{message} Say what it is with `labels` in a layout.")
    return _CHANNELS[number.lstrip("0")]


def _reading(line: int, text: str, meter: str, channel: str) -> Reading:
    fields = [field.strip() for field in text.split(",")]
    if len(fields) != _FIELDS or not fields[-1]:
        message = "This line is not a date, a time, a value and a status. It may be cut short."
        raise FaultError("damaged", message)
    if not (meter and channel):
        raise FaultError("damaged", "No #O and #S lines give this reading's meter and channel.")
    day, clock, value, status = fields
    return Reading(line, meter, _start(day, clock), "kWh", channel, status[-1], value)


@lru_cache(maxsize=50_000)
def _start(day: str, clock: str) -> str:
    end = read_stamp("The time", day, clock)
    return (end.replace(tzinfo=end.tzinfo or UTC) - HALF_HOUR).isoformat()
