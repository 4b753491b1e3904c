"""What a batch has of each meter, added up as its readings go by."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Bits: TypeAlias = NDArray[np.uint64]

SIZES = ("total", "peak", "least")
COLUMNS = ("periods", "estimated_periods", *SIZES)
# So many rows at a time stay in the processor's cache.
_AT_ONCE = 60_000


def bits(periods: NDArray[np.uint8]) -> Bits:
    """Each period number as a word with that one bit set."""
    return np.left_shift(1, periods, dtype=np.uint64)


class Sums:
    """By the number of a meter, the bits of its periods and the sizes of its readings."""

    def __init__(self) -> None:
        self._table = np.zeros((len(COLUMNS), 0), np.uint64)
        self.readings = 0

    @property
    def columns(self) -> dict[str, Bits]:
        return dict(zip(COLUMNS, self._table, strict=True))

    @property
    def has_repeats(self) -> bool:
        """A bit that is added twice carries, which leaves fewer bits than readings."""
        return bool(np.bitwise_count(self._table[0]).sum() != self.readings)

    def add(
        self,
        meter: NDArray[np.uint32],
        period: NDArray[np.uint8],
        micro_kwh: NDArray[np.int64],
        estimated: NDArray[np.bool_],
    ) -> None:
        """Count some more readings."""
        self._make_room(int(meter.max(initial=0)) + 1)
        for at in range(0, len(meter), _AT_ONCE):
            some = slice(at, at + _AT_ONCE)
            self._reduce(meter[some], bits(period[some]), micro_kwh[some].view(np.uint64))
        if estimated.any():
            np.add.at(self._table[1], meter[estimated], bits(period[estimated]))
        self.readings += len(meter)

    def _reduce(self, meter: NDArray[np.uint32], period: Bits, micro_kwh: Bits) -> None:
        held, _, total, peak, least = self._table
        # Where a meter's readings stand together, each run of them is reduced first.
        starts = np.flatnonzero(np.concatenate(([True], meter[1:] != meter[:-1])))
        in_runs = 4 * len(starts) < len(meter)
        owners = meter[starts] if in_runs else meter.astype(np.intp)
        for how, sums, each in (
            (np.add, held, period),
            (np.add, total, micro_kwh),
            (np.maximum, peak, micro_kwh),
            (np.minimum, least, micro_kwh),
        ):
            how.at(sums, owners, how.reduceat(each, starts) if in_runs else each)

    def _make_room(self, meters: int) -> None:
        if meters > (had := self._table.shape[1]):
            table = np.zeros((len(COLUMNS), max(meters, 2 * had)), np.uint64)
            table[:, :had], table[-1, had:] = self._table, np.iinfo(np.uint64).max
            self._table = table
