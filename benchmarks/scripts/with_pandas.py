"""An analyst's script: add the readings up in floats, by supplier, voltage and period."""

import sys

import pandas as pd

readings, meters = (pd.read_csv(path, dtype={"meter_id": str}) for path in sys.argv[1:])
joined = readings.merge(meters[["meter_id", "owner", "voltage_kv"]], on="meter_id")
joined.groupby(["owner", "voltage_kv", "trading_day", "period"])["kwh"].sum().to_csv(sys.stdout)
