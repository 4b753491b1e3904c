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
from typing import NamedTuple, TypeAlias

import numpy as np
import polars as pl
from numpy.typing import NDArray

from formats.metering.blocks import ahead
from formats.metering.meter_ids import MeterNumbers
from formats.metering.readings import Readings
from formats.metering.seal import DamagedBatchError, checked, seal_of
from formats.metering.stamps import moment_of, slot_at
from market.calendar.periods import HALF_HOUR, day_end, day_start, periods, trading_day_at
from market.faults import FaultError

Bits: TypeAlias = NDArray[np.uint64]

METERS = "meters.parquet"
SIZES = ("total", "peak", "least")
PART_ROWS = 1_000_000
# Polars encodes numbers much faster where a row group has them within a range of 65,536.
ROW_GROUP = 60_000
MOST_HELD = 3 * PART_ROWS
MOST_DAYS = 4_000
_MOST_PERIODS = 50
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


def bits(periods: NDArray[np.uint8]) -> Bits:
    """Each period number as a word with that one bit set."""
    return np.left_shift(1, periods, dtype=np.uint64)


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
    meter, wanted = pl.col("meter"), pl.Series(numbers, dtype=pl.UInt32)
    low, high = int(numbers.min()), int(numbers.max())
    known = seal.meters if (seal := seal_of(folder)) else {}
    apart = {name for name, (first, last) in known.items() if last < low or high < first}
    parts = [path for path in parts_of(folder) if path.name not in apart]
    chosen = meter.is_between(low, high) & meter.is_in(wanted.implode())
    return _rows_where(folder, parts, chosen).lazy().with_columns(LINE)


def readings_on_line(folder: Path, line: int) -> pl.DataFrame:
    """The readings that came from one line of the batch's file."""
    near = pl.col("line_less_period").is_between(line - _MOST_PERIODS, line)
    return _rows_where(folder, parts_of(folder), near & (line == LINE))


def _rows_where(folder: Path, parts: list[Path], chosen: pl.Expr) -> pl.DataFrame:
    paths = parts or [folder / "part-00000.parquet"]
    return pl.concat(read_stored(path, lambda rows: rows.filter(chosen)) for path in paths)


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
        return pl.concat(self._held.pop(day)), path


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


def index(day: date, folder: Path, meters: MeterNumbers) -> Batch | None:
    """Write the batch's list of meters, unless some half hour has more than one reading."""
    sums, readings = _sums(folder, len(meters))
    # A bit that is added twice carries, which leaves fewer bits than readings.
    if np.bitwise_count(sums["periods"]).sum() != readings:
        return None
    numbers = np.flatnonzero(sums["periods"]).astype(np.uint32)
    listed = {"meter_id": meters.ids(numbers), "meter": numbers}
    table = pl.DataFrame(listed | {name: each[numbers] for name, each in sums.items()})
    table = table if table["meter_id"].is_sorted() else table.sort("meter_id")
    write_parquet(table.drop(SIZES), folder / METERS)
    return Batch(day, folder, table["meter_id"], readings, table)


def summary_of(folder: Path) -> pl.DataFrame:
    """A batch's list of meters, with the `total`, `peak` and `least` of each one's micro-kWh."""
    listed = meters_of(folder)
    numbers = listed["meter"].to_numpy()
    sums, _ = _sums(folder, int(numbers.max()) + 1)
    return listed.with_columns(pl.Series(name, sums[name][numbers]) for name in SIZES)


def _sums(folder: Path, size: int) -> tuple[dict[str, NDArray[np.uint64]], int]:
    """The columns of a summary by the number of the meter, and how many readings there are."""
    held, estimated, total, peak, least = np.zeros((5, size), np.uint64)
    least -= np.uint64(1)
    readings = 0
    paths, columns = parts_of(folder), ["meter", "period", "micro_kwh", "estimated"]
    parts = (read_stored(path, lambda rows: rows.select(columns)) for path in paths)
    read = ahead(parts) if len(paths) > 1 else parts
    # A row group at a time needs no copy, and stays in the processor's cache.
    for part in (group for whole in read for group in whole.iter_slices(ROW_GROUP)):
        meter, micro_kwh = part["meter"].to_numpy(), part["micro_kwh"].to_numpy().view(np.uint64)
        period = bits(part["period"].to_numpy())
        # Where a meter's readings stand together, each run of them is reduced first.
        starts = np.flatnonzero(np.concatenate(([len(meter) > 0], meter[1:] != meter[:-1])))
        in_runs = 4 * len(starts) < len(meter)
        owners = meter[starts] if in_runs else meter.astype(np.intp)
        for how, sums, each in (
            (np.add, held, period),
            (np.add, total, micro_kwh),
            (np.maximum, peak, micro_kwh),
            (np.minimum, least, micro_kwh),
        ):
            how.at(sums, owners, how.reduceat(each, starts) if in_runs else each)
        if part["estimated"].any():
            marked = part.filter("estimated")
            np.add.at(estimated, marked["meter"].to_numpy(), bits(marked["period"].to_numpy()))
        readings += part.height
    names = ("periods", "estimated_periods", *SIZES)
    return dict(zip(names, (held, estimated, total, peak, least), strict=True)), readings
