"""GBDETAIL: a party's charges by period. It has so many lines that each is made as text."""

from datetime import date

from formats.balancing.cells import WHEN
from formats.balancing.tagged_stack import VOLUME_PLACES
from formats.output import csv_bytes
from market.balancing.charges.daily import CREDITS
from market.balancing.charges.period import Charge
from market.balancing.charges.tally import BareLine

DETAIL_HEADINGS = (*WHEN, "item", "charge", "mwh", "debit_gbp", "estimated")
# A period's amounts are never rounded in the calculation, and are shown finer than a penny.
DETAIL_PLACES = 6


def opening(day: date, period: int) -> str:
    """The cells with which each of a period's lines begins."""
    return f"{day},{period},"


def detail_line(opened: str, line: BareLine) -> str:
    """One line of the file. An item is a registered id or a status, so none needs quoting."""
    _, item, charge, volume, (amount, under), estimated = line
    mwh = _fixed(*volume, VOLUME_PLACES).rstrip("0").rstrip(".")
    if charge is Charge.SYSTEM_OPERATOR:
        mwh = ""
    owed = _fixed(-amount if charge in CREDITS else amount, under, DETAIL_PLACES)
    return f"{opened}{item!s},{charge!s},{mwh},{owed},{'Y' if estimated else 'N'}\r\n"


def detail_bytes(lines: list[str]) -> bytes:
    """The file."""
    return csv_bytes([DETAIL_HEADINGS]) + "".join(lines).encode()


def _fixed(over: int, under: int, places: int) -> str:
    """As `market.exact.rounded` would give it: half away from zero, and no negative zero."""
    units = (2 * abs(over) * 10**places + under) // (2 * under)
    digits = str(units).zfill(places + 1)
    return f"{'-' if units and over < 0 else ''}{digits[:-places]}.{digits[-places:]}"
