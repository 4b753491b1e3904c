"""Collectors' dates and times as slots: half hours counted from 1970, in UTC."""

import re
from datetime import UTC, datetime, time, timedelta, tzinfo

from formats.metering.layouts import Edge
from formats.tables.cells import read_date, read_datetime, read_time
from market.calendar.periods import HALF_HOUR
from market.faults import FaultError, quoted

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

# In place of a slot: a time that the clocks skipped.
SKIPPED = -2
# Added to the first slot of a time that the clocks show twice. The second is two slots on.
REPEATED = 1 << 40

_CLOCK = re.compile(r"(?<![\d.:/])\d{1,2}[:.h]\d\d?(?::\d\d)?(?: ?[ap]m)?(?!\d)", re.I | re.ASCII)


def read_stamp(what: str, first: str, clock: str | None = None) -> datetime:
    """A time on the half hour, from one cell or from a date cell and a time cell."""
    if clock is None:
        moment = read_datetime(first, what)
    elif is_dated(clock):
        moment = read_datetime(clock, what)
    else:
        moment = read_datetime(f"{read_date(first, what)} {clock or '?'}", what)
    if moment.minute % 30 or moment.second or moment.microsecond:
        raise FaultError(
            "bad_time",
            f"{what} is {quoted(clock or first)}, which is not on the hour or the half hour. "
            "Send half-hourly readings.",
        )
    return moment


def is_dated(text: str) -> bool:
    """Whether a cell holds a date, with or without a time."""
    try:
        read_datetime(text, "")
    except FaultError:
        return False
    return True


def clock_in(heading: str) -> tuple[str, time] | None:
    """A heading's other words, and the first time of day in it."""
    # A spreadsheet shows 24:00 as midnight on its own first day.
    heading = re.sub(r"^(1899|1900|1904)-\d\d-\d\d[ T]?", "", heading) or (heading and "00:00")
    found = _CLOCK.search(heading) or re.fullmatch(r"[0-2]\d[03]0", heading)
    try:
        return found and (found.re.sub("", heading), read_time(found[0], ""))
    except FaultError:
        return None


def since_midnight(clock: time) -> timedelta:
    """How long after midnight a time of day is."""
    return timedelta(hours=clock.hour, minutes=clock.minute)


def slot_at(moment: datetime) -> int:
    """The slot that starts at a moment."""
    slot, over = divmod(moment - EPOCH, HALF_HOUR)
    if over:
        raise FaultError("bad_time", f"{moment.isoformat()} is not on one of our half hours.")
    return slot


def moment_of(slot: int) -> datetime:
    """The moment at which a slot starts."""
    return EPOCH + slot * HALF_HOUR


def slot_of(stamp: datetime, zone: tzinfo, edge: Edge) -> int:
    """The half hour that starts or ends at a stamp. One with no offset is on the zone's clocks."""
    first, second = (
        slot_at(stamp.replace(tzinfo=stamp.tzinfo or zone, fold=fold)) for fold in (0, 1)
    )
    if first > second:
        # The half hour before the clocks go forward may be said to end at the time they leave.
        if edge == "end" and slot_of(stamp - HALF_HOUR, zone, "start") != SKIPPED:
            return first - 1
        return SKIPPED
    return first - (edge == "end") + (REPEATED if first < second else 0)
