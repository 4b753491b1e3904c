"""A meter file's total rows, checked against the readings above them."""

from collections import defaultdict
from contextlib import suppress
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from formats.metering.columns import PLACES, Integers
from formats.tables.cells import read_number
from formats.tables.sheet import Row
from formats.tables.totals import agrees
from market.faults import FaultError, Findings

# Sums are exact, but only as a remainder, which is enough to tell two of them apart.
_WRAP = 1 << 64
_MOST_TOTALS = 1_000


class Foot:
    """Adds up each column of readings as it is written, whatever its unit."""

    def __init__(self, decimal_comma: bool | None) -> None:
        self._decimal_comma = decimal_comma
        # The total rows so far. Each is added before the amounts of its block are.
        self.rows: list[Row] = []
        # False once a row has been passed over, which a total may or may not include.
        self.is_whole = True
        self._sums: dict[int, int] = defaultdict(int)
        # By column, the sum of all that is above each of the total rows.
        self._above: dict[int, list[int]] = defaultdict(list)

    def add(self, column: int, lines: NDArray[np.uint32], amounts: Integers) -> None:
        """Count one column of a block."""
        figures = (amounts if amounts.min() >= 0 else np.maximum(amounts, 0)).view(np.uint64)
        start, above = 0, self._above[column]
        for row in self.rows[len(above) : _MOST_TOTALS]:
            end = int(np.searchsorted(lines, row.line))
            self._sums[column] += int(figures[start:end].sum())
            above.append(self._sums[column])
            start = end
        self._sums[column] += int(figures[start:].sum())

    def check(self, findings: Findings) -> None:
        """Warn of the first total that is neither of all the rows nor of those since the last."""
        for column, whole in self._sums.items() if self.is_whole else ():
            before = 0
            ends = [*self._above[column], *[whole] * len(self.rows)]
            for row, above in zip(self.rows[:_MOST_TOTALS], ends, strict=False):
                with suppress(FaultError):
                    total = read_number(row.cell(column), "", decimal_comma=self._decimal_comma)
                    sums = [_nearest(each, total) for each in (above - before, above, whole)]
                    if not agrees(total, sums):
                        message = (
                            f"The total is given as {total:f}, but the readings add up to "
                            f"{(sums[0] or sums[2]).normalize():f}. Look for a lost or changed row."
                        )
                        findings.warn("bad_total", message, row.line)
                        return
                before = above


def _nearest(remainder: int, total: Decimal) -> Decimal:
    """Of the sums that leave this remainder, the one nearest to a total."""
    wraps = max(0, (int(total.scaleb(PLACES)) - remainder % _WRAP + _WRAP // 2) // _WRAP)
    return Decimal(remainder % _WRAP + wraps * _WRAP).scaleb(-PLACES)
