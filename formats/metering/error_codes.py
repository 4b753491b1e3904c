"""Readings that are no energy at all, but what a meter gives when it has no value."""

import polars as pl

from formats.metering.batches import LINE, Batch, parts_of, readings_of, write_parquet
from formats.metering.columns import ALL_ONES, IS_A_CODE, MOST_WARNED
from formats.metering.readings import kwh_words
from market.faults import Findings, quoted

# In micro-kWh, with the point anywhere from kWh to Wh, as energy or as average power.
_CODES = [
    code * 10**places // part for code in ALL_ONES for places in (3, 4, 5, 6) for part in (1, 2)
]
# A code of 31 or 32 bits in Wh, which is more than any meter on these islands could measure.
_BEYOND_DOUBT = ALL_ONES[-2] * 10**3 // 2
# A true reading may happen to be 65.535, so a code must also stand out from the meter's day.
_TIMES_THE_REST = 4
_FEWEST_OTHERS = 5


def remove_error_codes(batch: Batch, findings: Findings) -> bool:
    """Take the codes out of a batch's parts, with a warning. Returns whether there were any."""
    suspects = batch.summary.filter(pl.col("peak").is_in(_CODES))
    if suspects.is_empty():
        return False
    value = pl.col("micro_kwh")
    is_code = value.cast(pl.UInt64).is_in(_CODES)
    others, rest = (~is_code).sum().over("meter"), value.filter(~is_code).max().over("meter")
    stands_out = (others >= _FEWEST_OTHERS) & (value > _TIMES_THE_REST * rest)
    is_stuck = (others == 0) & (pl.len().over("meter") >= _FEWEST_OTHERS)
    codes = (
        readings_of(batch.folder, suspects["meter"].to_numpy())
        .filter(is_code & ((value >= _BEYOND_DOUBT) | stands_out | is_stuck))
        .join(suspects.lazy().select("meter", "meter_id"), on="meter")
        .sort(LINE, "period")
        .collect()
    )
    if codes.is_empty():
        return False
    warned = sum(warning.code == "error_code" for warning in findings.warnings)
    for row in codes.head(max(MOST_WARNED - warned, 0)).iter_rows(named=True):
        said = f"Meter {quoted(row['meter_id'])} has {kwh_words(row['micro_kwh'])}"
        findings.warn("error_code", f"{said}, {IS_A_CODE}", row["line"])
    for path in parts_of(batch.folder):
        part = pl.read_parquet(path, glob=False)
        kept = part.join(codes, on=["meter", "period"], how="anti", maintain_order="left")
        if kept.height < part.height:
            write_parquet(kept, path)
    return True
