"""Rows among the readings that are not readings: blank ones, footers and repeated headings."""

import re

import numpy as np
import polars as pl

from formats.metering.assumptions import Assumptions
from formats.metering.columns import FAULTY, Block, Flags, Integers
from formats.metering.headings import meter_column
from formats.metering.shape import ByDay, Shape
from formats.tables.cells import heading_key
from formats.tables.sheet import Row
from formats.tables.table import has_total, is_remark
from market.faults import MOST_LISTED, Fault

_TOTAL = r"(?i)^\s*(grand |sub)?totals?:?\s*$"
_MOST_TOTALS = 10_000
_RULED = re.compile(r"[-=_*`~ ]*")


def pass_over_remarks(
    block: Block, dated: Integers, assumptions: Assumptions, totals: list[Row] | None = None
) -> Integers:
    """Take the remarks out of a block and out of `dated`. Only a total has a date as well.

    Total rows are added to `totals`.
    """
    if dated_totals := _dated_totals(block, assumptions.shape):
        dated = dated.copy()
        dated[dated_totals] = FAULTY
    if dated.min() != FAULTY:
        return dated
    undated = np.flatnonzero(dated == FAULTY)
    written = any_written(block.frame[undated])
    keep = dated != FAULTY
    keep[undated[written]] = True
    faulty = 0
    for row in undated[written].tolist():
        cells, line = block.row(row), int(block.lines[row])
        if has_total(Row(line, tuple(cells))):
            keep[row] = False
            if totals is not None:
                totals.append(Row(line, tuple(cells)))
        elif _is_furniture(cells, assumptions.shape):
            keep[row] = False
        elif _is_footer(cells) and not _names_a_meter(cells):
            keep[row] = False
            with block.findings.at(line):
                assumptions.check_remark(cells, line)
        elif (faulty := faulty + 1) >= MOST_LISTED:
            break
    block.keep(keep)
    return dated.compress(keep)


def refuse_spare_cells(block: Block, width: int) -> None:
    """Note a fault against each row that has more cells than there are headings."""
    if block.frame.width > width:
        fault = Fault(
            "extra_cells",
            f"This row has more cells than the {width} that are headed. "
            "If a number has a comma in it, take the comma out or put the number in quotes.",
        )
        block.refuse(any_written(block.frame[:, width:]), lambda _: fault)


def any_written(frame: pl.DataFrame) -> Flags:
    """Which rows have anything but spaces in them."""
    written = pl.all().cast(pl.String).str.strip_chars().fill_null("") != ""
    return frame.select(pl.any_horizontal(written)).to_series().to_numpy()


def _dated_totals(block: Block, shape: Shape) -> list[int]:
    """The rows that say Total for the meter of a day's row, or have no period or time beside it."""
    if isinstance(shape.timing, ByDay):
        if shape.meter is None:
            return []
        return block.column(shape.meter).str.contains(_TOTAL).arg_true().to_list()
    times = block.column(shape.time_columns[-1])
    if len(shape.time_columns) < 2 or (times.dtype != pl.String and not times.has_nulls()):
        return []
    blank = ~times.cast(pl.String).str.contains(r"\d").fill_null(False)
    rows = blank.arg_true()[:_MOST_TOTALS]
    return [row for row in rows if has_total(Row(0, tuple(block.row(row))))]


def _is_footer(cells: list[str]) -> bool:
    written = [cell for cell in cells if cell]
    return is_remark(Row(0, tuple(cells))) or (len(written) == 2 and written[0].endswith(":"))


def _is_furniture(cells: list[str], shape: Shape) -> bool:
    """Whether a row is a ruled line, or the headings or their units once more."""
    keys = [heading_key(cell) for cell in cells]
    return bool(_RULED.fullmatch("".join(cells))) or any(
        keys[: len(row)] == [*map(heading_key, row)] for row in (shape.headings, shape.units) if row
    )


def _names_a_meter(cells: list[str]) -> bool:
    """A title such as `MPRN: 10999000001` below the readings starts another meter's."""
    label, _, _ = next(filter(None, cells)).partition(":")
    return meter_column([label]) is not None
