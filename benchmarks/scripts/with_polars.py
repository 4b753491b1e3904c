"""An analyst's script: add the readings up in floats, by supplier, voltage and period."""

import sys

import polars as pl

readings, meters = (
    pl.scan_csv(path, schema_overrides={"meter_id": pl.String}) for path in sys.argv[1:]
)
totals = (
    readings.join(meters.select("meter_id", "owner", "voltage_kv"), on="meter_id")
    .group_by("owner", "voltage_kv", "trading_day", "period")
    .agg(pl.col("kwh").sum())
)
totals.collect(engine="streaming").write_csv(sys.stdout)
