"""Collectors' dates and times as slots: half hours counted from 1970, in UTC."""

import re
from datetime import UTC, datetime, time, timedelta, tzinfo

from formats.metering.layouts import DateOrder, Edge
from formats.tables.cells import read_date, read_datetime, read_time
from market.calendar.periods import EARLIEST_DAY, HALF_HOUR
from market.faults import FaultError, quoted

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

# In place of a slot: a time that the clocks skipped.
SKIPPED = -2
# Added to the first slot of a time that the clocks show twice. The second is two slots on.
REPEATED = 1 << 40
# Added to the slot of an end at 02:00 that night, which some also give to the slot two before.
AFTER_REPEATED = 1 << 41
# How far a logger's clock may be from the half hour. Some end a half hour at 00:29.
DRIFT = timedelta(minutes=1)

_CLOCK = re.compile(r"(?<![\d.:/])\d{1,2}[:.h]\d\d?(?::\d\d)?(?: ?[ap]m)?(?!\d)", re.I | re.ASCII)
_BARE_CLOCK = re.compile(r"(?<![\d.:/])[0-2]\d[_ -]?[03]0(?!\d)", re.ASCII)
_RANGE = re.compile(r"(\d{1,2}[:.]?\d\d) ?(?:-|–|to) ?(\d{1,2}[:.]?\d\d)", re.ASCII)
_IN_FIGURES = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d?)(?!\d)", re.ASCII)


def read_stamp(what: str, first: str, clock: str | None = None) -> datetime:
    """A time on the half hour, from one cell or from a date cell and a time cell."""
    if clock is None:
        moment = _moment(first, what)
    elif is_dated(clock):
        moment = _moment(clock, what)
    else:
        moment = read_datetime(f"{read_date(first, what)} {_time_of_day(clock, what)}", what)
    late = (moment - moment.replace(minute=0, second=0, microsecond=0) + DRIFT) % HALF_HOUR - DRIFT
    if late > DRIFT:
        raise FaultError(
            "bad_time",
            f"{what} is {quoted(clock or first)}, which is not on the hour or the half hour. "
            "Send half-hourly readings.",
        )
    return moment - late


def _moment(text: str, what: str) -> datetime:
    """Loggers also write 202502180030, and the seconds since 1970."""
    if re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d[0-2]\d[0-5]\d(\d\d)?Z?", text, re.ASCII):
        text = f"{text[:8]} {text[8:]}"
    elif re.fullmatch(r"1\d{7}00", text, re.ASCII) and int(text) % HALF_HOUR.seconds == 0:
        return EPOCH + timedelta(seconds=int(text))
    return read_datetime(text, what)


def _time_of_day(clock: str, what: str) -> str:
    """A range stands for its start, and 30 is what a spreadsheet makes of 0030."""
    if not (span := _RANGE.fullmatch(clock)) or not is_range(clock):
        return "00:30" if clock in ("30", "030") else clock or "?"
    start, end = (since_midnight(read_time(each, what)) for each in span.groups())
    if abs((end - start) % timedelta(hours=1) - HALF_HOUR) > DRIFT:
        message = (
            f"{what} is {quoted(clock)}, which is not half an hour. Send half-hourly readings."
        )
        raise FaultError("not_half_hourly", message)
    return span[1]


def is_range(text: str) -> bool:
    """Whether a text has a start and an end, as `00:00 - 00:30` does."""
    return _RANGE.search(text) is not None


def in_order(text: str, order: DateOrder | None) -> str:
    """A cell whose date is in figures in the given order, with that date written year first."""
    if order is None or not (found := _IN_FIGURES.match(text)):
        return text
    parts = dict(zip(order, (found[1], found[3], found[4]), strict=True))
    year = int(parts["y"])
    year = year if year > 99 else EARLIEST_DAY.year + (year - EARLIEST_DAY.year) % 100
    return f"{year}-{parts['m']}-{parts['d']}{text[found.end() :]}"


def is_dated(text: str) -> bool:
    """Whether a cell holds a date, with or without a time."""
    try:
        _moment(text, "")
    except FaultError:
        return False
    return True


def clock_in(heading: str) -> tuple[str, time] | None:
    """A heading's other words, and the first time of day in it."""
    # A spreadsheet shows 24:00 as midnight on its own first day.
    heading = re.sub(r"^(1899|1900|1904)-\d\d-\d\d[ T]?", "", heading) or (heading and "00:00")
    if not (found := _CLOCK.search(heading) or _BARE_CLOCK.search(heading)):
        return None
    try:
        return found.re.sub("", heading), read_time(re.sub(r"[_ -](?=\d)", "", found[0]), "")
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
