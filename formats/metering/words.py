"""The one vocabulary of units, directions and marks, for headings, titles and cells alike."""

import re
import unicodedata
from collections.abc import Collection
from enum import IntFlag, auto
from fractions import Fraction
from functools import lru_cache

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
    # A mark that we do not know.
    UNCLEAR = auto()
    W = auto()
    # A unit or a scale that we do not convert.
    STRANGE = auto()
    # The collector had no reading, so a zero only fills the place.
    MISSING = auto()
    # The collector says that the figure is wrong, whatever it is.
    INVALID = auto()


NOTHING = Says(0)
UNITS = Says.KWH | Says.WH | Says.MWH | Says.KW | Says.MW | Says.W
POWER = Says.KW | Says.MW | Says.W
DIRECTIONS = Says.IMPORT | Says.EXPORT
QUALITIES = Says.ESTIMATED | Says.MISSING | Says.INVALID
KWH_PER_UNIT = {
    Says.KWH: Fraction(1),
    Says.WH: Fraction(1, 1000),
    Says.MWH: Fraction(1000),
    Says.KW: Fraction(1, 2),
    Says.MW: Fraction(500),
    Says.W: Fraction(1, 2000),
}
UNIT_NAMES = {
    Says.KWH: "kWh",
    Says.WH: "Wh",
    Says.MWH: "MWh",
    Says.KW: "average kW",
    Says.MW: "average MW",
    Says.W: "average W",
}


def vocabulary(*lines: str) -> frozenset[str]:
    """The words of some lines of text."""
    return frozenset(" ".join(lines).split())


_MEANINGS = {
    Says.KWH: vocabulary("kwh kilowattstunden"),
    Says.WH: vocabulary("wh"),
    Says.MWH: vocabulary("mwh"),
    Says.KW: vocabulary("kw kwt"),
    Says.MW: vocabulary("mw"),
    Says.W: vocabulary("w"),
    Says.STRANGE: vocabulary("gwh gw mj gj joules therm therms btu pulses scaled"),
    Says.IMPORT: vocabulary("import imports imported imp ai bezug soutirage afname importada"),
    Says.EXPORT: vocabulary(
        "export exports exported exp ae feedin einspeisung injection teruglevering exportada"
    ),
    Says.ESTIMATED: vocabulary(
        "estimated estimate estimates estimation est substituted substitute substitution",
        "interpolated defaulted derived calculated profiled",
        "geschatzt ersatzwert estime estimee estimada estimado geschat measta",
    ),
    Says.MISSING: vocabulary("missing unknown unavailable nodata null gap fehlt manquant"),
    Says.INVALID: vocabulary("invalid error faulty failed bad rejected ungultig"),
    Says.OTHER: vocabulary(
        "reactive kvarh kvar kvr varh var mvarh mvar kva kvah mva mvah vah apparent ri re",
        "lag lagging lead leading inductive capacitive gas water m3",
        "blindarbeit blindenergie blindleistung reactif reactiva",
    ),
    Says.CUMULATIVE: vocabulary(
        "register cumulative accumulated totaliser totalizer dial zahlerstand meterstand"
    ),
}
_MEANING = {word: says for says, listed in _MEANINGS.items() for word in listed}
# Channels as meters name them: by sign, by quadrant, or by OBIS code.
_CODES = {
    r"\+[ap]|[ap]\+|1\.29\.0": Says.IMPORT,
    r"-[ap]|[ap]-|2\.29\.0": Says.EXPORT,
    r"[-+][rq]|[rq][-+]|[3-8]\.(?:8|29)\.\d": Says.OTHER,
    r"[12]\.8\.\d": Says.CUMULATIVE,
}
_UNIT = re.compile(
    r"(?:(?<![a-z])|(?=kwh|kvar|mwh))(?P<scale>k|m|kilo|mega)?[ _-]?(?P<kind>w|watts?|v ?a ?r)"
    r"(?P<hour>[ _./·-]?(?:h|hrs?|hours?))?(?![a-z]|/[ce]\b)"
)
_CAPITAL = re.compile(
    r"(?<=[a-z]{2})(?=[A-Z]|kW|kVA)|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})(?!Arh|Whr|Watt)"
)
_SCALE = re.compile(r"[x×*/] ?(10+|0\.0*1)\b|\b000'?s\b|'000\b|\b(thousands|tenths|hundredths)\b")
# The words of which a heading may be run together, as in `PERIODEND`.
_PARTS = re.compile(
    "settlement|interval|consumption|reading|period|stamp|start|meter|ending|local|date|time"
    "|read|from|end|utc|gmt|hh|active|reactive|import|export|energy|value|status|flag|type"
)

ACTUAL = vocabulary(
    "a act actual actuals n no false ok valid validated good measured metered real reel reelle",
    "normal final read echt gemessen",
)
# What may stand beside a word with a meaning, and adds nothing to it.
_FILLERS = ACTUAL | vocabulary(
    "active energy power interval consumption usage demand electricity elec electric hh half",
    "hourly data reading readings value values average avg total channel in of",
)
_UNIT_HEADINGS = vocabulary(
    "unit units uom uomcode unitofmeasure unitofmeasurement measurementunit readingunit",
    "einheit unite unidad eenheid",
)
_CHANNEL_HEADINGS = vocabulary(
    "direction channel channelid channelname flow flowdirection importexport impexp ie mq mqid",
    "measurementquantity measurementquantityid measurement measure register registerid obis",
    "datastream fuel utility commodity richtung kanal sens",
)
_ESTIMATED_HEADINGS = vocabulary("est estimate estimated isestimated estimatedyn substituted")
_ACTUAL_HEADINGS = vocabulary("actual isactual")
_QUALITY_WORDS = vocabulary(
    "type flag flags status quality indicator marker mark qualifier qualitat qualite statut"
)
_NOT_OF_A_READING = vocabulary("meter site tariff customer rate day account building contract")


@lru_cache(maxsize=4096)
def _words(text: str) -> tuple[str, ...]:
    spaced = unicodedata.normalize("NFKD", _CAPITAL.sub(" ", text)).casefold()
    plain = "".join(each for each in spaced if not unicodedata.combining(each))
    plain = re.sub(r"\b(feed|no)[ _-](in|data)\b", r"\1\2", plain)
    plain = re.sub(r"\b([km]?w)h ?(/|per) ?(h|hr|hour)\b", r"\1", plain)
    plain = re.sub(r"\bto[ _-](the )?grid\b", "export", plain)
    plain = re.sub(r"\bfrom[ _-](the )?grid\b", "import", plain)
    found = re.findall(r"m3|w/[ce]|[a-z]+", _UNIT.sub(_unit_word, plain))
    return tuple(part for word in found for part in _parts(word))


def words(text: str) -> list[str]:
    """A text's words: `ReadDatetime_UTC` is read, date, time, utc. A unit is always one word."""
    return list(_words(text))


def _parts(word: str) -> list[str]:
    parts = _PARTS.findall(word)
    return parts if "".join(parts) == word else [word]


def _unit_word(found: re.Match[str]) -> str:
    scale, kind, hour = found.groups("")
    return f" {scale[:1]}{'w' if kind.startswith('w') else 'var'}{'h' if hour else ''} "


def said_by(text: str) -> Says:
    """All that a text's words say of a reading."""
    return _said_by(text)


@lru_cache(maxsize=4096)
def _said_by(text: str) -> Says:
    said = _coded(text)
    for word in words(text):
        said |= _MEANING.get(word, NOTHING)
    return said | Says.STRANGE if _SCALE.search(text.casefold()) else said


def _coded(text: str) -> Says:
    for code, says in _CODES.items():
        if re.search(rf"(?<![^\s(:])(?:{code})(?![^\s)*])", text, re.IGNORECASE):
            return says
    return NOTHING


def is_energy_of(said: Says, power: Says) -> bool:
    """Whether something is energy, and flows the same way as some power."""
    return bool(said & UNITS & ~POWER) and said & Says.EXPORT == power & Says.EXPORT


def is_only_a_label(text: str) -> bool:
    """Whether a text says something of a reading and nothing else, unlike `Export House`."""
    others = [word for word in words(text) if word not in _MEANING and word not in _FILLERS]
    if _coded(text):
        return all(len(word) == 1 for word in others)
    return bool(words(text)) and not others and not re.search(r"(?<!m)\d", text)


def is_label(heading: str) -> bool:
    """Whether a column describes its row's readings: their unit, direction or quality."""
    key, found = _key(heading), set(words(heading))
    if key in _UNIT_HEADINGS | _CHANNEL_HEADINGS | _ESTIMATED_HEADINGS | _ACTUAL_HEADINGS:
        return True
    either = bool(found & {"act", "actual"} and found & _ESTIMATED_HEADINGS) or found == {"a", "e"}
    return either or (bool(found & _QUALITY_WORDS) and not found & _NOT_OF_A_READING)


def is_quality(heading: str) -> bool:
    """Whether a column of labels may be one of marks, and not of units or channels."""
    return is_label(heading) and _key(heading) not in _UNIT_HEADINGS | _CHANNEL_HEADINGS


def _key(heading: str) -> str:
    return "".join(words(heading))


def read_label(text: str, heading: str, among: Collection[str] = ()) -> Says:
    """What a cell says under a heading. `among` are its column's others, which tell what E is."""
    key, value, said = _key(heading), heading_key(text), said_by(text)
    if not value:
        return NOTHING
    if key in _UNIT_HEADINGS:
        if not said & (UNITS | Says.OTHER) or said & Says.STRANGE:
            raise FaultError("bad_unit", f"{quoted(text)} is not kWh, Wh, MWh, kW, MW or W.")
        return said
    if key in _ESTIMATED_HEADINGS and value in {"y", "yes", "true", "1"}:
        return Says.ESTIMATED
    if key in _ACTUAL_HEADINGS and value in {"y", "yes", "true", "1", "n", "no", "false", "0"}:
        return NOTHING if value in {"y", "yes", "true", "1"} else Says.ESTIMATED
    if {"not", "non"} & set(words(text)):
        denied = {"available", "received", "read"} & set(words(text))
        doubt = NOTHING if said else Says.MISSING if denied else Says.UNCLEAR
        return said & ~QUALITIES | doubt
    if len(value) == 1 and not _coded(text):
        return _letter(value, key, {heading_key(each) for each in among})
    return said or (NOTHING if is_only_a_label(text) else Says.UNCLEAR)


def _letter(letter: str, key: str, among: set[str]) -> Says:
    if "g" in among or key in {"fuel", "utility", "commodity"}:
        return {"e": NOTHING, "g": Says.OTHER, "w": Says.OTHER}.get(letter, Says.UNCLEAR)
    if key in _CHANNEL_HEADINGS or ("i" in among and "a" not in among):
        return {"i": Says.IMPORT, "e": Says.EXPORT}.get(letter, Says.UNCLEAR)
    marks = {"e": Says.ESTIMATED, "s": Says.ESTIMATED, **dict.fromkeys("an0", NOTHING)}
    return marks.get(letter, Says.UNCLEAR)
