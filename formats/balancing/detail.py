"""GBDETAIL: a party's charges by period. It has so many lines that each is made as text."""

from datetime import date

from formats.balancing.columns import DETAIL
from market.balancing.charges.daily import CREDITS
from market.balancing.charges.period import Charge
from market.balancing.charges.tally import BareLine

# A period's amounts are never rounded in the calculation, and are shown finer than a penny.
DETAIL_PLACES = 6
_TWICE_THE_SCALE = 2 * 10**DETAIL_PLACES
_NOTHING = "0." + "0" * DETAIL_PLACES
_NO_VOLUME = Charge.SYSTEM_OPERATOR


def opening(day: date, period: int) -> str:
    """The cells with which each of a period's lines begins."""
    return f"{day},{period}"


def detail_line(opened: str, line: BareLine) -> str:
    """One line of the file. An item is a registered id or a status, so none needs quoting."""
    _, item, charge, volume, (amount, under), estimated = line
    mwh = "" if charge is _NO_VOLUME else _fixed(*volume).rstrip("0").rstrip(".")
    owed = _fixed(-amount if charge in CREDITS else amount, under) if amount else _NOTHING
    return ",".join((opened, item, charge, mwh, owed, "Y\r\n" if estimated else "N\r\n"))


def detail_bytes(lines: list[str]) -> bytes:
    """The file."""
    return DETAIL.content() + "".join(lines).encode()


def _fixed(over: int, under: int) -> str:
    """As `market.exact.rounded` would give it: half away from zero, and no negative zero."""
    units = (abs(over) * _TWICE_THE_SCALE + under) // (under + under)
    digits = str(units).zfill(DETAIL_PLACES + 1)
    sign = "-" if units and over < 0 else ""
    return f"{sign}{digits[:-DETAIL_PLACES]}.{digits[-DETAIL_PLACES:]}"
