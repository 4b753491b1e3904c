"""Batches as one file in our own layout."""

from collections.abc import Iterable
from itertools import groupby
from operator import attrgetter
from typing import TextIO

import polars as pl

from formats.metering.batches import PART_ROWS, Batch, meters_of, readings_of
from market.settlement.metered import MICRO_KWH_PER_KWH

_METERS_AT_ONCE = 4 * PART_ROWS // 50


def write_own_layout(batches: Iterable[Batch], out: TextIO) -> None:
    """Write batches as CSV, in order of day, meter and period. No id can start a formula.

    Where batches share a reading, the later one's stands.
    """
    out.write("meter_id,trading_day,period,kwh\r\n")
    micro_kwh = pl.col("micro_kwh")
    decimals = (micro_kwh % MICRO_KWH_PER_KWH).cast(pl.String).str.zfill(6)
    kwh = pl.format("{}.{}", micro_kwh // MICRO_KWH_PER_KWH, decimals)
    by_day = attrgetter("day")
    for day, group in groupby(sorted(batches, key=by_day), by_day):
        listed = {batch.folder: meters_of(batch.folder) for batch in group}
        ids = pl.concat(meters["meter_id"] for meters in listed.values())
        ids = ids.unique().sort() if len(listed) > 1 else ids
        for some in ids.to_frame().with_row_index().iter_slices(_METERS_AT_ONCE):
            rows = pl.concat(
                readings_of(folder, held["meter"].to_numpy()).join(held.lazy(), on="meter")
                for folder, meters in listed.items()
                if not (held := meters.join(some, on="meter_id")).is_empty()
            )
            if len(listed) > 1:
                rows = rows.unique(["index", "period"], keep="last")
            rows = rows.sort("index", "period").select(
                "meter_id", pl.lit(day), "period", kwh=kwh.str.replace(r"\.?0*$", "")
            )
            out.write(rows.collect().write_csv(include_header=False, line_terminator="\r\n"))
