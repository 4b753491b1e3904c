"""Readings in bulk, as they pass from a sheet to a batch."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from formats.metering.columns import Flags, Integers
from market.exact import plain
from market.settlement.metered import MICRO_KWH_PER_KWH


class Readings(NamedTuple):
    """Some readings, as arrays of one length in the order of the file."""

    meter: NDArray[np.int32]
    slot: Integers
    micro_kwh: Integers
    line: NDArray[np.uint32]
    estimated: Flags

    def only(self, rows: Flags | NDArray[np.intp]) -> "Readings":
        return Readings._make(column[rows] for column in self)


def kwh_words(micro_kwh: int) -> str:
    """An amount of micro-kWh for a message, such as `1.5 kWh`."""
    return f"{plain(Fraction(micro_kwh, MICRO_KWH_PER_KWH))} kWh"


def together(parts: list[Readings]) -> Readings:
    """Several sets of readings as one."""
    return Readings._make(map(np.concatenate, zip(*parts, strict=True)))
