"""The half hour of each reading, for each family of layouts."""

from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from typing import Protocol

import numpy as np
import polars as pl

from formats.metering.assumptions import Assumptions
from formats.metering.columns import FAULTY, Block, Distinct, Integers
from formats.metering.layouts import Edge
from formats.metering.shape import ByDay, ByPeriod, ByStamp
from formats.metering.stamps import REPEATED, SKIPPED, read_stamp, slot_at, slot_of
from formats.metering.words import DATE_HEADINGS
from formats.tables.cells import heading_key, read_date, read_whole
from market.calendar.periods import BELFAST, DAY_STARTS, HALF_HOUR, ONE_DAY
from market.calendar.words import day_words
from market.faults import Fault, FaultError, quoted

_HOURS_THAT_TELL = 12
_HOUR = np.array([2, 3])


class Clock(Protocol):
    """Places the readings of one family of layouts in time."""

    def dated(self, block: Block) -> Integers:
        """A number for each row's date or stamp, or `FAULTY`. No fault is noted yet."""

    def slots(self, block: Block, dated: Integers, amounts: Integers) -> Integers:
        """The slot of each amount, or `FAULTY` with the fault noted, or `SKIPPED`."""

    @property
    def dates(self) -> set[str]:
        """Each date so far, as it was written."""


class _Dated:
    """A column of dates, as ordinals."""

    def __init__(self, column: int, assumptions: Assumptions) -> None:
        self._column, self._assumptions = column, assumptions
        self.dates: set[str] = set()
        self._days = Distinct(self._read_day)

    def _read_day(self, text: str) -> int:
        day = read_date(text, self._assumptions.shape.name(self._column))
        self.dates.add(text)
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
        return slots[:, None]

    def _read_period(self, text: str) -> int:
        if (number := read_whole(text, "The period", decimal_comma=None)) < 1:
            raise FaultError("bad_period", f"There is no period {number}: the first is 1.")
        return number


class DayClock(_Dated):
    """Places readings that stand in a row for each day."""

    def __init__(self, timing: ByDay, assumptions: Assumptions) -> None:
        super().__init__(timing.day, assumptions)
        self._first_clock = timing.first_clock
        self._width = len(assumptions.shape.series[0])

    def slots(self, block: Block, dated: Integers, amounts: Integers) -> Integers:
        if self._first_clock is not None:
            return np.broadcast_to(self._by_day(block, dated, self._headed), amounts.shape)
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

    def _headed(self, day: date) -> list[int]:
        """Headings from 00:00 or 06:00 are starts, and those from 00:30 or 06:30 are ends."""
        assert self._first_clock is not None
        hours, minutes = divmod(self._first_clock, 60)
        edge: Edge = "end" if minutes or self._assumptions.layout.stamp == "end" else "start"
        if not minutes and edge == "end":
            return self._from(day, timedelta(hours=hours) - HALF_HOUR, edge)
        return self._from(day, timedelta(hours=hours), edge)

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
        name = self._assumptions.shape.name(column)

        def read(*cells: str) -> int:
            stamp = read_stamp(name, *cells)
            self.dates.update(cell.partition(" ")[0] for cell in cells)
            self._any_on_the_half_hour |= stamp.minute != 0
            if not self._any_on_the_half_hour:
                self._seen.add(stamp)
            return slot_of(stamp, stamp.tzinfo or self._assumptions.zone, edge)

        return Distinct(read)


def _not_half_an_hour(end: str) -> Fault:
    return Fault(
        "bad_time",
        f"The reading ends at {quoted(end)}, which is not half an hour after it starts. "
        "Send half-hourly readings.",
    )
