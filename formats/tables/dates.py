"""Dates and times as people write them. A date in figures has its year first or its day first."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, timezone
from functools import lru_cache

from formats.tables.sheet import Row
from formats.tables.text import require_value
from market.calendar.periods import DAY_STARTS, EARLIEST_DAY, LATEST_DAY
from market.faults import FaultError, Findings, quoted

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_NAME = r"(?P<month>[a-z]{3,9})"
_DATES = tuple(
    re.compile(rf"(?:(?P<weekday>[a-z]{{3,9}}),? )??{date_}(?:(?:t|,? )(?P<clock>.+))?", re.ASCII)
    for date_ in (
        r"(?P<year>\d{4})[-/.](?P<month>\d{1,2}|[a-z]{3,9})[-/.](?P<day>\d{1,2})",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        rf"{_DAY}[/.](?P<month>\d{{1,2}})[/.]{_YEAR}",
        # 05-10-28 may have its year at either end, so hyphens need the century.
        rf"{_DAY}-(?P<month>\d{{1,2}})-(?P<year>\d{{4}})",
        rf"{_DAY}[-/. ]{{0,2}}{_NAME}[-/., ]{{0,2}}{_YEAR}",
        rf"{_NAME}[-. ]{{1,2}}{_DAY}[-, ]{{1,2}}(?P<year>\d{{4}})",
    )
)
_CLOCKS = tuple(
    re.compile(rf"{clock} ?(?P<half>[ap]\.?m\.?)?", re.ASCII)
    for clock in (
        r"(?P<hour>\d{1,2})[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,](?P<part>\d+))?)?",
        r"(?P<hour>\d{1,2})(?:[.,](?P<minute>\d\d?))?",
        r"(?P<hour>\d{1,2})(?P<minute>\d\d)",
        r"(?P<hour>\d\d)(?P<minute>\d\d)(?P<second>\d\d)",
    )
)
_IN_FIGURES = re.compile(r"(\d\d?)[-/](\d\d?)[-/](\d{4}|\d\d)\b", re.ASCII)
_ZONE = re.compile(r" ?(?:(z|utc|gmt|bst)|(?:utc|gmt)?([-+])([01]\d)(?::?([0-5]\d))?)$", re.ASCII)


@lru_cache(maxsize=4096)
def read_date(text: str, what: str) -> date:
    """A date. A time may follow if it is midnight, or the start of the Trading Day."""
    moment = read_datetime(text, what)
    if moment.time() not in (time(0), DAY_STARTS):
        raise FaultError("bad_date", f"{what} is {quoted(text)}. Give the date with no time.")
    return moment.date()


def read_time(text: str, what: str) -> time:
    """A time of day. 6.3 is what a spreadsheet makes of 06.30, and 24:00 is midnight."""
    since_midnight = _clock(_plain(require_value(text, what)))
    if since_midnight is None:
        raise FaultError("bad_time", f"{what} is {quoted(text)}. Write a time such as 06:30.")
    return (datetime.combine(EARLIEST_DAY, time(0)) + since_midnight).time()


def read_datetime(text: str, what: str) -> datetime:
    """A date and time, naive unless it names its offset. A date alone is its midnight."""
    plain = _plain(require_value(text, what))
    said = f"{what} is {quoted(text)}"
    match = next(filter(None, (pattern.fullmatch(plain) for pattern in _DATES)), None)
    if match is None:
        cause = "a spreadsheet's day number" if re.fullmatch(r"[3-7]\d{4}", plain) else "not a date"
        raise FaultError("bad_date", f"{said}, which is {cause}. Write it as YYYY-MM-DD.")
    clock, zone = _without_zone(match["clock"] or "0")
    if (since_midnight := _clock(clock)) is None:
        raise FaultError("bad_time", f"{said}, whose time is unclear. Write it as HH:MM.")
    return datetime.combine(_date(match, said), time(0), zone) + since_midnight


def note_day_first(rows: Iterable[Row], findings: Findings) -> None:
    """Say how 01/11/2005 was read, unless a date such as 28/10/2005 shows it to be right."""
    found = [(m, row.line) for row in rows for cell in row.cells if (m := _IN_FIGURES.match(cell))]
    if any(int(match[1]) > 12 for match, _ in found):
        return
    for match, line in found:
        if 1 <= int(match[2]) <= 12 and int(match[1]) != int(match[2]):
            day = f"{int(match[1])} {_MONTHS[int(match[2]) - 1].title()}"
            findings.warn("day_first", f"{match[0]} is read with its day first, as {day}.", line)
            return


def _plain(text: str) -> str:
    return " ".join(text.casefold().split())


def _date(match: re.Match[str], said: str) -> date:
    year, number = int(match["year"]), int(match["day"])
    if len(match["year"]) == 2:
        year = EARLIEST_DAY.year + (year - EARLIEST_DAY.year) % 100
    month = int(match["month"]) if match["month"].isdigit() else _place(match["month"], _MONTHS)
    try:
        day = date(year, month, number)
    except ValueError:
        cause = "has its month first" if number <= 12 < month <= 31 else "is not a date"
        raise FaultError("bad_date", f"{said}, which {cause}. Write it as YYYY-MM-DD.") from None
    if not EARLIEST_DAY <= day <= LATEST_DAY:
        raise FaultError("bad_date", f"{said}, which is out of range.")
    if match["weekday"] and _place(match["weekday"], _WEEKDAYS) != day.isoweekday():
        raise FaultError("bad_date", f"{said}, but that date is a {day:%A}.")
    return day


def _place(short: str, names: tuple[str, ...]) -> int:
    return next((place for place, name in enumerate(names, 1) if name.startswith(short)), 0)


def _without_zone(clock: str) -> tuple[str, timezone | None]:
    if not (match := _ZONE.search(clock)):
        return clock, None
    name, sign, hours, minutes = match.groups()
    if name:
        return clock[: match.start()], timezone(timedelta(hours=1)) if name == "bst" else UTC
    offset = timedelta(hours=int(hours), minutes=int(minutes or 0))
    return clock[: match.start()], timezone(-offset if sign == "-" else offset)


def _clock(text: str) -> timedelta | None:
    match = next(filter(None, (pattern.fullmatch(text) for pattern in _CLOCKS)), None)
    if match is None:
        return None
    parts = match.groupdict("")
    hour, minute = int(parts["hour"]), int(parts["minute"].ljust(2, "0"))
    second = int(parts.get("second") or 0)
    if parts["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if parts["half"].startswith("p") else 0)
    micro = int(parts.get("part", "")[:6].ljust(6, "0"))
    since = timedelta(hours=hour, minutes=minute, seconds=second, microseconds=micro)
    return since if minute < 60 and second < 60 and since <= timedelta(days=1) else None
