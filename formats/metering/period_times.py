"""A time of day beside a period's number, which must say the same."""

import re
from collections import Counter
from datetime import UTC, datetime, time, tzinfo

import numpy as np

from formats.metering.assumptions import Assumptions
from formats.metering.columns import FAULTY, Block, Distinct, Integers
from formats.metering.headings import edge_in, is_a_time_of_day
from formats.metering.layouts import Edge
from formats.metering.stamps import is_dated, moment_of, read_stamp
from market.calendar.periods import BELFAST, DAY_STARTS
from market.faults import Fault, quoted

_HALF_HOURS = 48
# A way of writing times: on some zone's clocks, or else counted on from the start of the day.
_Way = tuple[tzinfo | None, Edge]


class PeriodTimes:
    """Watches one column of times. It may use any usual clock, but the same one throughout."""

    def __init__(self, column: int, assumptions: Assumptions) -> None:
        self._column, self._assumptions = column, assumptions
        self._times = Distinct(_read)
        self._seen: set[int] = set()
        self._rows = 0
        self._misses: Counter[_Way] = Counter()
        self._first: dict[_Way, Fault] = {}

    @classmethod
    def of(cls, assumptions: Assumptions) -> list["PeriodTimes"]:
        """One for each spare column that is headed as a start, an end or a time."""
        shape, layout = assumptions.shape, assumptions.layout
        headed = ((column, shape.headings[column]) for column in shape.spare_columns)
        return [
            cls(c, assumptions) for c, h in headed if is_a_time_of_day(h) and not layout.ignores(h)
        ]

    def compare(self, block: Block, slots: Integers, periods: Integers) -> None:
        """Note the rows whose time is not that of the half hour in which they were placed."""
        given = self._times.quietly([block.column(self._column)])
        if not len(rows := np.flatnonzero((given >= 0) & (slots >= 0))):
            return
        assumptions, given, periods = self._assumptions, given[rows], periods[rows].astype(np.int64)
        self._seen |= {*np.unique(given).tolist()}
        self._rows += len(rows)
        distinct, places = np.unique(slots[rows], return_inverse=True)
        by_trading_day = assumptions.by_trading_day
        zones = (BELFAST if by_trading_day else assumptions.zone, BELFAST, UTC, None)
        said = edge_in(assumptions.shape.headings[self._column])
        edges: tuple[Edge, ...] = (said,) if said else ("start", "end")
        for zone in dict.fromkeys(zones):
            starts = ends = periods - 1 + _half_hour(DAY_STARTS) * by_trading_day
            if zone:
                starts, ends = (_clocks(distinct + on, zone)[places] for on in (0, 1))
            for edge in edges:
                due = (starts + (edge == "end")) % _HALF_HOURS
                # When the clocks change, an end may be given on the clock of either side.
                is_wrong = (given != due) & ~((given == ends) & bool(zone and edge == "end"))
                self._misses[zone, edge] += int(is_wrong.sum())
                if is_wrong.any() and (zone, edge) not in self._first:
                    at = int(is_wrong.argmax())
                    said_of = (
                        f"period {periods[at]} {edge}s at {due[at] // 2:02}:{due[at] % 2 * 30:02}"
                    )
                    self._first[zone, edge] = self._fault(block, int(rows[at]), said_of)

    def check(self) -> None:
        """Once every row is seen. One time in all of several rows is no time of a reading."""
        if self._misses and (len(self._seen) > 1 or self._rows == 1):
            nearest = min(self._misses, key=self._misses.__getitem__)
            if self._misses[nearest]:
                self._assumptions.findings.fault(*self._first[nearest])

    def _fault(self, block: Block, row: int, truth: str) -> Fault:
        name, cell = self._assumptions.shape.name(self._column), block.row(row)[self._column]
        return Fault(
            "bad_time",
            f"{name} is {quoted(cell)}, but {truth}. Make them agree, or remove the column that is "
            "wrong. A Trading Day's periods count from 06:00, and a date's from midnight unless a "
            "layout sets `day_starts`.",
            int(block.lines[row]),
        )


def _read(text: str) -> int:
    """A cell's time in half hours from midnight. A date alone has none."""
    if not text or (is_dated(text) and not re.search(r"\d:\d\d", text)):
        return FAULTY
    stamp = read_stamp("", "2000-01-01", text)
    return _half_hour(stamp.astimezone(BELFAST) if stamp.tzinfo else stamp)


def _clocks(slots: Integers, zone: tzinfo) -> Integers:
    return np.array([_half_hour(moment_of(slot).astimezone(zone)) for slot in slots.tolist()])


def _half_hour(clock: time | datetime) -> int:
    return clock.hour * 2 + clock.minute // 30
