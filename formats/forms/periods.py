"""Which Settlement Period each row of a form is for."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from formats.forms.headings import Block, Clock
from formats.forms.labels import label_key, words
from formats.tables.cells import read_datetime, read_time
from formats.tables.sheet import Row
from formats.tables.table import is_remark, read_period
from market.calendar.periods import DAY_STARTS, HALF_HOUR, Period, local, periods
from market.calendar.words import day_words
from market.faults import FaultError, Findings, quoted

_SECTION = re.compile(r"identification|signature|signed|notes?$")
_FIGURE = re.compile(r"[-+(£]?[.,]?\d|#")
_NUMBERED_LINE = re.compile(r"\d[.)]? ?[A-Za-z]{3,} \D+")
_RANGE = re.compile(r"(\d[\d.:]*) ?(?:-|–|to) ?(\d[\d.:]*)")

_NUMBER = re.compile(r"\d[\d,.]*")
_DATED = re.compile(r"\d+[-/]\w+[-/]\d")
_HOUR = re.compile(r"0\d\.00")
_MINUTE = timedelta(minutes=1)


class _Stated(NamedTuple):
    row: Row
    # The periods that fit what the row says: two for a label that the long day repeats.
    fits: tuple[Period, ...]


def period_rows(block: Block) -> Iterator[Row]:
    """The rows that are, or may be meant as, a period's. The rest are totals, names and notes."""
    in_table = True
    for row in block.body:
        clock = [row.cell(place) for place in block.clock.places]
        has_more = len(clock) > 1 or sum(bool(_NUMBER.fullmatch(cell)) for cell in row.cells) > 1
        if has_more and all(map(_FIGURE.match, clock)):
            yield row
        elif _SECTION.match(label_key(words(row)[0])):
            in_table = False
        elif in_table and any(map(_FIGURE.match, row.cells)) and not _is_words(row):
            yield row


def _is_words(row: Row) -> bool:
    return is_remark(row) or bool(_NUMBERED_LINE.fullmatch(" ".join(filter(None, row.cells))))


def without_footer(rows: list[Row], clock: Clock, day: date, findings: Findings) -> list[Row]:
    """Drop the notes, such as an average, that follow a table which has every period."""
    timed = [n for n, row in enumerate(rows, 1) if _FIGURE.match(row.cell(min(clock.places)))]
    if len(timed) < len(periods(day)):
        return rows
    for row in rows[timed[-1] :]:
        message = f"{quoted(' '.join(filter(None, row.cells)))} is taken as a note."
        findings.warn("passed_over", message, row.line)
    return rows[: timed[-1]]


def place(
    rows: Sequence[Row],
    clock: Clock,
    day: date,
    is_empty: Callable[[Row], bool],
    findings: Findings,
) -> dict[int, Row]:
    """The row of each period that has one. A row of zeros needs no place."""
    stated = []
    for row in rows:
        with findings.at(row.line):
            if fits := _fits(row, clock, day):
                stated.append(_Stated(row, fits))
            elif not is_empty(row):
                raise FaultError(
                    "bad_period",
                    f"The clocks go forward in the Trading Day of {day_words(day)}, so it has no "
                    "periods from 01.00 to 02.00. Remove this row.",
                )
    placed: dict[int, Row] = {}
    for row, period in _told_apart(stated, is_empty, findings):
        if (first := placed.setdefault(period.number, row)) is not row:
            message = f"Line {first.line} is also for the period from {period.start_label}."
            findings.fault("repeated", message, row.line)
    _note_calendar_order(stated, day, findings)
    return placed


def _note_calendar_order(stated: Sequence[_Stated], day: date, findings: Findings) -> None:
    starts = [fits[0].wall_clock.time() for _, fits in stated]
    if starts and starts[0] == time(0) and starts[-1] >= DAY_STARTS:
        message = (
            "The rows run from midnight, but a Trading Day starts at 06:00, so those before 06:00 "
            f"are read as the morning of {day_words(day + timedelta(days=1))}."
        )
        findings.warn("calendar_order", message, stated[0].row.line)


def _fits(row: Row, clock: Clock, day: date) -> tuple[Period, ...]:
    start, end, number = ("" if place is None else row.cell(place) for place in clock)
    if both := _RANGE.fullmatch(number if clock.start is None else start):
        start, end, number = both[1], both[2], "" if clock.start is None else number
    if clock.start is None and not start and _HOUR.fullmatch(number):
        raise FaultError("bad_period", f"{quoted(number)} is a time. Head the times Start and End.")
    fits = periods(day)
    if number or not (start or clock.start is not None):
        fits = (fits[read_period(number, day, decimal_comma=None) - 1],)
        if not start:
            return fits
    starts = _time(start, "The period's start", day)
    if starts.minute % 30 or starts.second:
        raise FaultError("bad_period", f"No period starts at {quoted(start)}.")
    fits = tuple(period for period in fits if period.wall_clock.time() == starts)
    if number and not fits:
        message = f"Period {number} of {day_words(day)} does not start at {quoted(start)}."
        raise FaultError("bad_period", message)
    if end and fits:
        ends = _time(end, "The period's end", day, back=_MINUTE)
        if not any(ends in _ends(period) for period in fits):
            message = f"The period from {fits[0].start_label} does not end at {quoted(end)}."
            raise FaultError("bad_period", f"{message} Give each half hour a row of its own.")
    return fits


def _time(text: str, what: str, day: date, back: timedelta = timedelta()) -> time:
    """A cell that shows 06:30 may hold a date too. An end is in the day of a moment `back`."""
    if not _DATED.match(text):
        return read_time(text, what)
    moment, opens = read_datetime(text, what), datetime.combine(day, DAY_STARTS)
    if moment.tzinfo or not opens <= moment - back < opens + timedelta(days=1):
        message = f"{what} is {quoted(text)}, which is no local time in the Trading Day of "
        raise FaultError("bad_period", f"{message}{day_words(day)}.")
    return moment.time()


def _ends(period: Period) -> tuple[time, ...]:
    """The end's label, the last minute (AP06 Appendix 1), and what the clocks then show."""
    label = period.wall_clock + HALF_HOUR
    return label.time(), (label - _MINUTE).time(), local(period.start + HALF_HOUR).time()


def _told_apart(
    stated: Sequence[_Stated], is_empty: Callable[[Row], bool], findings: Findings
) -> Iterator[tuple[Row, Period]]:
    """Row order tells the long day's repeated labels apart, if both rows are there."""
    written = Counter(fits for _, fits in stated)
    plain = [fits[0].number for _, fits in stated if len(fits) == 1]
    in_order = plain == sorted(plain)
    met: Counter[tuple[Period, ...]] = Counter()
    for row, fits in stated:
        if len(fits) == 1 or (in_order and written[fits] > 1):
            yield row, fits[min(met[fits], len(fits) - 1)]
            met[fits] += 1
        elif not is_empty(row):
            message = (
                f"The clocks go back in this Trading Day, so periods {fits[0].number} and "
                f"{fits[1].number} both start at {fits[0].start_label}. Give both rows, with all "
                "50 periods in order."
            )
            findings.fault("ambiguous", message, row.line)
