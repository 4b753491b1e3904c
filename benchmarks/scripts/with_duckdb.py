"""An analyst's script: add the readings up in floats, by supplier, voltage and period."""

import csv
import sys

import duckdb

QUERY = """
SELECT owner, voltage_kv, trading_day, period, sum(kwh) AS kwh
FROM read_csv(?, types = {'meter_id': 'VARCHAR'})
JOIN read_csv(?, types = {'meter_id': 'VARCHAR'}) USING (meter_id)
GROUP BY ALL
"""
duckdb.execute("SET enable_progress_bar = false")
totals = duckdb.execute(QUERY, sys.argv[1:])
csv.writer(sys.stdout).writerows([[column[0] for column in totals.description], *totals.fetchall()])
