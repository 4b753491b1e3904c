"""The time zone that a title, a heading or a cell names."""

import re
from datetime import UTC, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from market.calendar.periods import BELFAST

_OUR_CLOCKS = re.compile(
    r"daylight|\b(bst|ist|london|dublin|belfast|(uk|irish|british|clock|summer) time)\b"
    # Windows' name for our clocks, summer time and all.
    r"|\bgmt standard time\b"
)
_CENTRAL = re.compile(r"\b(cet|cest|mez|mesz|central european)\b")
_OFFSET = re.compile(r"(?:\b(?:utc|gmt) ?|^)([-+])(0?\d|1[0-3])(?::?([03]0))?(?!\d)")
_NO_SUMMER_TIME = re.compile(
    r"\b(without|no|not|never|excluding)\b.{0,25}(daylight|bst|dst|summer)"
)


def zone_in(text: str) -> tzinfo | None:
    """The zone that a text names, if it names one."""
    plain = text.casefold().replace("_", " ")
    offset = _OFFSET.search(plain)
    ahead = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0)) if offset else timedelta()
    if not _NO_SUMMER_TIME.search(plain):
        if _CENTRAL.search(plain):
            return ZoneInfo("Europe/Brussels")
        if _OUR_CLOCKS.search(plain):
            return None if ahead and "daylight" in plain else BELFAST
        if named := _named(text):
            return named
    if offset and ahead:
        return timezone(-ahead if offset[1] == "-" else ahead)
    if offset or re.search(r"\b(utc|gmt|zulu|greenwich)\b|^z$", plain):
        return UTC
    return BELFAST if re.search(r"\blocal\b(?! auth)", plain) else None


def zone_words(zone: tzinfo) -> str:
    """A zone for a message."""
    return "Belfast's clocks" if zone is BELFAST else str(zone)


def _named(text: str) -> tzinfo | None:
    if not (found := re.search(r"\b(Europe|America|Asia|Australia|Africa)/[A-Za-z_]+", text)):
        return None
    try:
        return ZoneInfo(found[0])
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return None
