"""A file's readings as one batch of Parquet files for each Trading Day.

A batch is a folder. `meters.parquet` has a row for each meter, in order of id, with the periods
that it has as bits: period 1 is 2, period 2 is 4. `part-*.parquet` have a row for each reading,
in the order of the file, and name their meter by its number in the batch. A reading's line is kept
less its period, which is the same for all of a meter's day: plain lines would treble the store.
"""

import io
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor, Future
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np
import polars as pl
from numpy.typing import NDArray

from formats.metering.blocks import ahead
from formats.metering.meter_ids import MeterNumbers
from formats.metering.readings import Readings
from formats.metering.seal import DamagedBatchError, checked, seal_of
from formats.metering.stamps import moment_of, slot_at
from formats.metering.sums import SIZES, Sums
from market.calendar.periods import HALF_HOUR, day_end, day_start, periods, trading_day_at
from market.faults import FaultError

METERS = "meters.parquet"
PART_ROWS = 1_000_000
# Polars encodes numbers much faster where a row group has them within a range of 65,536.
ROW_GROUP = 60_000
MOST_HELD = 3 * PART_ROWS
MOST_DAYS = 4_000
# So many of a file's days are added up as they are read. Any others are read back, to save memory.
DAYS_SUMMED = 3
_MOST_PERIODS = 50
_PART = pl.Schema(
    {
        "meter": pl.UInt32,
        "period": pl.UInt8,
        "micro_kwh": pl.Int64,
        "estimated": pl.Boolean,
        "line_less_period": pl.Int32,
    }
)
LINE = (pl.col("line_less_period") + pl.col("period")).alias("line")


class Batch(NamedTuple):
    """One file's readings for one Trading Day, in a folder."""

    day: date
    folder: Path
    # In order.
    ids: pl.Series
    readings: int
    # A row for each of those meters, as `summary_of` gives it.
    summary: pl.DataFrame = pl.DataFrame()
    # Whether its file is in our own layout, and each reading is just as the file has it.
    is_verbatim: bool = False
    # The lowest and highest number of a meter in each part, by its name.
    extents: Mapping[str, tuple[int, int]] = {}


def parts_of(folder: Path) -> list[Path]:
    """The files that hold a batch's readings, in order."""
    if seal := seal_of(folder):
        return [folder / name for name in seal.files if name != METERS]
    return sorted(folder.glob("part-*.parquet"))


def read_stored(
    path: Path, choose: Callable[[pl.LazyFrame], pl.LazyFrame] | None = None
) -> pl.DataFrame:
    """One of a batch's files, or what is chosen of it. Every read of the store comes here."""
    rows = pl.scan_parquet(checked(path, seal_of(path.parent)))
    try:
        return (choose(rows) if choose else rows).collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise DamagedBatchError(path.parent, f"have a damaged {path.name}") from error


def meters_of(folder: Path) -> pl.DataFrame:
    """A batch's list of meters, in order of id."""
    return read_stored(folder / METERS)


def readings_of(folder: Path, numbers: NDArray[np.integer]) -> pl.LazyFrame:
    """Some meters' readings. Parts and row groups that cannot hold them are not read."""
    meter, paths = pl.col("meter"), parts_of(folder)
    extents, found = seal.meters if (seal := seal_of(folder)) else {}, []
    for path in paths:
        first, last = extents.get(path.name, (0, numbers.max()))
        if len(own := numbers[(first <= numbers) & (numbers <= last)]):
            wanted = meter.is_in(pl.Series(own, dtype=pl.UInt32).implode())
            found.append(_where(path, meter.is_between(int(own.min()), int(own.max())) & wanted))
    return pl.concat([_PART.to_frame(), *found]).lazy().with_columns(LINE)


def readings_on_line(folder: Path, line: int) -> pl.DataFrame:
    """The readings that came from one line of the batch's file."""
    near = pl.col("line_less_period").is_between(line - _MOST_PERIODS, line)
    found = (_where(path, near & (line == LINE)) for path in parts_of(folder))
    return pl.concat([_PART.to_frame(), *found])


def _where(path: Path, chosen: pl.Expr) -> pl.DataFrame:
    return read_stored(path, lambda rows: rows.filter(chosen))


def ended_by(day: date, moment: datetime) -> int:
    """The bits of the periods of a Trading Day that have ended by a moment."""
    return sum(1 << each.number for each in periods(day) if each.start + HALF_HOUR <= moment)


def whole_day(day: date) -> int:
    """The bits of all of a Trading Day's periods."""
    return (2 << len(periods(day))) - 2


def write_parquet(frame: pl.DataFrame, path: Path) -> None:
    """Write a frame by way of memory, so that a full disk raises a plain `OSError`."""
    data = io.BytesIO()
    frame.write_parquet(data, compression="lz4", row_group_size=ROW_GROUP)
    path.write_bytes(data.getbuffer())


@dataclass
class Spool:
    """Sorts readings into days, and writes them out so that memory does not grow with the file."""

    folder: Path
    # Writes one part while the next is being read.
    writer: Executor
    _held: dict[date, list[pl.DataFrame]] = field(default_factory=lambda: defaultdict(list))
    _rows: dict[date, int] = field(default_factory=lambda: defaultdict(int))
    _parts: dict[date, int] = field(default_factory=lambda: defaultdict(int))
    _writing: Future[None] | None = None
    sums: dict[date, Sums] = field(default_factory=dict)
    # For each day, the lowest and highest number of a meter in each part.
    extents: dict[date, dict[str, tuple[int, int]]] = field(default_factory=dict)

    def add(self, readings: Readings) -> None:
        """Take some more readings, of any days."""
        for day, some in _by_day(readings):
            period = (some.slot - (slot_at(day_start(day)) - 1)).astype(np.uint8)
            columns = {
                "meter": some.meter.view(np.uint32),
                "period": period,
                "micro_kwh": some.micro_kwh,
                "estimated": some.estimated,
                "line_less_period": some.line.view(np.int32) - period,
            }
            if day not in self._rows and len(self.sums) < DAYS_SUMMED:
                self.sums[day] = Sums()
            if day in self.sums:
                self.sums[day].add(
                    some.meter.view(np.uint32), period, some.micro_kwh, some.estimated
                )
            self._held[day].append(pl.DataFrame(columns))
            self._rows[day] += len(period)
            if len(self._rows) > MOST_DAYS:
                raise FaultError("too_large", f"The file covers over {MOST_DAYS:,} days.")
            if self._rows[day] >= PART_ROWS:
                self._write(day)
        while sum(self._rows.values()) > MOST_HELD:
            self._write(max(self._rows, key=self._rows.__getitem__))

    def close(self) -> dict[date, Path]:
        """Write what is left, and give each day's folder."""
        for day in list(self._held):
            write_parquet(*self._next_part(day))
        self._wait()
        return {day: self.folder / day.isoformat() for day in sorted(self._parts)}

    def _write(self, day: date) -> None:
        self._wait()
        self._writing = self.writer.submit(write_parquet, *self._next_part(day))

    def _wait(self) -> None:
        if self._writing:
            self._writing.result()

    def _next_part(self, day: date) -> tuple[pl.DataFrame, Path]:
        folder = self.folder / day.isoformat()
        folder.mkdir(exist_ok=True)
        path = folder / f"part-{self._parts[day]:05}.parquet"
        self._parts[day] += 1
        self._rows[day] = 0
        part = pl.concat(self._held.pop(day))
        extent = (cast(int, part["meter"].min()), cast(int, part["meter"].max()))
        self.extents.setdefault(day, {})[path.name] = extent
        return part, path


def _by_day(readings: Readings) -> Iterator[tuple[date, Readings]]:
    if not len(readings.slot):
        return
    first = trading_day_at(moment_of(int(readings.slot.min())))
    if readings.slot.max() < slot_at(day_end(first)):
        yield first, readings
        return
    order = np.argsort(readings.slot, kind="stable")
    slots, start = readings.slot[order], 0
    while start < len(slots):
        day = trading_day_at(moment_of(int(slots[start])))
        end = int(np.searchsorted(slots, slot_at(day_end(day))))
        yield day, readings.only(np.sort(order[start:end]))
        start = end


def index(day: date, folder: Path, meters: MeterNumbers, sums: Sums | None = None) -> Batch | None:
    """Write the batch's list of meters, unless some half hour has more than one reading.

    Without the `sums` of its parts, they are read back.
    """
    if (sums := sums or _sums(folder)).has_repeats:
        return None
    numbers = np.flatnonzero(sums.columns["periods"]).astype(np.uint32)
    listed = {"meter_id": meters.ids(numbers), "meter": numbers}
    table = pl.DataFrame(listed | {name: each[numbers] for name, each in sums.columns.items()})
    table = table if table["meter_id"].is_sorted() else table.sort("meter_id")
    write_parquet(table.drop(SIZES), folder / METERS)
    return Batch(day, folder, table["meter_id"], sums.readings, table)


def summary_of(folder: Path) -> pl.DataFrame:
    """A batch's list of meters, with the `total`, `peak` and `least` of each one's micro-kWh."""
    listed, sums = meters_of(folder), _sums(folder).columns
    numbers = listed["meter"].to_numpy()
    return listed.with_columns(pl.Series(name, sums[name][numbers]) for name in SIZES)


def _sums(folder: Path) -> Sums:
    sums, paths, columns = Sums(), parts_of(folder), ["meter", "period", "micro_kwh", "estimated"]
    parts = (read_stored(path, lambda rows: rows.select(columns)) for path in paths)
    for part in ahead(parts) if len(paths) > 1 else parts:
        sums.add(*(column.to_numpy() for column in part))
    return sums
