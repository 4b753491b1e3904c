"""Amounts as micro-kWh, by what their headings and their rows' labels say of them."""

from functools import partial
from typing import NamedTuple

import numpy as np

from formats.metering.assumptions import Assumptions
from formats.metering.columns import (
    FAULTY,
    LARGEST,
    PLACES,
    Block,
    Distinct,
    Flags,
    Integers,
)
from formats.metering.shape import Values
from formats.metering.words import DIRECTIONS, KWH_PER_UNIT, NOTHING, UNITS, Says, read_label
from market.faults import Fault, quoted
from market.settlement.metered import MICRO_KWH_PER_KWH

_CUMULATIVE = Fault(
    "cumulative",
    "This is a register's running total, not a half hour's energy. "
    "Download the half-hourly interval data.",
)
_TWO_UNITS = Fault("ambiguous", "This row and its heading give different units or directions.")
_NO_UNIT = Fault(
    "ambiguous", "This row gives no unit, and others are not in kWh. Give the unit in every row."
)
_TOO_LARGE = Fault("bad_number", "The reading is impossibly large.")


class Energy(NamedTuple):
    """A block's amounts as energy. `exported` goes by the row, and the rest by the amount."""

    # Or `BLANK`, or `FAULTY` for a reading that is not taken.
    micro_kwh: Integers
    estimated: Flags
    exported: Flags


class Labels:
    """Applies the unit, direction and quality that a sheet's headings and rows give."""

    def __init__(self, assumptions: Assumptions) -> None:
        self._assumptions = assumptions
        shape = assumptions.shape
        marks = [values.mark for one in shape.series for values in one if values.mark is not None]
        self._readers = {
            column: Distinct(partial(read_label, heading=shape.headings[column]))
            for column in (*shape.labels, *marks)
        }
        self._warned: set[object] = set()
        self._units = NOTHING

    def apply(self, block: Block, series: tuple[Values, ...], amounts: Integers) -> Energy:
        said = np.array([series[0].says], np.int64)
        for column in self._assumptions.shape.labels:
            said = said | self._said(block, column)
        first, *others = np.unique(said).tolist()
        for says in (first, *others):
            self._units |= NOTHING if says & Says.OTHER else Says(says) & UNITS
        rows = np.broadcast_to(said == first, len(amounts))
        micro_kwh = self._converted(block, rows, Says(first), amounts)
        for says in others:
            rows = said == says
            micro_kwh[rows] = self._converted(block, rows, Says(says), amounts)[rows]
        marks = [self._said(block, values.mark) for values in series if values.mark is not None]
        marked = said[:, None] | (np.stack(marks, axis=1) if marks else 0)
        by_default = self._assumptions.layout.direction == "export"
        exported = np.where(said & DIRECTIONS, said & Says.EXPORT != 0, by_default)
        return Energy(micro_kwh, marked & Says.ESTIMATED != 0, exported)

    def _said(self, block: Block, column: int) -> Integers:
        said = self._readers[column].of(block, column)
        said = np.where(said == FAULTY, Says.OTHER, said)
        if (unclear := said & Says.UNCLEAR != 0).any():
            row = int(unclear.argmax())
            label = f"{self._assumptions.shape.name(column)} is {quoted(block.row(row)[column])}"
            message = f"{label}, which we do not know. Such rows are taken as actual readings."
            self._warn_once(column, Fault("unknown_label", message, int(block.lines[row])))
        return said

    def _converted(self, block: Block, rows: Flags, says: Says, amounts: Integers) -> Integers:
        """All the amounts as if `says` held for them. It holds for the given rows."""
        if says & Says.OTHER:
            message = "Rows such as this are not of active electrical energy, and are passed over."
            self._warn_once(Says.OTHER, Fault("passed_over", message, int(block.lines[rows][0])))
        elif says & Says.CUMULATIVE:
            block.refuse(rows, lambda _: _CUMULATIVE)
        elif (says & UNITS).bit_count() > 1 or says & DIRECTIONS == DIRECTIONS:
            block.refuse(rows, lambda _: _TWO_UNITS)
        elif not says & UNITS and self._units & ~Says.KWH and not self._assumptions.layout.unit:
            block.refuse(rows & (amounts >= 0).any(axis=1), lambda _: _NO_UNIT)
        else:
            return _micro_kwh(block, rows, says & UNITS or self._assumptions.unit, amounts)
        return np.full_like(amounts, FAULTY)

    def _warn_once(self, subject: object, warning: Fault) -> None:
        if subject not in self._warned:
            self._warned.add(subject)
            self._assumptions.findings.warn(*warning)


def _micro_kwh(block: Block, rows: Flags, unit: Says, amounts: Integers) -> Integers:
    """Rounded half away from zero."""
    factor = KWH_PER_UNIT[unit] * MICRO_KWH_PER_KWH / 10**PLACES
    if KWH_PER_UNIT[unit] > 1:
        too_large = amounts >= int(LARGEST * 10**PLACES / KWH_PER_UNIT[unit])
        block.refuse(rows & too_large.any(axis=1), lambda _: _TOO_LARGE)
    micro_kwh = amounts + factor.denominator // 2
    # Each unit's factor is one over a whole number.
    micro_kwh //= factor.denominator
    return np.where(amounts < 0, amounts, micro_kwh) if amounts.min() < 0 else micro_kwh
