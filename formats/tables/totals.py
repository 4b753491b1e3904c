"""A total row at the foot of a table, and whether it is the sum of the rows above it."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal

from formats.tables.numbers import read_pounds
from formats.tables.sheet import Row
from formats.tables.units import ADDITIVE, unit_of
from market.faults import FaultError, Findings


def agrees(total: Decimal, sums: Iterable[Decimal], slack: Decimal = Decimal(0)) -> bool:
    """Whether a total is one of the sums, to the places that it shows."""
    return any(abs(total - each) <= _half_a_place(total) + slack for each in sums)


def _half_a_place(number: Decimal) -> Decimal:
    return Decimal(5).scaleb(min(int(number.as_tuple().exponent), 0) - 1)


@dataclass
class Totals:
    """Checks a table's total rows. A total is of all the rows, or of those since the last one."""

    columns: Mapping[str, int]
    decimal_comma: bool | None
    _rows: list[Row] = field(default_factory=list)
    # Each with the number of rows that came before it.
    _totals: list[tuple[Row, int]] = field(default_factory=list)

    def add_row(self, row: Row) -> None:
        """Count a row of the table."""
        self._rows.append(row)

    def add_total(self, row: Row) -> None:
        """Note a total row, where it stands."""
        self._totals.append((row, len(self._rows)))

    def check(self, findings: Findings) -> None:
        """Note each figure of a total row that its column does not add up to."""
        for name, place in self.columns.items():
            given = [(row, end, self._number(row.cell(place))) for row, end in self._totals]
            if name.endswith("period") or all(total is None for _, _, total in given):
                continue
            running, slack, start = [Decimal(0)], Decimal(0), 0
            for row in self._rows:
                number = self._number(row.cell(place)) or Decimal(0)
                running.append(running[-1] + number)
                slack += _half_a_place(number) if number % 1 else 0
            for row, end, total in given:
                sums = [running[end] - running[start], running[end], running[-1]]
                counts = [] if unit_of(name) else [Decimal(end - start), Decimal(len(self._rows))]
                if total is not None and not agrees(total, sums + counts):
                    # The rows may be shown rounded, or the total may be of only some of them.
                    is_sure = unit_of(name) in ADDITIVE and not agrees(total, sums, slack)
                    added = sums[0] if start < end else sums[2]
                    message = (
                        f"The total of {name} is given as {total:f}, but the rows add up to "
                        f"{added:f}. Look for a row that is lost or changed, or correct the total."
                    )
                    (findings.fault if is_sure else findings.warn)("bad_total", message, row.line)
                start = end

    def _number(self, text: str) -> Decimal | None:
        with suppress(FaultError):
            return read_pounds(text, "", decimal_comma=self.decimal_comma)
        return None
