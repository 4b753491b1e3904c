"""Half hours that one file gives more than once."""

from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from formats.metering.batches import LINE, parts_of, write_parquet
from formats.metering.columns import MOST_WARNED
from formats.metering.meter_ids import MeterNumbers
from formats.metering.readings import kwh_words
from formats.metering.sums import bits
from market.calendar.words import day_words
from market.faults import MOST_LISTED, Findings, quoted

_KEY = ["meter", "period"]


def remove_repeats(day: date, folder: Path, meters: MeterNumbers, findings: Findings) -> None:
    """Drop a batch's second readings of a half hour. One that differs from the first is a fault."""
    seen = np.zeros(len(meters), np.uint64)
    parts = parts_of(folder)
    for count, path in enumerate(parts, start=1):
        part = pl.read_parquet(path, glob=False)
        numbers, periods = part["meter"].to_numpy(), part["period"].to_numpy()
        keys = pl.Series(numbers.astype(np.int64) * 64 + periods)
        repeated = ~keys.is_first_distinct() | pl.Series(seen[numbers] & bits(periods) != 0)
        np.bitwise_or.at(seen, numbers, bits(periods))
        if repeated.any():
            write_parquet(part.filter(~repeated), path)
            _report(day, _beside_firsts(part.filter(repeated), parts[:count]), meters, findings)
        if findings.full:
            return


def _beside_firsts(repeats: pl.DataFrame, parts: list[Path]) -> pl.DataFrame:
    meter = pl.col("meter")
    near = pl.scan_parquet(parts, glob=False).filter(
        meter.is_in(repeats["meter"].unique().implode())
    )
    pairs = near.with_columns(LINE).join(
        repeats.lazy().with_columns(LINE), on=_KEY, suffix="_again"
    )
    return pairs.collect(engine="streaming").sort("line_again")


def _report(day: date, pairs: pl.DataFrame, meters: MeterNumbers, findings: Findings) -> None:
    differ = pl.col("micro_kwh") != pl.col("micro_kwh_again")
    warned = sum(warning.code == "repeated" for warning in findings.warnings)
    remedy = "Keep one."
    if any(warning.code in ("unknown_column", "unknown_label") for warning in findings.warnings):
        remedy = "Keep one or, if a column that is warned of tells them apart, say how in a layout."
    listed = pl.concat(
        [pairs.filter(differ).head(MOST_LISTED), pairs.filter(~differ).head(MOST_WARNED - warned)]
    )
    ids = meters.ids(listed["meter"].to_numpy())
    for meter, pair in zip(ids, listed.iter_rows(named=True), strict=True):
        first, again = (kwh_words(pair[name]) for name in ("micro_kwh", "micro_kwh_again"))
        said = (
            f"Meter {quoted(meter)} has {again} for period {pair['period']} of "
            f"{day_words(day)}, and line {pair['line']}"
        )
        if first == again:
            findings.warn("repeated", f"{said} says the same. It counts once.", pair["line_again"])
        else:
            findings.fault("repeated", f"{said} has {first}. {remedy}", pair["line_again"])
