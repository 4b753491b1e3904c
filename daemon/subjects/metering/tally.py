"""A day's energy by group and period, kept up to date by adding and removing what changed."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray

from daemon.subjects.metering.sources import Holding, Source
from formats.metering.batches import ROW_GROUP, parts_of, read_stored, readings_of
from formats.metering.sums import Bits, bits

# A group's row has a place for every bit of a period.
WIDTH = 64
# Sums are kept as two halves, so that no number of the largest readings can overflow.
_HALF = 36
_COLUMNS = ["meter", "period", "micro_kwh"]
# So few meters are found by the files' statistics, without reading the rest.
_FEW = 2_000


class Tally:
    """The sums of a day's chosen readings, by group and period."""

    def __init__(self, groups: NDArray[np.int32], count: int) -> None:
        self._groups, self._count = groups, count
        self._sums = np.zeros((2, (count + 1) * WIDTH), np.int64)
        self._counted: dict[tuple[Path, int], Holding] = {}

    def update(self, sources: list[Source]) -> None:
        now = {(source.batch.folder, source.shift): source.taken for source in sources}
        jobs = [
            job
            for key in self._counted.keys() | now.keys()
            for job in self._changes(*key, self._counted.get(key), now.get(key))
        ]
        with ThreadPoolExecutor(min(pl.thread_pool_size(), 4)) as pool:
            change = sum(pool.map(lambda job: job(), jobs), np.zeros_like(self._sums))
        self._sums, self._counted = self._sums + change, now

    def micro_kwh(self, group: int) -> list[int]:
        """By the number of the period."""
        low, high = self._sums[:, group * WIDTH : (group + 1) * WIDTH].tolist()
        return [small + (large << _HALF) for small, large in zip(low, high, strict=True)]

    def _changes(
        self, folder: Path, shift: int, before: Holding | None, after: Holding | None
    ) -> "Iterator[partial[NDArray[np.int64]]]":
        if before and after and _same(before, after):
            return
        holdings = [held for held in (before, after) if held]
        size = max(int(held.numbers.max()) for held in holdings) + 2
        # The last entry of each array is for every meter beyond those that are wanted.
        starts = np.full(size, self._count * WIDTH, np.intp)
        for held in holdings:
            starts[held.numbers] = self._groups[held.places] * WIDTH - shift
        old, new = (_by_number(held, size) for held in (before, after))
        for sign, periods in ((1, new & ~old), (-1, old & ~new)):
            numbers = np.flatnonzero(periods)
            whole = np.bitwise_count(periods).sum() == holdings[0].readings
            add = partial(self._added, sign, starts, None if whole else periods)
            if len(numbers) > _FEW or whole:
                yield from (partial(add, partial(_part, path)) for path in parts_of(folder))
            elif len(numbers):
                yield partial(add, partial(_some, folder, numbers))

    def _added(
        self,
        sign: int,
        starts: NDArray[np.intp],
        periods: Bits | None,
        rows: Callable[[], pl.DataFrame],
    ) -> NDArray[np.int64]:
        """With no `periods`, every row counts."""
        sums = np.zeros_like(self._sums)
        # A row group at a time needs no copy, and stays in the processor's cache.
        for some in rows().iter_slices(ROW_GROUP):
            meter, period, micro_kwh = (column.to_numpy() for column in some)
            meter = meter.astype(np.intp)
            cells = starts.take(meter, mode="clip")
            cells += period
            if periods is not None:
                taken = periods.take(meter, mode="clip") & bits(period) != 0
                cells, micro_kwh = cells[taken], micro_kwh[taken]
            if micro_kwh.max(initial=0) >> _HALF:
                np.add.at(sums[1], cells, micro_kwh >> _HALF)
                micro_kwh = micro_kwh & ((1 << _HALF) - 1)
            np.add.at(sums[0], cells, micro_kwh)
        return sign * sums


def _part(path: Path) -> pl.DataFrame:
    return read_stored(path, lambda rows: rows.select(_COLUMNS))


def _some(folder: Path, numbers: NDArray[np.intp]) -> pl.DataFrame:
    return readings_of(folder, numbers).select(_COLUMNS).collect()


def _same(one: Holding, other: Holding) -> bool:
    return np.array_equal(one.numbers, other.numbers) and np.array_equal(one.periods, other.periods)


def _by_number(held: Holding | None, size: int) -> Bits:
    periods = np.zeros(size, np.uint64)
    if held:
        periods[held.numbers] = held.periods
    return periods
