"""Tell a meter file's family and columns from its first rows."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import time

from formats.metering import headings as known
from formats.metering.day_columns import DAY_WIDTHS, day_series
from formats.metering.headless import supplied_headings
from formats.metering.layouts import Layout
from formats.metering.shape import ByDay, ByPeriod, ByStamp, Shape, Timing, Values
from formats.metering.stamps import in_order, is_dated, is_range, read_stamp
from formats.metering.supply_points import is_supply_point, point_in
from formats.metering.words import (
    DIRECTIONS,
    POWER,
    UNITS,
    Says,
    is_energy_of,
    is_label,
    is_only_a_label,
    is_quality,
    said_by,
    words,
)
from formats.tables.cells import heading_key
from formats.tables.sheet import Row, Sheet
from formats.tables.units import is_unit_row
from market.faults import FaultError

_WIDE = 24
_ROWS_OF_EVIDENCE = 4
_CLOCK = re.compile(r"\d:\d\d|\.30?$|^\d?\d[03]0$")
_MEASURES = UNITS | Says.STRANGE


def shape_of(sheet: Sheet, layout: Layout) -> Shape | None:
    """The sheet's shape, or None if it is not a meter file."""
    for index, row in enumerate(sheet.head):
        below = sheet.head[index + 1 :]
        units = below[0] if below and is_unit_row(below[0], said_by) else None
        below = below[1:] if units else below
        shape = _headed(_padded(row, below), row.line, units, below, layout)
        if shape and (shape.meter is not None or _is_one_meter(shape, below, layout)):
            return shape
    for index, row in enumerate(sheet.head):
        shape = _headless(sheet.head[index:], layout)
        # A wide row that is neither known headings nor readings may be headings that we misread.
        if shape or (len(row.cells) > _WIDE and not layout.headings):
            return shape
    return None


def _padded(row: Row, below: Sequence[Row]) -> tuple[str, ...]:
    """Where each reading's mark has a blank heading, the last is lost from the end of the row."""
    alternates = len(row.cells) >= 2 * min(DAY_WIDTHS) and not row.cells[-2]
    return (*row.cells, "") if alternates and below else row.cells


def _headed(
    headings: Sequence[str], line: int, units: Row | None, rows: Sequence[Row], layout: Layout
) -> Shape | None:
    day = _or(known.named_column(headings, layout.date_column), known.date_column(headings))
    if day is None and (len(headings) > _WIDE or known.period_column(headings) is not None):
        day = _column_of_dates(headings, rows)
    wide = None if day is None else day_series(headings, day, rows)
    timing: Timing | None = wide[0] if wide else _timing(headings, day, rows, layout)
    # Dozens of headings with figures in them are a day's half hours, which we have not understood.
    figures = sum(_has_figure(each) and not point_in(each) for each in headings)
    if timing is None or (not wide and figures > _WIDE):
        return None
    under = units or Row(line, ())
    shape = Shape(tuple(headings), under.line, None, timing, wide[1] if wide else (), ())
    shape = replace(shape, meter=_meter(shape, rows, layout), units=under.cells)
    series = [
        tuple(each._replace(says=each.says | said_by(under.cell(each.column))) for each in one)
        for one in shape.series or _row_series(shape, under, layout)
    ]
    active = tuple(one for one in series if not one[0].says & Says.OTHER)
    if not active:
        return None
    shape = replace(shape, series=active)
    return replace(shape, labels=tuple(c for c in shape.spare_columns if _labels(shape, c, layout)))


def _labels(shape: Shape, column: int, layout: Layout) -> bool:
    """Whether a column is of labels for the whole row, and not of marks for a column not used."""
    heading, before = shape.headings[column], shape.headings[column - 1] if column else ""
    if not is_label(heading) or layout.ignores(heading):
        return False
    has_own = any(series[0].mark is not None for series in shape.series)
    is_anothers = said_by(heading) & Says.OTHER or (has_own and said_by(before) & Says.OTHER)
    is_repeated = sum(words(each) == words(heading) for each in shape.headings) > _WIDE
    return not (is_quality(heading) and (is_anothers or is_repeated))


def _has_figure(text: str) -> bool:
    return any(map(str.isdigit, text))


def _column_of_dates(headings: Sequence[str], rows: Sequence[Row]) -> int | None:
    """The one column that has dates in it, under a heading that we do not know."""
    first = rows[0].cells[: len(headings)] if rows else ()
    dated = [
        column
        for column, cell in enumerate(first)
        if re.fullmatch(r"\w+([-/. ])\w+\1\w+", cell) and is_dated(cell)
    ]
    is_headed = len(dated) == 1 and headings[dated[0]] and not _has_figure(headings[dated[0]])
    return dated[0] if is_headed and not known.edge_in(headings[dated[0]]) else None


def _or(column: int | None, otherwise: int | None) -> int | None:
    return otherwise if column is None else column


def _meter(shape: Shape, rows: Sequence[Row], layout: Layout) -> int | None:
    """A column that holds MPANs or MPRNs comes before one that may hold serial numbers."""
    headings = shape.headings
    if (named := known.named_column(headings, layout.meter_column)) is not None:
        return named
    headed = known.meter_column(headings)
    if headed is not None and known.names_a_point(headings[headed]):
        return headed
    is_ours = heading_key(headings[shape.time_column]).startswith("trading")
    if is_ours or (layout.meter and headed is None):
        return headed
    records = [row for row in rows if _has_figure(row.cell(shape.time_column))]
    for column in [*([] if headed is None else [headed]), *shape.spare_columns]:
        cells = {row.cell(column) for row in records if len(row.cells) > 2}
        has_rival = headed not in (None, column) and bool(headings[column])
        # A row's own number is a new one in every row.
        is_constant = (
            headed is not None or len(cells) < len(records) or isinstance(shape.timing, ByDay)
        )
        points = (is_supply_point(cell, headings[column], has_rival=has_rival) for cell in cells)
        if cells and is_constant and all(points):
            return column
    return headed


def _timing(
    headings: Sequence[str], day: int | None, rows: Sequence[Row], layout: Layout
) -> ByPeriod | ByStamp | None:
    named = known.named_column(headings, layout.period_column)
    period, stamps = _or(named, known.period_column(headings)), _stamps(headings, day)
    if day is not None and period is not None:
        clocks = [row for row in rows[:_ROWS_OF_EVIDENCE] if _CLOCK.search(row.cell(period))]
        if 2 * len(clocks) >= len(rows[:_ROWS_OF_EVIDENCE]) > 0:
            # Not numbers of periods, but their times.
            stamps = stamps if stamps and stamps.edge else ByStamp((day, period), None)
        elif (
            named is not None
            or heading_key(headings[period]) in known.PERIOD_HEADINGS
            or (stamps and set(stamps.stamp) <= {day, period})
        ):
            return ByPeriod(day, period)
    if stamps is None and period is not None and any(is_dated(r.cell(period)) for r in rows[:2]):
        return ByStamp((period,), None)
    if stamps and any(is_range(row.cell(stamps.stamp[-1])[:13]) for row in rows[:1]):
        return stamps._replace(edge="start") if len(stamps.stamp) > 1 else stamps
    return stamps


def _stamps(headings: Sequence[str], day: int | None) -> ByStamp | None:
    possible = {
        index
        for index, heading in enumerate(headings)
        if not (said_by(heading) & UNITS or {"zone", "use"} & {*words(heading)})
    }

    def column(wanted: frozenset[str]) -> int | None:
        found = [i for i, each in enumerate(headings) if wanted & {*words(each)} and i in possible]
        # "Start Date" and "Start Time" are one stamp, which is known by its time.
        timed = [i for i in found if (known.TIMES - {"utc", "gmt"}) & set(words(headings[i]))]
        return next(iter(timed or [i for i in found if i != day] or found), None)

    def dated(clock: int) -> tuple[int, ...]:
        twin = heading_key(headings[clock]).replace("time", "date")
        date = next(
            (i for i, heading in enumerate(headings) if heading_key(heading) == twin), clock
        )
        date = day if date == clock and day is not None else date
        return (clock,) if date == clock else (date, clock)

    start, end, neutral = column(known.STARTS), column(known.ENDS), column(known.TIMES)
    if start is not None:
        return ByStamp(dated(start), "start", end if end != start else None)
    if end is not None:
        return ByStamp(dated(end), "end")
    clock = _or(neutral, day)
    return None if clock is None else ByStamp(dated(clock), None)


def _row_series(shape: Shape, units: Row, layout: Layout) -> list[tuple[Values, ...]]:
    headings = shape.headings
    if (named := known.named_column(headings, layout.value_column)) is not None:
        return [(Values(named, said_by(headings[named]) & ~Says.OTHER),)]
    says = {
        column: said_by(headings[column]) | said_by(units.cell(column))
        for column in shape.spare_columns
        if known.may_hold_readings(headings[column]) and not layout.ignores(headings[column])
    }
    has_meters = shape.meter is not None
    points = {c: point for c in says if not has_meters and (point := point_in(headings[c]))}
    # A mark that is for one meter's column would be taken for its whole row.
    if len({*points.values()}) > 1 and not any(map(is_label, headings)):
        return [(Values(column, says[column], meter=point),) for column, point in points.items()]
    chosen = [column for column, said in says.items() if said & _MEASURES]
    for beside_meters in (False, has_meters):
        chosen = chosen or [
            c for c in says if known.names_readings(headings[c], beside_meters=beside_meters)
        ]
    # A register's column is the reading only where there is no other, and is then refused.
    chosen = [column for column in chosen if not says[column] & Says.CUMULATIVE] or chosen
    chosen = chosen or [column for column, said in says.items() if said & Says.CUMULATIVE]
    chosen = [c for c in chosen if not _gives_way(c, chosen, headings)]
    return [(Values(column, says[column], _own_mark(column, headings)),) for column in chosen]


def _gives_way(column: int, chosen: Sequence[int], headings: Sequence[str]) -> bool:
    """Power, a forecast or a peak is not the reading where a column of plain energy is."""
    said = said_by(headings[column])
    rivals = (headings[c] for c in chosen if c != column and is_only_a_label(headings[c]))
    is_lesser = said & POWER or known.may_not_be_metered(headings[column])
    return bool(is_lesser) and any(is_energy_of(said_by(each), said) for each in rivals)


def _own_mark(column: int, headings: Sequence[str]) -> int | None:
    """Where several columns give a quality, each is for its direction or for the column before."""
    marks = [index for index, heading in enumerate(headings) if is_quality(heading)]
    if direction := said_by(headings[column]) & DIRECTIONS:
        for mark in marks:
            if said_by(headings[mark]) & (DIRECTIONS | Says.OTHER) == direction:
                return mark
    follow = [
        m for m in marks if m and said_by(headings[m - 1]) & (UNITS | DIRECTIONS | Says.OTHER)
    ]
    return column + 1 if len(follow) > 1 and column + 1 in follow else None


def _is_one_meter(shape: Shape, rows: Sequence[Row], layout: Layout) -> bool:
    """Without a meter column, other tables look much like meter files, so more is asked."""
    timing = shape.timing
    if shape.series[0][0].meter:
        return True
    if isinstance(timing, ByPeriod) or shape.series[0][0].says & (Says.MW | Says.MWH):
        return False
    if isinstance(timing, ByDay):
        # A spreadsheet's day number is refused later, and by name.
        cells = (in_order(row.cell(timing.day), layout.date_order) for row in rows)
        return any(is_dated(cell) or re.fullmatch(r"[3-7]\d{4}", cell) for cell in cells)
    clocks = set()
    for row in rows:
        with suppress(FaultError):
            stamp = (in_order(row.cell(column), layout.date_order) for column in timing.stamp)
            clocks.add(read_stamp("", *stamp).time())
    return bool(clocks - {time(0)})


def _headless(rows: Sequence[Row], layout: Layout) -> Shape | None:
    if not (headings := supplied_headings(rows, layout)):
        return None
    shape = _headed(headings, rows[0].line - 1, None, rows, layout)
    if shape is None or not is_dated(in_order(rows[0].cell(shape.time_column), layout.date_order)):
        return None
    return replace(shape, headings_assumed=not layout.headings)
