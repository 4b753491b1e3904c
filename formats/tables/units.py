"""A row of units under a table's headings, and whether it agrees with them."""

import re
from collections.abc import Callable, Mapping
from functools import lru_cache

from formats.tables.sheet import Row
from market.faults import Findings, quoted

_MEASURE = re.compile(r"[kmg]?(wh?|v|vah?|varh?)|%|(£|p|\$|€)(/\w+)?|£[km]|therms?|[mg]j")
_DESCRIPTION = re.compile(
    r"units?|text|id|name|date|day|time|number|no|nr|integer|flag|y/n|yes/no|n/a|code|period|hh"
    r"|utc|gmt|local|[ymd]{2,4}([-/.]?[ymd]{2,4}){2}.*|hh:?mm(:ss)?|1(-|–|to)(4[68]|50)|[-–—#]*"
)
_SPELLINGS = {
    "kilo": "k",
    "mega": "m",
    "watts?": "w",
    "volts?": "v",
    "-?(hours?|hrs?)": "h",
    "gbp|pounds?|sterling": "£",
    "pence": "p",
    "per ?cent(age)?": "%",
    " per ": "/",
}
# The unit of a column, by how its name ends.
_BY_ENDING = {
    r"kwh": "kWh",
    r"mwh|volume": "MWh",
    r"mw|level_from|level_to": "MW",
    r"kv": "kV",
    r"gbp|amount": "£",
    r"price|offer|bid": "£/MWh",
    r"percentage": "%",
}
# Those in which a total means something.
ADDITIVE = ("kWh", "MWh", "MW", "£")


def unit_of(column: str) -> str | None:
    """The unit that a column's name implies, if it implies one."""
    found = (unit for end, unit in _BY_ENDING.items() if re.search(rf"(^|_)({end})$", column))
    return next(found, None)


def is_unit_row(row: Row, is_measure: Callable[[str], object] | None = None) -> bool:
    """Whether a row gives units or formats and no values. `is_measure` may know more units."""
    cells = [_plain(cell) for cell in row.cells]
    if any(re.search(r"\d", cell) and not _DESCRIPTION.fullmatch(cell) for cell in cells):
        return False
    measures = [cell for cell in cells if _MEASURE.fullmatch(cell)]
    if is_measure and len(row.cells) > 1:
        measures += filter(is_measure, row.cells)
    described = all(map(_DESCRIPTION.fullmatch, cells)) and any(map(str.isalpha, "".join(cells)))
    return bool(measures) or (described and len(cells) > 1)


def check_units(row: Row, columns: Mapping[str, int], findings: Findings) -> None:
    """Note a fault for each unit that is not its column's, and warn of one that cannot be told."""
    for name, place in columns.items():
        given, wanted = _plain(row.cell(place)), unit_of(name)
        said = f"This row gives the unit of {name} as {quoted(row.cell(place))}"
        if _DESCRIPTION.fullmatch(given) or (wanted and given == wanted.casefold()):
            continue
        if wanted and not (wanted == "£/MWh" and given == "£"):
            message = f"{said}, but that column is in {wanted}. Give its figures in {wanted}."
            findings.fault("bad_unit", message, row.line)
        elif not wanted and _MEASURE.fullmatch(given):
            message = f"{said}. That is not used: the figures are read in the column's usual unit."
            findings.warn("passed_over", message, row.line)


@lru_cache(maxsize=1024)
def _plain(cell: str) -> str:
    text = re.sub(r"^(in|units?:) ", "", cell.casefold().strip("()[] "))
    for spelling, short in _SPELLINGS.items():
        text = re.sub(spelling, short, text)
    return text.replace(" ", "").removesuffix(".")
