"""Amounts as micro-kWh, by what their headings and their rows' labels say of them."""

from typing import NamedTuple

import numpy as np

from formats.metering.assumptions import Assumptions
from formats.metering.columns import (
    FAULTY,
    LARGEST,
    LEFT_OUT,
    PLACES,
    Block,
    Distinct,
    Flags,
    Integers,
)
from formats.metering.shape import Values
from formats.metering.spare import SpareColumns
from formats.metering.words import (
    DIRECTIONS,
    KWH_PER_UNIT,
    NOTHING,
    UNIT_NAMES,
    UNITS,
    Says,
    read_label,
    said_by,
    words,
)
from formats.tables.cells import tidy
from market.faults import Fault, quoted
from market.settlement.metered import MICRO_KWH_PER_KWH

_MOST_AMONG = 30
_CUMULATIVE = Fault(
    "cumulative",
    "This is a register's running total, not a half hour's energy. "
    "Download the half-hourly interval data.",
)
_TWO_UNITS = Fault("ambiguous", "This row and its heading give different units or directions.")
_NO_UNIT = Fault(
    "ambiguous", "This row gives no unit, and others are not in kWh. Give the unit in every row."
)
_STRANGE = Fault(
    "bad_unit", "The readings are in a unit or on a scale that is not converted. Send them in kWh."
)
_TOO_LARGE = Fault("bad_number", "The reading is impossibly large.")


class Energy(NamedTuple):
    """A block's amounts as energy. `exported` goes by the row, and the rest by the amount."""

    # Or `BLANK` or `LEFT_OUT`, or `FAULTY` for a reading that is not taken.
    micro_kwh: Integers
    estimated: Flags
    exported: Flags


class Labels:
    """Applies the unit, direction and quality that a sheet's headings and rows give."""

    def __init__(self, assumptions: Assumptions) -> None:
        self._assumptions, self._shape = assumptions, assumptions.shape
        self._spare = SpareColumns(assumptions)
        self._columns = list(self._shape.labels)
        self._readers: dict[int, Distinct] = {}
        self._warned: set[object] = set()
        self._block: Block | None = None
        self._rows_say: Integers = np.zeros(1, np.int64)
        # Those that headings and rows give, and those that readings were converted from.
        self._units = self.units = NOTHING

    def pass_over_others(self, block: Block) -> Flags | None:
        """Take out the rows that are not of active energy. Returns which are kept, if not all."""
        self._columns += self._spare.labels_in(block)
        said = np.zeros(1, np.int64)
        for column in self._columns:
            own = self._said(block, column)
            if (others := (own & Says.OTHER != 0) & (own & Says.UNCLEAR == 0)).any():
                message = "which is not active electrical energy. Such rows are passed over."
                self._warn_once("passed_over", block, column, others, message)
            said = said | own
        self._block, self._rows_say = block, said
        if not (said & Says.OTHER).any():
            return None
        said = np.broadcast_to(said, len(block.lines))
        keep: Flags = said & Says.OTHER == 0
        self._rows_say = said[keep]
        block.keep(keep)
        return keep

    def apply(self, block: Block, series: tuple[Values, ...], amounts: Integers) -> Energy:
        """The energy of one series in a block."""
        if block is not self._block and (keep := self.pass_over_others(block)) is not None:
            amounts = amounts[keep]
        said = self._rows_say | _headed(series)
        first, *others = np.unique(said).tolist()
        for says in (first, *others):
            self._units |= Says(says) & UNITS
        rows = np.broadcast_to(said == first, len(amounts))
        micro_kwh = self._converted(block, rows, Says(first), amounts)
        for says in others:
            rows = said == says
            micro_kwh[rows] = self._converted(block, rows, Says(says), amounts)[rows]
        marks = [self._said(block, values.mark) for values in series if values.mark is not None]
        marked = said[:, None]
        if marks:
            # The long day's two extra columns may have no marks.
            marked = marked | np.pad(
                np.stack(np.broadcast_arrays(*marks), 1), ((0, 0), (0, len(series) - len(marks)))
            )
        if (marked & (Says.MISSING | Says.INVALID)).any():
            micro_kwh = self._without_gaps(block, marked, micro_kwh)
        default = self._assumptions.titled & DIRECTIONS
        by_default = (
            default == Says.EXPORT if default else self._assumptions.layout.direction == "export"
        )
        if not (default or (said & DIRECTIONS).all()):
            self._assumptions.check_direction(series[0].column)
        exported = np.where(said & DIRECTIONS, said & Says.EXPORT != 0, by_default)
        return Energy(micro_kwh, marked & (Says.ESTIMATED | Says.MISSING) != 0, exported)

    def _said(self, block: Block, column: int) -> Integers:
        if column not in self._readers:
            self._readers[column] = self._reader(block, column)
        said = self._readers[column].of(block, column)
        # A column that is all alike, as most are, stays one number.
        said = said[:1] if said.strides == (0,) else said
        # A row whose label is a fault is passed over, with no warning beside the fault.
        refused = said == FAULTY
        if (unclear := (said & Says.UNCLEAR != 0) & ~refused).any():
            message = (
                "which we do not know. Such readings, zeros too, are taken as actual ones of "
                "active energy. To say so or otherwise, set `labels` in a layout."
            )
            self._warn_once("unknown_label", block, column, unclear, message)
        return np.where(refused, Says.OTHER | Says.UNCLEAR, said & ~Says.UNCLEAR.value)

    def _reader(self, block: Block, column: int) -> Distinct:
        layout, heading = self._assumptions.layout, self._shape.headings[column]
        among = (
            block.column(column).unique(maintain_order=True).drop_nulls()[:_MOST_AMONG].to_list()
        )

        def read(text: str) -> int:
            meaning = layout.meaning_of(text)
            return said_by(meaning) if meaning else read_label(text, heading, among)

        return Distinct(read)

    def _converted(self, block: Block, rows: Flags, says: Says, amounts: Integers) -> Integers:
        """All the amounts as if `says` held for them. It holds for the given rows."""
        assumptions = self._assumptions
        vouched = assumptions.layout.cumulative is False
        has_default = assumptions.layout.unit or assumptions.titled & UNITS
        if assumptions.titled & Says.OTHER and not says & UNITS:
            message = "A title says that these are not of active energy, so they are passed over."
            block.findings.warn("passed_over", message)
        elif (says | assumptions.titled) & Says.CUMULATIVE and not vouched:
            block.refuse(rows, lambda _: _CUMULATIVE)
        elif says & Says.STRANGE:
            block.refuse(rows, lambda _: _STRANGE)
        elif (says & UNITS).bit_count() > 1 or says & DIRECTIONS == DIRECTIONS:
            block.refuse(rows, lambda _: _TWO_UNITS)
        elif not says & UNITS and self._units & ~Says.KWH and not has_default:
            block.refuse(rows & (amounts >= 0).any(axis=1), lambda _: _NO_UNIT)
        else:
            if says & UNITS:
                assumptions.tell("unit", UNIT_NAMES[says & UNITS])
            self.units |= (unit := says & UNITS or assumptions.unit)
            return _micro_kwh(block, rows, unit, amounts)
        return np.full_like(amounts, FAULTY)

    def _without_gaps(self, block: Block, marked: Integers, micro_kwh: Integers) -> Integers:
        gaps = (marked & Says.MISSING != 0) & (micro_kwh == 0)
        gaps |= (marked & Says.INVALID != 0) & (micro_kwh >= 0)
        if gaps.any() and Says.MISSING not in self._warned:
            self._warned.add(Says.MISSING)
            message = (
                "From this line on, a zero that is marked as missing or unknown, and any reading "
                "that is marked as invalid, is left as a gap."
            )
            block.findings.warn("no_data", message, int(block.lines[gaps.any(axis=1)][0]))
        return np.where(gaps, LEFT_OUT, micro_kwh)

    def _warn_once(self, code: str, block: Block, column: int, rows: Flags, rest: str) -> None:
        """Once for each heading, with the first few of its values that call for it."""
        name = self._shape.name(column)
        if (key := (code, *words(name))) not in self._warned:
            self._warned.add(key)
            rows = np.broadcast_to(rows, len(block.lines)).copy()
            cells = block.column(column).filter(rows).unique(maintain_order=True)[:5]
            listed = " or ".join(quoted(tidy(cell)) for cell in cells)
            block.findings.warn(code, f"{name} is {listed}, {rest}", int(block.lines[rows][0]))


def _headed(series: tuple[Values, ...]) -> Says:
    """What a series' headings say. Where a row of units differs along it, they say all of it."""
    said = NOTHING
    for values in series:
        said |= values.says
    return said & ~(Says.MISSING | Says.INVALID)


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
