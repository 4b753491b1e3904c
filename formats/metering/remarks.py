"""Rows among the readings that are not readings: blank ones, footers and repeated headings."""

import re

import numpy as np
import polars as pl

from formats.metering.assumptions import Assumptions
from formats.metering.columns import FAULTY, Block, Flags, Integers
from formats.metering.shape import Shape
from formats.metering.words import METER_HEADINGS
from formats.tables.cells import heading_key
from formats.tables.sheet import Row
from formats.tables.table import is_remark
from market.faults import MOST_LISTED, Fault

_RULED = re.compile(r"[-=_*`~ ]*")


def pass_over_remarks(block: Block, dated: Integers, assumptions: Assumptions) -> Integers:
    """Take the remarks out of a block and out of `dated`. A row that has a date is never one."""
    if dated.min() != FAULTY:
        return dated
    undated = np.flatnonzero(dated == FAULTY)
    written = any_written(block.frame[undated])
    keep = dated != FAULTY
    keep[undated[written]] = True
    faulty = 0
    for row in undated[written].tolist():
        cells = block.row(row)
        if _is_remark(cells, assumptions.shape):
            keep[row] = False
            with block.findings.at(int(block.lines[row])):
                assumptions.check_remark(cells)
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


def _is_remark(cells: list[str], shape: Shape) -> bool:
    keys = [heading_key(cell) for cell in cells]
    written = [cell for cell in cells if cell]
    if _RULED.fullmatch("".join(written)) or keys[: len(shape.headings)] == [
        *map(heading_key, shape.headings)
    ]:
        return True
    return is_remark(Row(0, tuple(cells))) and not _names_a_meter(written[0])


def _names_a_meter(cell: str) -> bool:
    """A title such as `MPRN: 10999000001` below the readings starts another meter's."""
    label, _, _ = cell.partition(":")
    return heading_key(label) in METER_HEADINGS
