"""Read whole columns of a block by the same rules as single cells.

Plain cells are converted in bulk. The rest go to the readers of single cells, once for each
distinct text, so a million rows cost little more than their few dates.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TypeAlias

import numpy as np
import polars as pl
from numpy.typing import NDArray

from formats.tables.cells import read_number, tidy
from market.exact import rounded
from market.faults import MOST_LISTED, Fault, FaultError, Findings

Integers: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]

# In place of a number, which is never negative.
FAULTY = -1
BLANK = -2
# A gap, like a blank, that has had a warning of its own.
LEFT_OUT = -3

# Readings are parsed to nine places, so that a unit's factor applies before the rounding to six.
PLACES = 9
LARGEST = 10**9
READING_TYPE = pl.Decimal(18, PLACES)
# What a meter gives when it has no value: 16, 24 or 32 bits that are all ones, or all but the
# bit of the sign.
ALL_ONES = tuple((1 << size) - 1 for size in (15, 16, 23, 24, 31, 32))
IS_A_CODE = "which is a meter's error code (all ones in binary). It is left as a gap."
# Of one kind of warning, so that there is room for others.
MOST_WARNED = 20
_MOST_REMEMBERED = 200_000
_NO_READING = frozenset(("-", "--", "–", "—", "n/a", "na", "null", "nan", "none", "missing"))


@dataclass
class Block:
    """Some rows of a sheet, and where their faults are noted."""

    frame: pl.DataFrame
    lines: NDArray[np.uint32]
    findings: Findings

    def column(self, index: int) -> pl.Series:
        return self.frame.to_series(index)

    def row(self, index: int) -> list[str]:
        return ["" if cell is None else tidy(str(cell)) for cell in self.frame.row(index)]

    def keep(self, rows: Flags) -> None:
        self.frame, self.lines = self.frame.filter(pl.Series(rows)), self.lines[rows]

    def refuse(self, rows: Flags, fault: Callable[[int], Fault]) -> None:
        """Note a fault against each of the rows, given its place in the block."""
        for row in np.flatnonzero(rows)[:MOST_LISTED].tolist():
            code, message, _ = fault(row)
            self.findings.fault(code, message, int(self.lines[row]))


@dataclass
class Distinct:
    """A reader of cells, which is called once for each distinct text. It returns a number."""

    read: Callable[..., int]
    _known: dict[tuple[str, ...], int | Fault] = field(default_factory=dict)

    def one(self, *cells: object) -> int | Fault:
        texts = tuple("" if cell is None else str(cell) for cell in cells)
        if texts not in self._known:
            if len(self._known) > _MOST_REMEMBERED:
                self._known.clear()
            try:
                self._known[texts] = self.read(*map(tidy, texts))
            except FaultError as error:
                self._known[texts] = error.fault
        return self._known[texts]

    def quietly(self, columns: Sequence[pl.Series]) -> Integers:
        """Each row's number, or `FAULTY`."""
        distinct, places = factorised(columns)
        results = (self.one(*cells) for cells in distinct)
        numbers = np.array([FAULTY if isinstance(n, Fault) else n for n in results], np.int64)
        return numbers[places] if places is not None else np.broadcast_to(numbers, len(columns[0]))

    def of(self, block: Block, *indices: int) -> Integers:
        """Each row's number, or `FAULTY` with the fault noted."""
        columns = [block.column(index) for index in indices]
        numbers = self.quietly(columns)
        self.explain(block, columns, numbers == FAULTY)
        return numbers

    def explain(self, block: Block, columns: Sequence[pl.Series], rows: Flags) -> None:
        def fault(row: int) -> Fault:
            result = self.one(*(column[row] for column in columns))
            assert isinstance(result, Fault)
            return result

        block.refuse(rows, fault)


def factorised(
    columns: Sequence[pl.Series],
) -> tuple[list[tuple[object, ...]], NDArray[np.uint32] | None]:
    """The distinct rows, and each row's place among them unless all are alike."""
    if all(len(column) and column.eq_missing(column[:1]).all() for column in columns):
        return [tuple(column[0] for column in columns)], None
    texts = [column.cast(pl.String).fill_null("") for column in columns]
    joined = texts[0] if len(texts) == 1 else pl.select(pl.concat_str(texts, separator="\0"))[:, 0]
    firsts = joined.arg_unique()
    places = joined.cast(pl.Enum(joined.gather(firsts))).to_physical().cast(pl.UInt32).to_numpy()
    return list(zip(*(column.gather(firsts) for column in texts), strict=True)), places


class Amounts:
    """Reads a column of readings in units of 10^-9, or as `BLANK`, or as `FAULTY`."""

    def __init__(self, decimal_comma: bool | None, *, dash_is_blank: bool = False) -> None:
        self._decimal_comma, self._dash_is_blank = decimal_comma, dash_is_blank
        self._unusual = Distinct(self._read)

    def of(self, block: Block, index: int) -> Integers:
        column = block.column(index)
        decimals = self._plain(column).cast(READING_TYPE, strict=False)
        # Eighteen digits cannot wrap, and the check is slow.
        parsed = decimals.to_physical().cast(pl.Int64, wrap_numerical=True)
        amounts: Integers = parsed.fill_null(FAULTY).to_numpy()
        if len(amounts) and amounts.min() < 0:
            unusual = amounts < 0
            amounts = amounts.copy()
            amounts[unusual] = self._unusual.quietly([column.filter(pl.Series(unusual))])
            self._unusual.explain(block, [column], amounts == FAULTY)
            for row in np.flatnonzero(amounts == LEFT_OUT)[:MOST_WARNED].tolist():
                message = f"The reading is {block.row(row)[index]}, {IS_A_CODE}"
                block.findings.warn("error_code", message, int(block.lines[row]))
        return amounts

    def _plain(self, column: pl.Series) -> pl.Series:
        """The cells that Polars may parse as they are, or with a point for their comma."""
        if self._decimal_comma is False:
            return column.str.strip_chars(" ") if column.dtype == pl.String else column
        plain = column.str.extract(r"^ *(\d+(?:,\d+)?) *$" if self._decimal_comma else r"^(\d+)$")
        return plain.str.replace(",", ".", literal=True)

    def _read(self, text: str) -> int:
        if not text or (self._dash_is_blank and text.casefold() in _NO_READING):
            return BLANK
        value = read_number(text, "The reading", decimal_comma=self._decimal_comma)
        if value < 0:
            raise FaultError(
                "negative",
                f"The reading is {value.normalize():f}, and cannot be negative. "
                "Give exports as a meter or a channel of their own.",
            )
        if (amount := int(rounded(value, PLACES) * Decimal(10**PLACES))) >= LARGEST * 10**PLACES:
            if value in ALL_ONES:
                return LEFT_OUT
            raise FaultError("bad_number", f"The reading is {value:f}, which is impossibly large.")
        return amount
