"""One sheet of any family as readings, a block at a time."""

from collections.abc import Iterator

import numpy as np
import polars as pl
from numpy.typing import NDArray

from formats.limits import Limits
from formats.metering import meter_ids
from formats.metering.assumptions import Assumptions
from formats.metering.blocks import Cells, Progress, Wanted, blocks
from formats.metering.columns import BLANK, FAULTY, READING_TYPE, Amounts, Block, Integers
from formats.metering.date_order import check_date_order
from formats.metering.edges import edge_of
from formats.metering.energy import Labels
from formats.metering.foot import Foot
from formats.metering.headings import is_zone, may_not_be_metered
from formats.metering.readings import Readings
from formats.metering.remarks import pass_over_remarks, refuse_spare_cells
from formats.metering.repeated_hour import RepeatedHour
from formats.metering.shape import ByDay, ByPeriod, Values
from formats.metering.stamps import SKIPPED
from formats.metering.timing import Clock, DayClock, PeriodClock, StampClock
from formats.metering.words import DIRECTIONS, Says
from formats.tables.cells import tidy
from market.faults import Fault, FaultError

_MOST_ZONES = 10


class SheetReader:
    """Turns the rows of one sheet into readings, and notes their faults."""

    def __init__(
        self, assumptions: Assumptions, meters: meter_ids.MeterNumbers, limits: Limits
    ) -> None:
        self._assumptions, self._meters, self._limits = assumptions, meters, limits
        self._shape, self._findings = assumptions.shape, assumptions.findings
        comma = assumptions.sheet.decimal_comma
        self._amounts = Amounts(comma, dash_is_blank=not self._shape.is_ours)
        self._foot = Foot(comma)
        self._labels = Labels(assumptions)
        self._repeated_hour = RepeatedHour(not isinstance(self._shape.timing, ByDay))
        # The last two readings that were placed as they were read.
        self.last: Readings | None = None
        self._blanks = 0
        self._first_blank: int | None = None

    def readings(self, progress: Progress | None) -> Iterator[Readings]:
        """The sheet's readings, some at a time. What is wrong with the whole is noted last."""
        self._check_shape()
        self._find_zones()
        clock = self._clock()
        for cells in self._blocks(progress):
            block = Block(cells.frame, cells.lines, self._findings)
            yield from self._of_block(block, clock)
            if self._findings.full:
                return
        if isinstance(clock, StampClock):
            clock.check_half_hourly()
        elif isinstance(clock, PeriodClock):
            clock.check_times()
        check_date_order(clock.days, clock.dates, self._assumptions)
        self._assumptions.check_titles(self._labels.units)
        self._foot.check(self._findings)
        if held := self._repeated_hour.release(self._meters, self._findings):
            yield self._filled(held)
        if self._blanks:
            gaps = (
                f"Readings that are blank, or a dash or the like, are left as gaps: "
                f"{self._blanks:,} in all, from this line on."
            )
            self._findings.warn("blank_readings", gaps, self._first_blank)

    def _of_block(self, block: Block, clock: Clock) -> Iterator[Readings]:
        dated = pass_over_remarks(block, clock.dated(block), self._assumptions, self._foot.rows)
        if not len(dated):
            return
        refuse_spare_cells(block, len(self._shape.headings))
        if (kept := self._labels.pass_over_others(block)) is not None:
            dated, self._foot.is_whole = dated[kept], False
        if len(dated):
            of_rows = None if self._shape.series[0][0].meter else self._meters_of(block)
            for series in self._shape.series:
                meters = self._meters_of(block, series[0].meter) if of_rows is None else of_rows
                readings = self._filled(self._series(block, series, meters, clock, dated))
                if count := len(readings.slot):
                    self.last = readings.only(np.arange(max(count - 2, 0), count))
                yield readings

    def _find_zones(self) -> None:
        """A column of zones must be seen whole before any time is placed."""
        for column in self._shape.spare_columns:
            heading = self._shape.headings[column]
            if is_zone(heading) and not self._assumptions.layout.ignores(heading):
                for cells in self._blocks(None):
                    texts = cells.frame.to_series(column).drop_nulls().unique(maintain_order=True)
                    self._assumptions.zone_cells |= {*map(tidy, texts[:_MOST_ZONES])} - {heading}

    def _check_shape(self) -> None:
        shape = self._shape
        flows = {(each.meter, each.says & DIRECTIONS == Says.EXPORT) for each, *_ in shape.series}
        if len(flows) < len(shape.series):
            names = " and ".join(shape.name(series[0].column) for series in shape.series[:5])
            remedy = "Name the right one as `value_column` in a layout."
            raise FaultError("ambiguous", f"{names} may each be the reading. {remedy}", shape.line)
        layout = self._assumptions.layout
        for name in (shape.name(series[0].column) for series in shape.series):
            if may_not_be_metered(name) and not layout.value_column:
                message = (
                    f"{name} is taken as the half hour's reading, though it may not be what the "
                    "meter recorded. If it is, name it as `value_column` in a layout."
                )
                self._findings.warn("unknown_column", message, shape.line)
        if (shape.meter is not None or shape.series[0][0].meter) and layout.meter:
            self._findings.warn("meter_named", "The file names its own meters, so those ids stand.")
        if shape.headings_assumed:
            columns = "a meter id, a date and that day's half hours"
            self._assumptions.assume("headings", f"each row is taken as {columns}", "headings")

    def _clock(self) -> Clock:
        timing, assumptions = self._shape.timing, self._assumptions
        if isinstance(timing, ByPeriod):
            return PeriodClock(timing, assumptions)
        if isinstance(timing, ByDay):
            return DayClock(timing, assumptions)
        return StampClock(timing, edge_of(timing, assumptions, self._blocks(None)), assumptions)

    def _blocks(self, progress: Progress | None) -> Iterator[Cells]:
        shape, sheet = self._shape, self._assumptions.sheet
        numbers: dict[int, pl.DataType] = {}
        if sheet.decimal_comma is False:
            numbers = dict.fromkeys(shape.value_columns, READING_TYPE)
        if isinstance(shape.timing, ByPeriod):
            numbers[shape.timing.period] = pl.UInt8()
        wanted = Wanted(shape.line, len(shape.headings), numbers)
        return blocks(sheet, wanted, self._limits, progress)

    def _meters_of(self, block: Block, named: str | None = None) -> NDArray[np.int32]:
        if (column := self._shape.meter) is None:
            only = self._meters.of(pl.Series([named or self._assumptions.meter]))
            return np.repeat(only, len(block.lines))
        meters = self._meters.of(block.column(column))
        meter_ids.explain(block, column, meters == FAULTY)
        return meters

    def _series(
        self,
        block: Block,
        series: tuple[Values, ...],
        meters: NDArray[np.int32],
        clock: Clock,
        dated: Integers,
    ) -> Readings:
        """The arrays here have a row for each row, and a column for each of its readings."""
        each = [self._amounts.of(block, values.column) for values in series]
        for values, column in zip(series, each, strict=True):
            self._foot.add(values.column, block.lines, column)
        amounts = np.stack(each, axis=1) if len(each) > 1 else each[0][:, None]
        slots = clock.slots(block, dated, amounts)
        energy = self._labels.apply(block, series, amounts)
        if (exports := energy.exported & (meters != FAULTY)).any():
            meters = meters.copy()
            meters[exports] = self._meters.exports_of(meters[exports])
        columns = (meters[:, None], slots, energy.micro_kwh, block.lines[:, None], energy.estimated)
        readings = Readings._make(np.broadcast_to(one, amounts.shape).ravel() for one in columns)
        if min(slots.min(), meters.min(), energy.micro_kwh.min()) < 0:
            block.refuse(((slots == SKIPPED) & (energy.micro_kwh > 0)).any(axis=1), _no_such_time)
            usable = (readings.micro_kwh != FAULTY) & (
                np.minimum(readings.slot, readings.meter) >= 0
            )
            readings = readings.only(usable)
        if isinstance(clock, PeriodClock):
            return readings
        if isinstance(clock, DayClock):
            readings = _without_placeholders(readings)
        return self._repeated_hour.hold_back(readings)

    def _filled(self, readings: Readings) -> Readings:
        if readings.micro_kwh.min(initial=0) >= 0:
            return readings
        blank = readings.micro_kwh == BLANK
        self._blanks += int(np.count_nonzero(blank))
        if blank.any():
            self._first_blank = self._first_blank or int(readings.line[blank][0])
        return readings.only(readings.micro_kwh >= 0)


def _without_placeholders(readings: Readings) -> Readings:
    """Where two columns can mean the half hour before the clocks go forward, one is empty."""
    twins = np.flatnonzero(
        (readings.slot[1:] == readings.slot[:-1]) & (readings.line[1:] == readings.line[:-1])
    )
    if not len(twins):
        return readings
    first, second = readings.micro_kwh[twins], readings.micro_kwh[twins + 1]
    keep = np.ones(len(readings.slot), np.bool_)
    keep[(twins + (second <= first))[np.minimum(first, second) <= 0]] = False
    return readings.only(keep)


def _no_such_time(row: int) -> Fault:
    return Fault(
        "bad_time",
        "This row has a reading for a half hour that its day does not have, as when the clocks "
        'go forward. If the file\'s times are in UTC, set `zone = "UTC"` in a layout.',
    )
