"""Cells that GB files share: Settlement Days and Periods, spot times, and optional numbers."""

import re
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import lru_cache

from formats.output import Cell
from formats.tables.cells import read_date, read_datetime, read_flag, read_identifier, read_whole
from formats.tables.table import Entry
from market.balancing.rules import P217_BEGINS
from market.balancing.settlement_day import period_count
from market.calendar.periods import local
from market.calendar.words import day_words
from market.faults import FaultError, quoted

WHEN = ("settlement_date", "settlement_period")
# A day's file repeats a few thousand times and names over very many rows, so each is read once.
CELLS_KEPT = 16_384
_ELEXONS_FLAGS = {"t": True, "f": False, "": False, "null": False}
_DATED_NAME = re.compile(r"(\d{4}-\d\d-\d\d)_(\d\d?)(?!\d)")


def require_p217(day: date) -> date:
    """The day, unless it is before the rules that Tieline follows."""
    if day < P217_BEGINS:
        raise FaultError(
            "too_early",
            f"{day_words(day)} is before {day_words(P217_BEGINS)}, when P217's rules began.",
        )
    return day


def settlement_period(entry: Entry, columns: tuple[str, str] = WHEN) -> tuple[date, int]:
    """The Settlement Day and Period that a row is for."""
    texts = entry.text(columns[0]), entry.text(columns[1])
    return _settlement_period(texts, columns, entry.sheet.decimal_comma)


@lru_cache(maxsize=CELLS_KEPT)
def _settlement_period(
    texts: tuple[str, str], columns: tuple[str, str], decimal_comma: bool | None
) -> tuple[date, int]:
    day = require_p217(read_date(texts[0], columns[0]))
    return day, require_period(day, read_whole(texts[1], columns[1], decimal_comma=decimal_comma))


def require_period(day: date, period: int) -> int:
    """The period, unless the day has no such one."""
    count = period_count(day)
    if not 1 <= period <= count:
        raise FaultError(
            "bad_period",
            f"There is no period {period}: the Settlement Day {day_words(day)} has {count}.",
        )
    return period


def named_period(file_name: str) -> tuple[date, int] | None:
    """The period that a name such as stack_2021-04-01_14.csv gives, if it gives one."""
    if (named := _DATED_NAME.search(file_name)) is None:
        return None
    day = require_p217(read_date(named[1], "The date in the file's name"))
    return day, require_period(day, int(named[2]))


def spot_time(entry: Entry, column: str) -> datetime:
    """A cell's instant, in UTC."""
    return _spot_time(entry.text(column), column)


@lru_cache(maxsize=CELLS_KEPT)
def _spot_time(text: str, column: str) -> datetime:
    """A time with no offset is taken only in winter, when UTC and the clock agree."""
    written = read_datetime(text, column)
    moment = written.astimezone(UTC) if written.tzinfo else written.replace(tzinfo=UTC)
    if not written.tzinfo and (local(moment).utcoffset() or local(moment).fold):
        raise FaultError(
            "ambiguous",
            f"{column} is {quoted(text)}, which may be UTC or summer time. "
            "End it with Z or +01:00.",
        )
    if moment.microsecond:
        raise FaultError("bad_time", f"{column} is {quoted(text)}. Give whole seconds.")
    return moment


def is_given(entry: Entry, column: str) -> bool:
    """Whether a cell has a value. Elexon writes NULL for none."""
    return entry.optional(column).casefold() not in ("", "null")


def optional_number(entry: Entry, column: str) -> Decimal | None:
    """A cell's number, or None if it has no value."""
    return entry.number(column) if is_given(entry, column) else None


def flag(entry: Entry, column: str) -> bool:
    """A cell's flag, which Elexon writes T or F. It is false if it has no value."""
    text = entry.optional(column)
    known = _ELEXONS_FLAGS.get(text.casefold())
    return read_flag(text, column) if known is None else known


def name(entry: Entry, column: str) -> str:
    """A cell's id of a unit, a party or an action."""
    return _name(entry.text(column), column)


@lru_cache(maxsize=CELLS_KEPT)
def _name(written: str, column: str) -> str:
    if not (text := read_identifier(written, column)).isprintable():
        raise FaultError("bad_id", f"{column} is {quoted(text)}. Remove the control character.")
    return text


def when(day: date, period: int) -> dict[str, Cell]:
    """The cells that say which Settlement Period an issued row is for."""
    return dict(zip(WHEN, (day, period), strict=True))
