"""Readings in bulk, as they pass from a sheet to a batch."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from formats.metering.columns import Flags, Integers


class Readings(NamedTuple):
    """Arrays of one length, in the order of the file."""

    meter: NDArray[np.int32]
    slot: Integers
    micro_kwh: Integers
    line: NDArray[np.uint32]
    estimated: Flags

    def only(self, rows: Flags | NDArray[np.intp]) -> "Readings":
        return Readings._make(column[rows] for column in self)


def together(parts: list[Readings]) -> Readings:
    return Readings._make(map(np.concatenate, zip(*parts, strict=True)))
