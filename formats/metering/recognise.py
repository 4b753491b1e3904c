"""Tell a meter file's family and columns from its first rows."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import time

from formats.metering.layouts import Layout
from formats.metering.shape import ByDay, ByPeriod, ByStamp, Shape, Timing, Values
from formats.metering.stamps import clock_in, is_dated, read_stamp, since_midnight
from formats.metering.words import (
    DATE_HEADINGS,
    METER_HEADINGS,
    PERIOD_HEADINGS,
    UNITS,
    Says,
    is_label,
    said_by,
    words,
)
from formats.tables.cells import heading_key
from formats.tables.sheet import Row, Sheet
from market.faults import FaultError

DAY_WIDTHS = (48, 50)
_WIDE = 24
_STARTS = {"start", "starts", "starting", "from", "begin", "beginning", "starttime", "startdate"}
_ENDS = {"end", "ends", "ending", "to", "until", "endtime", "enddate"}
_TIMES = {"time", "timestamp", "datetime", "stamp", "utc", "readdatetime"}
_READINGS = {"value", "consumption", "usage", "energy", "reading", "import", "export"}
_NOT_READINGS = {"cost", "price", "rate", "charge", "p", "total", "date", "despatched"} | _TIMES


def shape_of(sheet: Sheet, layout: Layout) -> Shape | None:
    """The sheet's shape, or None if it is not a meter file."""
    for index, row in enumerate(sheet.head):
        shape = _headed(row.cells, row.line, layout)
        below = sheet.head[index + 1 :]
        if shape and (shape.meter is not None or _is_one_meter(shape, below)):
            return _with_units(shape, below[0]) if below else shape
    for row in sheet.head:
        # A wide row that is neither known headings nor readings may be headings that we misread.
        if (shape := _headless(row, layout)) or (len(row.cells) > _WIDE and not layout.headings):
            return shape
    return None


def _headed(headings: Sequence[str], line: int, layout: Layout) -> Shape | None:
    keys = [heading_key(heading) for heading in headings]
    meter = _first_of(keys, layout.meter_column, METER_HEADINGS)
    day = _first_of(keys, layout.date_column, DATE_HEADINGS)
    timing: Timing | None
    first_clock, series = _day_series(headings) if day is not None else (None, ())
    if day is not None and series:
        timing = ByDay(day, first_clock)
    else:
        period = _first_of(keys, None, PERIOD_HEADINGS)
        if day is not None and period is not None:
            timing = ByPeriod(day, period)
        else:
            timing = _stamps(headings, day)
        series = _row_series(headings, keys, layout)
    if timing is None or not series:
        return None
    taken = {column for one in series for values in one for column in (values.column, values.mark)}
    labels = tuple(i for i, heading in enumerate(headings) if is_label(heading) and i not in taken)
    return Shape(tuple(headings), line, meter, timing, series, labels)


def _with_units(shape: Shape, row: Row) -> Shape:
    """A row of units below the headings is part of them."""
    if any(character.isdigit() for cell in row.cells for character in cell) or not any(
        said_by(row.cell(column)) & UNITS for column in shape.value_columns
    ):
        return shape
    series = tuple(
        tuple(each._replace(says=each.says | said_by(row.cell(each.column))) for each in one)
        for one in shape.series
    )
    if any(each.says & UNITS != one[0].says & UNITS for one in series for each in one):
        return shape
    return replace(shape, line=row.line, series=series)


def _first_of(keys: list[str], named: str | None, known: Sequence[str]) -> int | None:
    wanted = [heading_key(named), *known] if named else known
    # A heading may go on to give the zone.
    bare = [re.sub(r"(utc|gmt|local)$", "", key) for key in keys]
    return next(
        (found.index(key) for key in wanted for found in (keys, bare) if key in found), None
    )


def _stamps(headings: Sequence[str], day: int | None) -> ByStamp | None:
    possible = {
        index
        for index, heading in enumerate(headings)
        if not (said_by(heading) & UNITS or {"zone", "use"} & {*words(heading)})
    }

    def column(wanted: set[str]) -> int | None:
        found = [i for i, each in enumerate(headings) if wanted & {*words(each)} and i in possible]
        # "Start Date" and "Start Time" are one stamp, which is known by its time.
        timed = [i for i in found if _TIMES & set(words(headings[i]))]
        return next(iter(timed or found), None)

    def dated(clock: int) -> tuple[int, ...]:
        twin = heading_key(headings[clock]).replace("time", "date")
        date = next(
            (i for i, heading in enumerate(headings) if heading_key(heading) == twin), clock
        )
        date = day if date == clock and day is not None else date
        return (clock,) if date == clock else (date, clock)

    start, end, neutral = column(_STARTS), column(_ENDS), column(_TIMES)
    if start is not None:
        return ByStamp(dated(start), "start", end if end != start else None)
    if end is not None:
        return ByStamp(dated(end), "end")
    clock = day if neutral is None else neutral
    return None if clock is None else ByStamp(dated(clock), None)


def _row_series(
    headings: Sequence[str], keys: list[str], layout: Layout
) -> tuple[tuple[Values, ...], ...]:
    columns = [Values(index, said_by(heading)) for index, heading in enumerate(headings)]
    if (named := _first_of(keys, layout.value_column, ())) is not None:
        return ((columns[named],),)
    possible = [
        values
        for values, heading in zip(columns, headings, strict=True)
        if not (values.says & Says.OTHER or is_label(heading) or _NOT_READINGS & {*words(heading)})
    ]
    chosen = [values for values in possible if values.says & UNITS] or [
        values for values in possible if _READINGS & {*words(headings[values.column])}
    ]
    return tuple((values,) for values in chosen)


def _day_series(headings: Sequence[str]) -> tuple[int | None, tuple[tuple[Values, ...], ...]]:
    """The runs of columns that are headed alike but for a time or a number."""
    if len(headings) < min(DAY_WIDTHS):
        return None, ()
    runs: dict[tuple[str, bool], list[tuple[int, int]]] = defaultdict(list)
    for index, heading in enumerate(headings):
        if clock := clock_in(heading):
            minutes = since_midnight(clock[1]).seconds // 60
            runs[" ".join(words(clock[0])), True].append((minutes, index))
        elif numbered := re.fullmatch(r"(\D*)([0-9]{1,2})(\D*)", heading):
            name = " ".join(words(f"{numbered[1]} {numbered[3]}"))
            runs[name, False].append((int(numbered[2]), index))
    whole = {key: ordered for key, run in runs.items() if (ordered := _whole_day(run, key[1]))}
    marks = next((run for (name, _), run in whole.items() if is_label(name)), [])
    marked = dict(marks)
    readings = {
        (name, timed): run
        for (name, timed), run in whole.items()
        if not is_label(name) and not said_by(name) & Says.OTHER
    }
    starts = {run[0][0] if timed else None for (_, timed), run in readings.items()}
    if len(starts) != 1:
        return None, ()
    return starts.pop(), tuple(
        tuple(Values(index, said_by(name), marked.get(at)) for at, index in run)
        for (name, _), run in readings.items()
    )


def _whole_day(run: list[tuple[int, int]], timed: bool) -> list[tuple[int, int]] | None:
    if not timed:
        numbers = sorted(number for number, _ in run)
        whole = len(run) in DAY_WIDTHS and numbers == list(range(1, len(run) + 1))
        return sorted(run) if whole else None
    # Their order is all that tells a closing 00:00 from an opening one.
    run = run[::-1] if len(run) > 2 and (run[1][0] - run[2][0]) % (24 * 60) == 30 else run
    steps = [(minutes - run[0][0]) % (24 * 60) for minutes, _ in run]
    return run if steps == list(range(0, 24 * 60, 30)) and run[0][0] in (0, 30, 360, 390) else None


def _is_one_meter(shape: Shape, rows: Sequence[Row]) -> bool:
    """Without a meter column, other tables look much like meter files, so more is asked."""
    timing = shape.timing
    if isinstance(timing, ByPeriod) or shape.series[0][0].says & (Says.MW | Says.MWH):
        return False
    if isinstance(timing, ByDay):
        # A spreadsheet's day number is refused later, and by name.
        cells = (row.cell(timing.day) for row in rows)
        return any(is_dated(cell) or re.fullmatch(r"[3-7]\d{4}", cell) for cell in cells)
    return bool(_clocks_in(rows, timing) - {time(0)})


def _clocks_in(rows: Sequence[Row], timing: ByStamp) -> set[time]:
    clocks = set()
    for row in rows:
        with suppress(FaultError):
            clocks.add(read_stamp("", *map(row.cell, timing.stamp)).time())
    return clocks


def _headless(row: Row, layout: Layout) -> Shape | None:
    """Headings from the layout, or else: the meter first, then a date, then a day's readings."""
    headings = list(layout.headings)
    if not headings:
        # A serial number may pass for a date written as 20170401.
        before = row.cells[: 2 - min(DAY_WIDTHS)][:8]
        dated = [i for i, cell in enumerate(before) if not cell.isdigit() and is_dated(cell)]
        if not dated or len(row.cells) - dated[0] - 1 > max(DAY_WIDTHS):
            return None
        headings = [*(["meter"] + [""] * 8)[: dated[0]], "date"]
    if len(row.cells) - len(headings) >= min(DAY_WIDTHS) - 2:
        width = min(DAY_WIDTHS) if len(row.cells) - len(headings) <= 48 else max(DAY_WIDTHS)
        headings += map(str, range(1, width + 1))
    shape = _headed(headings, row.line - 1, layout)
    if shape is None or not is_dated(row.cell(shape.time_column)):
        return None
    return replace(shape, headings_assumed=not layout.headings)
