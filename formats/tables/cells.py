"""One way to read a heading, a number, a date or a flag. Each raises `FaultError` on bad text."""

import re
from datetime import date
from decimal import Decimal

from market.calendar.periods import EARLIEST_DAY, LATEST_DAY
from market.faults import FaultError, quoted


def heading_key(text: str) -> str:
    """A heading or label without its case, spaces and punctuation."""
    return re.sub(r"[^a-z0-9]", "", text.casefold())


def read_number(text: str, what: str, *, decimal_comma: bool = False) -> Decimal:
    written = text.replace(",", ".") if decimal_comma else text
    if not re.fullmatch(r"[+-]?[0-9]{1,15}(\.[0-9]{1,30})?", written):
        raise FaultError("bad_number", f"{what} is {quoted(text)}, which is not a number.")
    return Decimal(written)


def read_date(text: str, what: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise FaultError("bad_date", f"{what} is {quoted(text)}, which is not a date.") from None
    if not EARLIEST_DAY <= day <= LATEST_DAY:
        raise FaultError("bad_date", f"{what} is {quoted(text)}, which is out of range.")
    return day


def read_flag(text: str, what: str) -> bool:
    flags = {"y": True, "yes": True, "true": True, "n": False, "no": False, "false": False}
    if text.casefold() not in flags:
        raise FaultError("bad_flag", f"{what} is {quoted(text)}. Write Y or N.")
    return flags[text.casefold()]
