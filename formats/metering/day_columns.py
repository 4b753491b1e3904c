"""Find a day's half hours among a file's columns, and the marks that go with them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from formats.metering.headings import edge_in
from formats.metering.shape import ByDay, Values
from formats.metering.stamps import clock_in, is_range, since_midnight
from formats.metering.words import DIRECTIONS, Says, is_label, said_by, words
from formats.tables.sheet import Row

DAY_WIDTHS = (48, 50)
_DAY_MINUTES = 24 * 60
_FIRST_CLOCKS = (0, 30, 360, 390)
# The repeated hour's two columns, as starts or ends on either clock.
_REPEATED_CLOCKS = ([60, 90], [90, 120])
_EXTRA = re.compile(r"dst|extra|long|clock|additional|(?<!\d)(49|50)(?!\d)|\d:\d\d|^$", re.I)
_ROWS_OF_EVIDENCE = 5


class _Run(NamedTuple):
    """Columns that are headed alike but for a time or a number, in order of time."""

    name: str
    columns: tuple[int, ...]
    first_clock: int | None = None
    extra_after: int = min(DAY_WIDTHS)


def day_series(
    headings: Sequence[str], day: int, rows: Sequence[Row]
) -> tuple[ByDay, tuple[tuple[Values, ...], ...]] | None:
    """The timing and series of a row for each day, or None if the headings are not of one."""
    if len(headings) < min(DAY_WIDTHS):
        return None
    rows = rows[:_ROWS_OF_EVIDENCE]
    runs = list(_runs(headings))
    taken = {day, *(column for run in runs for column in run.columns)}
    runs = [_with_extra_columns(run, headings, taken) for run in runs]
    names = [run.name for run in runs]
    marks = [
        run
        for place, run in enumerate(runs)
        if is_label(run.name) or (run.name in names[:place] and not _has_figures(run.columns, rows))
    ]
    marks += [run for run in runs if run not in marks and _has_marks(run.columns, rows)]
    readings = [run for run in runs if run not in marks and not said_by(run.name) & Says.OTHER]
    if len({(run.first_clock, len(run.columns), run.extra_after) for run in readings}) != 1:
        return None
    series = tuple(
        tuple(
            Values(column, said_by(run.name), mark)
            for column, mark in zip(
                run.columns, _marks_of(run, marks, headings, taken, rows), strict=False
            )
        )
        for run in readings
    )
    first = readings[0]
    edge = "start" if is_range(headings[first.columns[0]]) else edge_in(first.name)
    return ByDay(day, first.first_clock, edge, first.extra_after), series


def _runs(headings: Sequence[str]) -> Iterator[_Run]:
    groups: dict[tuple[str, bool], list[tuple[int, int]]] = defaultdict(list)
    # A spreadsheet makes 0, 30 and 100 of 0000, 0030 and 0100.
    lost_zeros = "2330" in headings
    for index, heading in enumerate(headings):
        if clock := clock_in(heading.zfill(4) if lost_zeros and heading.isdigit() else heading):
            minutes = since_midnight(clock[1]).seconds // 60
            groups[" ".join(words(clock[0])), True].append((minutes, index))
        elif numbered := re.fullmatch(r"(\D*)([0-9]{1,2})(\D*)", heading):
            name = " ".join(words(f"{numbered[1]} {numbered[3]}"))
            groups[name, False].append((int(numbered[2]), index))
    for (name, timed), group in groups.items():
        for parts in _splits(group):
            runs = [(_timed if timed else _numbered)(name, part) for part in parts]
            if all(runs):
                yield from filter(None, runs)
                break


def _splits(group: list[tuple[int, int]]) -> Iterator[list[list[tuple[int, int]]]]:
    """The same headings may serve more than once: one day after another, or side by side."""
    for width in DAY_WIDTHS:
        count, over = divmod(len(group), width)
        if count and not over:
            yield [group[start : start + width] for start in range(0, len(group), width)]
            yield [group[start::count] for start in range(count)]


def _numbered(name: str, run: list[tuple[int, int]]) -> _Run | None:
    numbers, columns = zip(*sorted(run), strict=True)
    is_whole = numbers[0] <= 1 and numbers == tuple(range(numbers[0], numbers[0] + len(run)))
    return _Run(name, columns) if is_whole else None


def _timed(name: str, run: list[tuple[int, int]]) -> _Run | None:
    # Their order is all that tells a closing 00:00 from an opening one.
    run = run[::-1] if (run[10][0] - run[11][0]) % _DAY_MINUTES == 30 else run
    first = run[0][0]
    day: list[int] = []
    others = []
    for minutes, column in run:
        if minutes == (first + 30 * len(day)) % _DAY_MINUTES and len(day) < min(DAY_WIDTHS):
            day.append(column)
        else:
            others.append((minutes, column))
    if len(day) < min(DAY_WIDTHS) or first not in _FIRST_CLOCKS:
        return None
    if not others:
        return _Run(name, tuple(day), first)
    clocks, extra = zip(*others, strict=True)
    after = _extra_after(first, [*clocks])
    if after == min(DAY_WIDTHS) and others != run[-2:]:
        return None
    return _Run(name, (*day, *extra), first, after)


def _extra_after(first: int, clocks: list[int]) -> int:
    """Two extra columns are the repeated hour if they are headed so, and else end the day."""
    is_repeated = clocks in _REPEATED_CLOCKS
    return (clocks[1] - first) % _DAY_MINUTES // 30 + 1 if is_repeated else min(DAY_WIDTHS)


def _with_extra_columns(run: _Run, headings: Sequence[str], taken: set[int]) -> _Run:
    """Two columns for the long day may be headed otherwise than the 48 that they go with."""
    if len(run.columns) != min(DAY_WIDTHS):
        return run
    step = min(run.columns[-1] - run.columns[-2], run.columns[1] - run.columns[0])
    within = [c for c in range(run.columns[0], run.columns[-1], max(step, 1)) if c not in taken]
    extra = within or [run.columns[-1] + step, run.columns[-1] + 2 * step]
    if len(extra) != 2 or step < 1 or extra[1] >= len(headings) or taken & set(extra):
        return run
    if not all(_EXTRA.search(headings[column]) for column in extra):
        return run
    clocks = [clock_in(headings[column]) for column in extra]
    minutes = [since_midnight(clock[1]).seconds // 60 for clock in clocks if clock]
    after = sum(column < extra[0] for column in run.columns)
    if run.first_clock is None and within:
        return run
    after = after if within else _extra_after(run.first_clock or 0, minutes)
    return run._replace(columns=(*run.columns, *extra), extra_after=after)


def _marks_of(
    run: _Run, marks: list[_Run], headings: Sequence[str], taken: set[int], rows: Sequence[Row]
) -> list[int | None]:
    """The column that marks each reading: the like one of a run of marks, or else its neighbour."""
    direction = said_by(run.name) & DIRECTIONS
    suited = [
        each
        for each in marks
        if not said_by(each.name) & Says.OTHER and said_by(each.name) & DIRECTIONS in (0, direction)
    ]
    if suited:
        start = min(run.columns)
        nearest = min(suited, key=lambda each: (min(each.columns) < start, min(each.columns)))
        return [*nearest.columns, None, None]
    step = abs(run.columns[1] - run.columns[0])
    for offset in (*range(1, step), -1) if step > 1 else ():
        beside = [column + offset for column in run.columns]
        if min(beside) < 0 or max(beside) >= len(headings) or taken & set(beside):
            continue
        names = {" ".join(words(headings[column])) for column in beside}
        if len(names) == 1 and (is_label(*names) or not _has_figures(beside, rows)):
            return [*beside]
    return [None] * len(run.columns)


def _cells(columns: Iterable[int], rows: Sequence[Row]) -> list[str]:
    return [cell for column in columns for row in rows if (cell := row.cell(column))]


def _has_figures(columns: Iterable[int], rows: Sequence[Row]) -> bool:
    return any(cell[-1].isdigit() for cell in _cells(columns, rows))


def _has_marks(columns: Sequence[int], rows: Sequence[Row]) -> bool:
    return not _has_figures(columns, rows) and any(map(str.isalpha, _cells(columns, rows)))
