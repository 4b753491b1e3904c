"""What a line above or below a file's readings says of them."""

import re
from collections.abc import Sequence
from datetime import tzinfo
from typing import NamedTuple

from formats.metering.headings import NAMES, edge_in, meter_column
from formats.metering.layouts import Edge
from formats.metering.words import (
    DIRECTIONS,
    NOTHING,
    UNITS,
    Says,
    is_label,
    is_only_a_label,
    said_by,
    vocabulary,
    words,
)
from formats.metering.zones import zone_in

# When a report was made or what it covers, and a quantity such as a site's 200 kW.
_ASIDES = re.compile(
    r"\d:\d\d(:\d\d)? ?([ap]m)? ?\(?(utc|gmt|bst|cest|cet|z)\b\)?|\d ?[km]?(wh?|wp|va)\b"
    r"|\bexport(ed)? (on|at|by|from|date|time|of|generated|created)\b|^\W*exported\b"
    r"|\b(data|csv|file|report|excel|portal) export\b",
    re.IGNORECASE,
)
_INTERVAL = re.compile(r"(?<!half.)(?<!half)\bhourly|quarter.hour|\b(5|10|15|60).?min", re.I)
_OF_TIMES = vocabulary("time times stamp stamps timestamps zone tz zeit zeitzone zeiten heures")
_OF_PERIODS = _OF_TIMES | vocabulary("period periods interval intervals hh half hour hours")
_OF_FIGURES = vocabulary(
    "total totals sum max maximum min minimum peak capacity average price rate"
)
_ROUTINE = _OF_FIGURES | vocabulary(
    "report reporting download downloaded generated created printed produced prepared run date",
    "dates period from to company customer client account site name address postcode supplier",
    "meter meters serial page rows records count source user version file tariff contract title",
    "interval actual",
    "reference ref id location month year by note notes end copyright confidential",
)
# A line with one of these says something of the figures, and so is never merely routine.
_TELLING = vocabulary(
    "multiply multiplied multiplier divide divided factor scale scaled scaling ratio doubled",
    "halved adjusted losses net negative offset shifted provisional test sample dummy forecast",
    "zone unit units",
)
# What follows such a label is a name, whatever its words.
_OF_A_NAME = NAMES | vocabulary("customer client company account supplier address organisation")
_OF_A_STATEMENT = vocabulary("is are must should shown given values figures times")


class Title(NamedTuple):
    """What one line says."""

    says: Says = NOTHING
    # Whether it is given outright, as by `Units: kW`, and not in passing.
    outright: bool = False
    zone: tzinfo | None = None
    edge: Edge | None = None
    meter: str | None = None
    # False if the line may say something more, which is not understood.
    is_clear: bool = True


def read_title(cells: Sequence[str]) -> Title:
    """Understand a title, a footer or a comment."""
    written = [cell for cell in cells if cell]
    label, *rest = [p for cell in written for p in re.split(r"(?<!\d)[:=]", cell, maxsplit=1)] or [
        ""
    ]
    value = " ".join(rest).strip()
    if len([part for part in rest if part.strip()]) == 1 and meter_column([label]) is not None:
        return Title(meter=value)
    text = _ASIDES.sub(" ", " ".join(written))
    found = set(words(text))
    outright = bool(value) and is_label(label)
    if outright:
        says = said_by(value) if is_only_a_label(value) else said_by(value) & UNITS
    else:
        is_amount = said_by(label) & UNITS and re.fullmatch(r"[\d,. ]+", value)
        is_figure = is_amount or (found & _OF_FIGURES and re.search(r"\d", text))
        says = NOTHING if is_figure else _in_passing(text)
        if _is_a_name(label, rest):
            says &= ~(UNITS | DIRECTIONS)
    zone = zone_in(text) if found & _OF_TIMES or re.search(r"(?i)\b(utc|gmt|cet)\b", text) else None
    # `Period start: 1 Feb` gives the report's dates.
    is_dated = re.search(r"\d{4}|\d[-/]\d", text) or found & {"from", "to", "report"}
    edge = edge_in(text) if found & _OF_PERIODS and not is_dated else None
    understood = ({"unit", "units"} if says else set()) | ({"zone", "offset"} if zone else set())
    is_unused = said_by(text) & (Says.ESTIMATED | Says.EXPORT) & ~says and not _both(text)
    doubtful = found & _TELLING - understood or _INTERVAL.search(text) or is_unused
    is_name = not found or (not value and not found & _OF_A_STATEMENT)
    is_routine = found & _ROUTINE and not {"times", "values", "figures"} & found
    is_known = (
        says or zone or edge or is_name or is_routine or (outright and is_only_a_label(value))
    )
    return Title(says, outright, zone, edge, None, bool(is_known and not doubtful))


def _is_a_name(label: str, rest: Sequence[str]) -> bool:
    """Whether a line gives one name, such as `Customer: KW Holdings`, and nothing after it."""
    parts, found = [part for part in rest if part.strip()], set(words(label))
    is_alone = len(parts) == 1 and not re.search(r"[(\[:=]", parts[0])
    return bool(found) and found <= _OF_A_NAME and is_alone


def _both(text: str) -> bool:
    """Whether it names a file's several channels or explains its marks."""
    return said_by(text) & DIRECTIONS == DIRECTIONS or "actual" in words(text)


def _in_passing(text: str) -> Says:
    """Names have words such as Water and Register in them, so fewer words count in a sentence."""
    said, found = said_by(text), set(words(text))
    says = said & (UNITS | Says.STRANGE)
    if not re.search(r"(?i)\bwatts?\b|[(\[]w[)\]]|\bin w\b", text):
        says &= ~Says.W
    if says.bit_count() > 1 and not says & Says.STRANGE:
        return NOTHING
    if not says and "active" not in found and found & {"reactive", "kvarh", "kvar"}:
        return Says.OTHER
    # `Export data` may be only the name of a button.
    if found & {"active", "energy", "channel", "kwh", "ai", "ae"}:
        says |= NOTHING if _both(text) else said & DIRECTIONS
    return says | (Says.CUMULATIVE if "cumulative" in found and "non" not in found else NOTHING)
