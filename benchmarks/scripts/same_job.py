"""The least that a DuckDB user would script to do Tieline's job on a meter file.

It keeps a synced copy with its hash, reads exact decimals, refuses repeats, stores Parquet, and
adds the readings up by supplier, voltage and period. What it stores goes beside the meter file.
"""

import csv
import hashlib
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb

STORE = """
COPY (
    FROM read_csv($readings, header = true, columns = {
        meter_id: VARCHAR, trading_day: DATE, period: UTINYINT, kwh: 'DECIMAL(15, 6)'
    })
) TO $stored
"""
FAULTS = """
SELECT meter_id FROM read_parquet($stored) GROUP BY meter_id, trading_day
HAVING count(*) > bit_count(bit_or(1::BIGINT << period)) OR min(kwh) < 0
"""
TOTALS = """
SELECT owner, voltage_kv, trading_day, period, sum(kwh) AS kwh
FROM read_parquet($stored) JOIN read_csv($meters, all_varchar = true) USING (meter_id)
GROUP BY ALL
"""


def keep(source: Path, target: Path) -> str:
    digest = hashlib.sha256()
    with source.open("rb") as original, target.open("wb") as copy:
        for chunk in iter(lambda: original.read(4 * 1024 * 1024), b""):
            copy.write(chunk)
            digest.update(chunk)
        copy.flush()
        os.fsync(copy.fileno())
    return digest.hexdigest()


readings, meters = sys.argv[1:]
folder = Path(readings).with_name("kept")
folder.mkdir()
stored = str(folder / "readings.parquet")
duckdb.execute("SET enable_progress_bar = false; SET preserve_insertion_order = false")
with ThreadPoolExecutor(1) as keeper:
    kept = keeper.submit(keep, Path(readings), folder / "readings.csv")
    duckdb.execute(STORE, {"readings": readings, "stored": stored})
    if fault := duckdb.execute(FAULTS, {"stored": stored}).fetchone():
        sys.exit(f"Meter {fault[0]} has a repeated or negative reading.")
    totals = duckdb.execute(TOTALS, {"stored": stored, "meters": meters})
    rows = [[column[0] for column in totals.description], *totals.fetchall()]
    (folder / "readings.sha256").write_text(kept.result())
csv.writer(sys.stdout).writerows(rows)
