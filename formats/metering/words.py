"""What collectors' headings and labels say about a reading."""

import re
from enum import IntFlag, auto
from fractions import Fraction

from formats.tables.cells import heading_key
from market.faults import FaultError, quoted


class Says(IntFlag):
    """What is said of a reading, as bits, so that a million readings need one array."""

    KWH = auto()
    WH = auto()
    MWH = auto()
    KW = auto()
    MW = auto()
    IMPORT = auto()
    EXPORT = auto()
    ESTIMATED = auto()
    # Reactive power, gas and the like, which are passed over.
    OTHER = auto()
    # The dial's running total, which is not a half hour's energy.
    CUMULATIVE = auto()
    # A mark of quality that we do not know.
    UNCLEAR = auto()


NOTHING = Says(0)
UNITS = Says.KWH | Says.WH | Says.MWH | Says.KW | Says.MW
DIRECTIONS = Says.IMPORT | Says.EXPORT
KWH_PER_UNIT = {
    Says.KWH: Fraction(1),
    Says.WH: Fraction(1, 1000),
    Says.MWH: Fraction(1000),
    Says.KW: Fraction(1, 2),
    Says.MW: Fraction(500),
}

# Headings, as `heading_key` gives them. Of several in one file, the earliest here is taken.
METER_HEADINGS = (
    *("mprn", "mpan", "mpancore", "mpr", "m1code1", "msid", "meterpoint", "meterpointid"),
    *("meterpointreference", "meterpointreferencenumber", "mpannumber", "mprnnumber"),
    *("meterid", "meter", "meternumber", "meterno", "meterreference", "meterref", "supplypoint"),
    *("meterserialnumber", "meterserial", "serialnumber"),
)
DATE_HEADINGS = (
    *("tradingday", "tradingdate", "date", "readdate", "readingdate", "consumptiondate"),
    *("settlementdate", "settlementday", "day"),
)
PERIOD_HEADINGS = ("period", "settlementperiod", "periodnumber", "periodno", "sp", "hh", "halfhour")

_UNIT_HEADINGS = {"unit", "units", "uom", "unitofmeasure", "unitofmeasurement"}
_CHANNEL_HEADINGS = {"direction", "channel", "flow", "importexport", "measurementquantity"}
_ESTIMATED_HEADINGS = {"est", "estimate", "estimated", "isestimated"}
_QUALITY_WORDS = {"type", "flag", "status", "quality", "indicator"}

_MEANINGS = {
    Says.KWH: "kwh",
    Says.WH: "wh",
    Says.MWH: "mwh",
    Says.KW: "kw",
    Says.MW: "mw",
    Says.IMPORT: "import imports imported ai",
    Says.EXPORT: "export exports exported ae",
    Says.ESTIMATED: "estimated estimate est substituted substitute interpolated",
    Says.OTHER: "reactive kvarh kvar varh mvarh mvar kva kvah ri re gas water m3",
    Says.CUMULATIVE: "register cumulative",
}
_MEANING = {word: says for says, listed in _MEANINGS.items() for word in listed.split()}
_UNIT = re.compile(
    r"(?:(?<![a-z])|(?=kwh|kvar))(?P<scale>k|m|kilo|mega)?[ _-]?(?P<kind>w|watts?|v ?a ?r)"
    r"(?P<hour>[ _./·-]?(?:h|hrs?|hours?))?(?![a-z])"
)
_ACTUAL = {"", "a", "act", "actual", "n", "no", "false", "0", "ok", "valid", "electricity", "hh"}


def words(text: str) -> list[str]:
    """`ReadDatetime_UTC` as read, datetime, utc. A unit is one word, however it is written."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z]|kW|kVA)", " ", text).casefold()
    return re.findall(r"m3|[a-z]+", _UNIT.sub(_unit_word, text))


def _unit_word(found: re.Match[str]) -> str:
    scale, kind, hour = found.groups("")
    return f" {scale[:1]}{'w' if kind.startswith('w') else 'var'}{'h' if hour else ''} "


def said_by(text: str) -> Says:
    said = NOTHING
    for word in words(text):
        said |= _MEANING.get(word, NOTHING)
    return said


def is_label(heading: str) -> bool:
    """Whether the column describes its row's readings: their unit, direction or quality."""
    key = heading_key(heading)
    if key in _UNIT_HEADINGS | _CHANNEL_HEADINGS | _ESTIMATED_HEADINGS:
        return True
    found = set(words(heading))
    return bool(found & _QUALITY_WORDS) and not found & {"meter", "site", "tariff", "customer"}


def read_label(text: str, heading: str) -> Says:
    key, value, said = heading_key(heading), heading_key(text), said_by(text)
    if key in _UNIT_HEADINGS:
        if text and not said & (UNITS | Says.OTHER):
            raise FaultError("bad_unit", f"{quoted(text)} is not kWh, Wh, MWh, kW or MW.")
        return said
    if key in _CHANNEL_HEADINGS:
        return said or {"i": Says.IMPORT, "e": Says.EXPORT, "": NOTHING}.get(value, Says.UNCLEAR)
    if value in {"e", "s"} or (key in _ESTIMATED_HEADINGS and value in {"y", "yes", "true", "1"}):
        return Says.ESTIMATED
    if {"not", "non"} & set(words(text)):
        return said & ~Says.ESTIMATED
    return said or (NOTHING if value in _ACTUAL else Says.UNCLEAR)
