"""Batches as one file in our own layout."""

from collections.abc import Iterable
from typing import TextIO

import polars as pl

from formats.metering.batches import PART_ROWS, Batch, meters_of, readings_of
from market.settlement.metered import MICRO_KWH_PER_KWH

_METERS_AT_ONCE = 4 * PART_ROWS // 50


def write_own_layout(batches: Iterable[Batch], out: TextIO) -> None:
    """Write batches as CSV, in order of day, meter and period. No id can start a formula."""
    out.write("meter_id,trading_day,period,kwh\r\n")
    micro_kwh = pl.col("micro_kwh")
    decimals = (micro_kwh % MICRO_KWH_PER_KWH).cast(pl.String).str.zfill(6)
    kwh = pl.format("{}.{}", micro_kwh // MICRO_KWH_PER_KWH, decimals)
    for batch in batches:
        for meters in meters_of(batch.folder).with_row_index().iter_slices(_METERS_AT_ONCE):
            rows = (
                readings_of(batch.folder, meters["meter"].to_numpy())
                .join(meters.lazy(), on="meter")
                .sort("index", "period")
                .select("meter_id", pl.lit(batch.day), "period", kwh=kwh.str.replace(r"\.?0*$", ""))
            )
            out.write(rows.collect().write_csv(include_header=False, line_terminator="\r\n"))
