"""Tell damage to a batch of format 1, which has no seal, from an earlier reader's misreading.

A faulty reader still took each reading from a number on its line, and each day from its own rows.
"""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from decimal import Decimal
from itertools import takewhile
from pathlib import Path
from typing import TypeAlias

import polars as pl

from formats.limits import Limits
from formats.metering.batches import LINE, meters_of, parts_of, read_stored, readings_of
from formats.tables import numbers
from formats.tables.opener import open_sheets
from market.faults import FaultError, Findings

# Lends the archived file that a batch came from.
Original: TypeAlias = Callable[[], AbstractContextManager[Path]]

_MOST_TRACED = 50
# The micro-kWh in one Wh, kWh or MWh, and in half an hour of one W, kW or MW.
_UNITS = [size // share for size in (10**3, 10**6, 10**9) for share in (1, 2)]


def has_foreign_figure(stored: Path, rebuilt: Path, original: Original) -> bool:
    """Whether a stored reading is nowhere on its line, in any unit, though today's reading is."""
    differing = _differing(stored, rebuilt)
    if not differing:
        return False
    try:
        figures = _figures(original, {line for line, _, _ in differing})
    except (FaultError, OSError):
        return False
    return any(
        _is_among(today, figures[line]) and not _is_among(then, figures[line])
        for line, then, today in differing
    )


def _differing(stored: Path, rebuilt: Path) -> list[tuple[int, int, int]]:
    """The line and both values of the first readings that differ in their value alone."""
    ids = meters_of(stored).select("meter", "meter_id")
    renumbered = ids.join(meters_of(rebuilt).select("meter_id", today="meter"), on="meter_id")
    for path in parts_of(stored):
        then = read_stored(path).join(renumbered, on="meter")
        then = then.select("period", LINE, meter="today", then="micro_kwh")
        if then.is_empty():
            continue
        today = readings_of(rebuilt, then["meter"].unique().to_numpy()).collect()
        both = then.join(today, on=["meter", "period", "line"])
        found = both.filter(pl.col("then") != pl.col("micro_kwh")).sort("line", "period")
        if found.height:
            return found.select("line", "then", "micro_kwh").head(_MOST_TRACED).rows()
    return []


def _figures(original: Original, lines: set[int]) -> dict[int, list[Decimal]]:
    """Every number that each of some lines could be read to hold, on any sheet."""
    found: dict[int, list[Decimal]] = {line: [] for line in lines}
    last = max(lines)
    with original() as path:
        for sheet in open_sheets(path, "", Limits(), Findings()):
            for row in takewhile(lambda row: row.line <= last, sheet.rows()):
                if row.line in found:
                    found[row.line] += (
                        each for cell in row.cells for each in numbers.readings(cell).values()
                    )
    return found


def _is_among(micro_kwh: int, figures: Iterable[Decimal]) -> bool:
    return any(abs(figure * unit - micro_kwh) <= 1 for figure in figures for unit in _UNITS)
