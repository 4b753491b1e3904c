"""The half hour of each reading, for each family of layouts."""

from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Protocol

import numpy as np
import polars as pl

from formats.metering.assumptions import ASSUMED, BY_LAYOUT, Assumptions
from formats.metering.columns import BLANK, FAULTY, Block, Distinct, Integers
from formats.metering.headings import DATE_HEADINGS
from formats.metering.layouts import Edge
from formats.metering.period_times import PeriodTimes
from formats.metering.shape import ByDay, ByPeriod, ByStamp
from formats.metering.stamps import (
    AFTER_REPEATED,
    REPEATED,
    SKIPPED,
    in_order,
    is_dated,
    read_stamp,
    slot_at,
    slot_of,
)
from formats.tables.cells import heading_key, read_date, read_whole
from market.calendar.periods import BELFAST, DAY_STARTS, HALF_HOUR, ONE_DAY
from market.calendar.words import day_words
from market.faults import Fault, FaultError, quoted

_HOURS_THAT_TELL = 12
_HOUR = np.array([2, 3])
_COUNTED = (
    "The clocks went back on this day, and the row has 50 readings. They are taken as the day's "
    "half hours in order, so the two extra columns are its last hour."
)


class Clock(Protocol):
    """Places the readings of one family of layouts in time."""

    def dated(self, block: Block) -> Integers:
        """A number for each row's date or stamp, or `FAULTY`. No fault is noted yet."""

    def slots(self, block: Block, dated: Integers, amounts: Integers) -> Integers:
        """The slot of each amount, or `FAULTY` with the fault noted, or `SKIPPED`."""

    @property
    def dates(self) -> set[str]:
        """Each date so far, as it was written."""

    @property
    def days(self) -> dict[date, str]:
        """Each day so far, in the order of the file, with how it was first written."""


class _Dated:
    """A column of dates, as ordinals."""

    def __init__(self, column: int, assumptions: Assumptions) -> None:
        self._column, self._assumptions = column, assumptions
        self.dates: set[str] = set()
        self.days: dict[date, str] = {}
        self._days = Distinct(self._read_day)

    def _read_day(self, text: str) -> int:
        order, name = self._assumptions.layout.date_order, self._assumptions.shape.name
        day = read_date(in_order(text, order), name(self._column))
        self.dates.add(text)
        self.days.setdefault(day, text)
        return day.toordinal()

    def dated(self, block: Block) -> Integers:
        return self._days.quietly([block.column(self._column)])

    def _by_day(self, block: Block, days: Integers, of: Callable[[date], list[int]]) -> Integers:
        """For each row, the numbers that `of` gives for its day."""
        self._days.explain(block, [block.column(self._column)], days == FAULTY)
        if days.min() == days.max():
            distinct, places = days[:1], None
        else:
            distinct, places = np.unique(days, return_inverse=True)
        table = np.array([of(date.fromordinal(max(day, _ANY_DAY))) for day in distinct.tolist()])
        table[distinct == FAULTY] = FAULTY
        return table if places is None else table[places]

    def _bounds(self, day: date) -> list[int]:
        """The first slot of a day of numbered periods, and how many it has."""
        trading = self._assumptions.by_trading_day
        starts, zone = (DAY_STARTS, BELFAST) if trading else (time(0), self._assumptions.zone)
        first, last = (slot_at(datetime.combine(on, starts, zone)) for on in (day, day + ONE_DAY))
        return [first, last - first]


_ANY_DAY = date(1980, 1, 1).toordinal()


class PeriodClock(_Dated):
    """Places readings that each have a day and a period number."""

    def __init__(self, timing: ByPeriod, assumptions: Assumptions) -> None:
        super().__init__(timing.day, assumptions)
        self._period = timing.period
        self._numbers = Distinct(self._read_period)
        self._times = PeriodTimes.of(assumptions)

    def slots(self, block: Block, dated: Integers, amounts: Integers) -> Integers:
        first, count = self._by_day(block, dated, self._bounds).T
        column = block.column(self._period)
        numbers: Integers = column.cast(pl.UInt8, strict=False).fill_null(0).to_numpy()
        if numbers.min() == 0:
            numbers = self._numbers.of(block, self._period)
        slots: Integers = first - 1 + numbers
        if (numbers > count).any() or numbers.min() == FAULTY:
            unread = (numbers == FAULTY) | (dated == FAULTY)
            beyond = (numbers > count) & ~unread

            def fault(row: int) -> Fault:
                day = date.fromordinal(dated[row])
                has = f"{day_words(day)} has {self._bounds(day)[1]}"
                return Fault("bad_period", f"There is no period {numbers[row]}: {has}.")

            block.refuse(beyond, fault)
            slots[beyond | unread] = FAULTY
        for times in self._times:
            times.compare(block, slots, numbers)
        return slots[:, None]

    def check_times(self) -> None:
        """Once every row is seen. A time beside a period's number must be that period's."""
        for times in self._times:
            times.check()

    def _read_period(self, text: str) -> int:
        if (number := read_whole(text, "The period", decimal_comma=None)) < 1:
            raise FaultError("bad_period", f"There is no period {number}: the first is 1.")
        return number


class DayClock(_Dated):
    """Places readings that stand in a row for each day."""

    def __init__(self, timing: ByDay, assumptions: Assumptions) -> None:
        super().__init__(timing.day, assumptions)
        self._timing = timing
        self._width = len(assumptions.shape.series[0])

    def slots(self, block: Block, dated: Integers, amounts: Integers) -> Integers:
        if self._timing.first_clock is not None:
            headed = np.broadcast_to(self._by_day(block, dated, self._headed), amounts.shape)
            return headed if self._width == 48 else self._of_fifty(block, headed, amounts)
        first, count = np.hsplit(self._by_day(block, dated, self._bounds), 2)
        columns = np.arange(self._width)
        counted = np.where(columns < count, first + columns, np.where(first < 0, FAULTY, SKIPPED))
        if (count == 48).all() or self._assumptions.by_trading_day:
            return np.broadcast_to(counted, amounts.shape)
        # When the clocks change, 48 numbered columns may count the periods or follow the clock.
        on_the_clock = self._by_day(block, dated, lambda day: self._from(day, timedelta(), "start"))
        skipped, ending = amounts[:, _HOUR].max(axis=1), amounts[:, 44 + _HOUR].max(axis=1)
        by_clock = np.where(count[:, 0] == 46, skipped < ending, self._width == 48)
        return np.where(by_clock[:, None], on_the_clock, counted)

    def _of_fifty(self, block: Block, headed: Integers, amounts: Integers) -> Integers:
        """On a day when the clocks change, 50 columns count the periods, whatever their times."""
        columns, after = np.arange(50), self._timing.extra_after
        order = np.where(columns < 48, columns + 2 * (columns >= after), columns - 48 + after)
        is_long = (headed >= REPEATED).any(axis=1) & (amounts[:, 48:] != BLANK).all(axis=1)
        if after == 48 and is_long.any():
            line = int(block.lines[is_long][0])
            block.findings.warn("repeated_hour_order", _COUNTED, line)
        skipped = np.where(headed[:, :48] == SKIPPED, amounts[:, :48], 0).max(axis=1)
        is_short = (skipped > 0) & (amounts[:, 46:].max(axis=1) <= 0)
        short = np.where(columns < 46, headed[:, :1] + columns, SKIPPED)
        slots = np.where(is_short[:, None], short, headed)
        return np.where(is_long[:, None], headed[:, :1] + order, slots)

    @cached_property
    def _edge(self) -> Edge:
        """Unless something says, headings from 00:00 are starts and those from 00:30 are ends."""
        assumptions, late = self._assumptions, (self._timing.first_clock or 0) % 60
        edge, ground = self._timing.edge or assumptions.edge, ""
        if edge is None and not late and assumptions.layout.stamp:
            edge, ground = assumptions.layout.stamp, BY_LAYOUT
        elif edge is None:
            edge, ground = "end" if late else "start", f"{ASSUMED} from the first column's time"
        assumptions.tell("stamp", f"the {edge} of the half hour", ground)
        return edge

    def _headed(self, day: date) -> list[int]:
        first = timedelta(minutes=self._timing.first_clock or 0)
        return self._from(day, first - HALF_HOUR * (self._edge == "end"), self._edge)

    def _from(self, day: date, first: timedelta, edge: Edge) -> list[int]:
        zone = self._assumptions.zone
        starts = [datetime.combine(day, time(0)) + first + n * HALF_HOUR for n in range(48)]
        slots = [slot_of(start, zone, "start") for start in starts]
        if edge == "end" and SKIPPED in slots:
            # Some leave the half hour before the clocks go forward under the time they reach.
            slots = [slot_of(start + HALF_HOUR, zone, "end") for start in starts]
        return slots + [SKIPPED] * (self._width - 48)


class StampClock:
    """Places readings that each have a date and a time."""

    def __init__(self, timing: ByStamp, edge: Edge, assumptions: Assumptions) -> None:
        self._timing, self._assumptions = timing, assumptions
        self.dates: set[str] = set()
        self.days: dict[date, str] = {}
        self._seen: set[datetime] = set()
        self._any_on_the_half_hour = False
        self._stamps = self._reader(timing.stamp[-1], edge)
        self._ends = None if timing.end is None else self._reader(timing.end, "end")

    def dated(self, block: Block) -> Integers:
        return self._stamps.quietly([block.column(index) for index in self._timing.stamp])

    def slots(self, block: Block, dated: Integers, amounts: Integers) -> Integers:
        self._stamps.explain(block, [*map(block.column, self._timing.stamp)], dated == FAULTY)
        if self._ends and (end := self._timing.end) is not None:
            # An end that has no date of its own is at least told from the wrong time of day.
            columns = [*self._timing.stamp[:-1], end]
            ends = self._ends.of(block, *columns)
            clear = (np.minimum(dated, ends) >= 0) & (np.maximum(dated, ends) < REPEATED)
            apart = (dated - ends) % 48 if len(columns) > 1 else dated - ends
            block.refuse(clear & (apart != 0), lambda row: _not_half_an_hour(block.row(row)[end]))
        return dated[:, None]

    def check_half_hourly(self) -> None:
        """Once every stamp is seen. An hour's or a day's energy must not pass for a half hour's."""
        if self._any_on_the_half_hour or not self._seen:
            return
        heading = self._assumptions.shape.headings[self._timing.stamp[-1]]
        daily = all(stamp.hour == 0 for stamp in self._seen) and (
            len(self._seen) > 1 or heading_key(heading) in DATE_HEADINGS
        )
        if daily or len(self._seen) >= _HOURS_THAT_TELL:
            raise FaultError(
                "not_half_hourly",
                f"The readings are {'daily' if daily else 'hourly'}. Send half-hourly ones.",
            )

    def _reader(self, column: int, edge: Edge) -> Distinct:
        name, assumptions = self._assumptions.shape.name(column), self._assumptions

        def read(*cells: str) -> int:
            stamp = stamp_in(cells, name, assumptions)
            self.dates.update(cell.partition(" ")[0] for cell in cells)
            self._any_on_the_half_hour |= stamp.minute != 0
            if not self._any_on_the_half_hour:
                self._seen.add(stamp)
            if stamp.hour:
                self.days.setdefault(stamp.date(), cells[0])
            if stamp.tzinfo:
                assumptions.tell("zone", "as each time gives it")
                return slot_of(stamp, stamp.tzinfo, edge)
            slot = slot_of(stamp, assumptions.zone, edge)
            is_after = edge == "end" and stamp.hour < 4 and 0 <= slot < REPEATED
            is_after = is_after and slot_of(stamp - HALF_HOUR, assumptions.zone, edge) >= REPEATED
            return slot + AFTER_REPEATED * is_after

        return Distinct(read)


def stamp_in(cells: Sequence[str], name: str, assumptions: Assumptions) -> datetime:
    """The stamp in a row's one or two cells. A time before its day begins is the next morning's."""
    first, *clock = (in_order(cell, assumptions.layout.date_order) for cell in cells)
    stamp = read_stamp(name, first, *clock)
    if stamp.time() >= assumptions.day_from or (clock and is_dated(clock[0])):
        return stamp
    # 24:00 is already in the next day.
    return stamp if clock and stamp.date() != read_date(first, name) else stamp + ONE_DAY


def _not_half_an_hour(end: str) -> Fault:
    return Fault(
        "bad_time",
        f"The reading ends at {quoted(end)}, which is not half an hour after it starts. "
        "Send half-hourly readings.",
    )
