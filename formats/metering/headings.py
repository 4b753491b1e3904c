"""What a column's heading says that it holds: the meter, a date, a time, or nothing that counts."""

import re
from collections.abc import Sequence

from formats.metering.layouts import Edge
from formats.metering.words import DIRECTIONS, UNITS, Says, is_label, said_by, vocabulary, words
from formats.tables.cells import heading_key

# As `heading_key` gives them. Of several in one file, the earliest here is taken.
POINT_HEADINGS = (
    *("mprn", "mpan", "mpancore", "mpr", "m1code1", "msid", "meterpoint", "meterpointid"),
    *("meterpointreference", "meterpointreferencenumber", "mpannumber", "mprnnumber"),
)
METER_HEADINGS = (
    *POINT_HEADINGS,
    *("meterid", "meter", "meternumber", "meterno", "meterreference", "meterref", "supplypoint"),
    *("meterserialnumber", "meterserial", "serialnumber"),
)
DATE_HEADINGS = (
    *("tradingday", "tradingdate", "date", "readdate", "readingdate", "consumptiondate"),
    *("settlementdate", "settlementday", "day"),
)
PERIOD_HEADINGS = ("period", "settlementperiod", "periodnumber", "periodno", "sp", "hh", "halfhour")

# A heading that is not listed above is still known if it is made of these.
_POINTS = vocabulary("mpan mprn mpxn mpr msid point zahlpunkt messlokation prm pdl cups ean nmi")
_METERS = vocabulary("meter msn zahler zahlernummer compteur contador")
_OF_A_METER = vocabulary(
    "meter metering supply core id no num number ref reference identifier code serial",
    "administration electricity elec import export system or",
)
_DATES = vocabulary("date day dt datum tag fecha jour")
_PERIODS = vocabulary("period sp hh half halfhour interval slot periode periodo")
_OF_A_TIME = vocabulary(
    "sett settle settlement trading read reading consumption usage supply meter interval hh",
    "calendar of the no num number id index hour hourly time utc gmt bst local uk cet",
    "dd mm yy yyyy",
)
STARTS = vocabulary(
    "start starts started starting from begin begins beginning commence commences commencing",
    "von beginn debut inicio desde van",
)
ENDS = vocabulary("end ends ended ending to until finish finishing bis ende fin hasta tot")
TIMES = vocabulary("time stamp utc gmt zeit uhrzeit zeitstempel horodate heure hora tijd")
_READINGS = vocabulary("value consumption usage energy reading import export")
# These would make too many other tables look like meter files, but for a column of meters.
_READINGS_OF_A_METER = vocabulary(
    "read volume quantity advance demand power load verbrauch wert menge consommation valeur",
    "consumo verbruik",
)
_NOT_READINGS = TIMES | vocabulary(
    "cost price rate charge p total date despatched factor carbon emissions intensity"
)
_PER_UNIT = re.compile(r"(/|\bper) ?[km]wh\b", re.IGNORECASE)
# Figures in a reading's unit that may not be what the meter recorded for the half hour.
_NOT_METERED = vocabulary(
    "forecast forecasted predicted expected budget budgeted target baseline benchmark",
    "adjusted losses max maximum min minimum capacity",
)
# These mean an export in some files, and an import in others.
_MAY_BE_EXPORTS = vocabulary(
    "out outgoing outflow output sold return returned received spill spilled surplus excess"
)
_GENERATION = vocabulary("generation generated production produced")
NAMES = vocabulary("site name location serial premises building property asset device school")
_HARMLESS = NAMES | vocabulary(
    "id ref reference code no num number row line index account customer company client supplier",
    "organisation address postcode post town city county region area group description label",
    "comment comments note notes remarks event events user source file version created updated",
    "modified month year week weekday day date time stamp period start end from to total sum max",
    "min maximum minimum average avg peak count cost costs price rate tariff charge amount gbp",
    "eur vat carbon co emissions temperature voltage volts current frequency pf meter mpan mprn",
    "mpr msn sn profile contract band currency class",
)
# Whatever else the heading says, a column with one of these may change what the readings are.
_NEVER_HARMLESS = vocabulary("multiplier multiply scale scaling scalar ratio constant offset")


def named_column(headings: Sequence[str], name: str | None) -> int | None:
    """The column with the heading that a layout gives, if it gives one."""
    return _first(headings, [heading_key(name)]) if name else None


def meter_column(headings: Sequence[str]) -> int | None:
    """The column of meter ids. One of supply points comes before one of serial numbers."""
    for found in (
        _first(headings, POINT_HEADINGS),
        _made_of(headings, _POINTS, _OF_A_METER),
        _first(headings, METER_HEADINGS),
    ):
        if found is not None:
            return found
    return _made_of(headings, _METERS, _OF_A_METER)


def names_a_point(heading: str) -> bool:
    """Whether a heading is that of an MPAN or the like, which no serial number would be under."""
    return heading_key(heading) in POINT_HEADINGS or bool(_POINTS & set(words(heading)))


def date_column(headings: Sequence[str]) -> int | None:
    """The column of dates."""
    found = _first(headings, DATE_HEADINGS)
    dated = ["" if {"time", "number", "no"} & {*words(each)} else each for each in headings]
    return _made_of(dated, _DATES, _OF_A_TIME) if found is None else found


def period_column(headings: Sequence[str]) -> int | None:
    """The column of period numbers."""
    found = _first(headings, PERIOD_HEADINGS)
    return _made_of(headings, _PERIODS, _OF_A_TIME) if found is None else found


def edge_in(text: str) -> Edge | None:
    """Whether a text speaks of starts or of ends, unless it speaks of both or neither."""
    found = set(words(text))
    starts, ends = bool(found & STARTS), bool(found & ENDS)
    return None if starts == ends else "start" if starts else "end"


def is_a_time_of_day(heading: str) -> bool:
    """Whether a heading is of a half hour's start, end or time, and of nothing else's."""
    found = set(words(heading))
    known = STARTS | ENDS | TIMES | _PERIODS | _DATES | (_OF_A_TIME - {"supply", "meter"})
    is_plain = bool(found & TIMES) and not found & {"read", "reading"}
    return found <= known and bool(edge_in(heading) or is_plain)


def may_hold_readings(heading: str) -> bool:
    """Whether a heading leaves it open that its column is of active energy."""
    ruled_out = said_by(heading) & Says.OTHER or _NOT_READINGS & set(words(heading))
    return not (ruled_out or is_label(heading) or _PER_UNIT.search(heading))


def may_not_be_metered(heading: str) -> bool:
    """Whether a heading speaks of a forecast, a peak or the like."""
    return bool(_NOT_METERED & set(words(heading)))


def may_be_exports(text: str, *, of_a_point: bool) -> bool:
    """Whether a text hints at exports. A generator's own meter has nothing else to record."""
    hints = _MAY_BE_EXPORTS | _GENERATION if of_a_point else _MAY_BE_EXPORTS
    return bool(hints & set(words(text)))


def names_readings(heading: str, *, beside_meters: bool) -> bool:
    """Whether a heading that gives no unit is still one of readings."""
    found = set(words(heading))
    if found & _READINGS:
        return not is_harmless(heading)
    is_reading = found & _READINGS_OF_A_METER or said_by(heading) & DIRECTIONS
    return beside_meters and bool(is_reading) and not found & (_HARMLESS - {"meter", "period"})


def is_harmless(heading: str) -> bool:
    """Whether a column that is not used is of a sort that says nothing of the readings."""
    found, said = set(words(heading)), said_by(heading)
    if found & _NEVER_HARMLESS or ("factor" in found and not found & {"power", "load", "carbon"}):
        return False
    if said & (Says.OTHER | Says.CUMULATIVE) or found & _NOT_READINGS or _PER_UNIT.search(heading):
        return True
    if said & UNITS or found & _READINGS:
        return bool(found & {"max", "min", "maximum", "minimum", "peak", "sum", "id", "source"})
    return bool(found & (_HARMLESS | STARTS | ENDS | _POINTS))


def is_zone(heading: str) -> bool:
    """Whether a column gives each row's time zone."""
    return heading_key(heading) in {"timezone", "zone", "tz", "utcoffset", "offset", "zeitzone"}


def is_duration(heading: str) -> bool:
    """Whether a column gives the length of each row's interval."""
    found = set(words(heading))
    lengths = {"length", "minutes", "mins", "size", "seconds"}
    is_length = found & lengths and found <= lengths | {"interval", "period", "in"}
    return bool(is_length or found & {"duration", "resolution", "granularity"})


def _first(headings: Sequence[str], wanted: Sequence[str]) -> int | None:
    keys = [heading_key(heading) for heading in headings]
    # A heading may go on to give the zone.
    bare = [re.sub(r"(utc|gmt|local)$", "", key) for key in keys]
    return next(
        (found.index(key) for key in wanted for found in (keys, bare) if key in found), None
    )


def _made_of(
    headings: Sequence[str], needed: frozenset[str], allowed: frozenset[str]
) -> int | None:
    for index, heading in enumerate(headings):
        found = set(words(heading))
        if (
            found & needed
            and found <= needed | allowed
            and not re.search(r"\d(?![^(]*\))", heading)
        ):
            return index
    return None
