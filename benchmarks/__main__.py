"""Make the data, run Tieline beside analysts' scripts, and print the table in Markdown."""

import argparse
import os
import platform
import sys
import tempfile
import time
import traceback
from importlib.metadata import version
from pathlib import Path

from benchmarks import answering, console, month_end, queueing, settling
from benchmarks.bench import Bench

ROWS = {
    row.__name__: row
    for row in (
        *(settling.day, settling.disk, settling.sizes, settling.missing, settling.shuffled),
        *(settling.files, settling.layouts, settling.faults, answering.running, month_end.month),
        *(answering.allocation, settling.history, answering.check, answering.idle),
        *(queueing.flood, queueing.changes, queueing.gb, console.console),
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("rows", nargs="*", help=f"any of {', '.join(ROWS)} (default: all)")
    parser.add_argument("--meters", type=int, default=1_000_000, help="a multiple of 50,000")
    parser.add_argument("--folder", help="where to make the data (default: the temporary folder)")
    asked = parser.parse_args()
    if set(asked.rows) - set(ROWS) or asked.meters <= 0 or asked.meters % 50_000:
        parser.error("there is no such row, or --meters is not a multiple of 50,000")
    print(f"{_machine()}\n\n| Work | Measured | Target | Met |\n|---|---|---|---|", flush=True)
    with tempfile.TemporaryDirectory(prefix="tieline-benchmarks-", dir=asked.folder) as folder:
        bench = Bench(Path(folder), asked.meters)
        bench.warm_up()
        failed = False
        for name in asked.rows or ROWS:
            failed |= not _print_row(name, bench)
    sys.exit(failed)


def _print_row(name: str, bench: Bench) -> bool:
    """One that fails does not cost the rest of the table. Its time goes to standard error."""
    started = time.perf_counter()
    try:
        for work, measured, target, met in ROWS[name](bench):
            verdict = {True: "Yes", False: "No", None: ""}[met]
            print(f"| {work} | {measured} | {target} | {verdict} |", flush=True)
    except Exception:
        traceback.print_exc()
        print(f"| {name} | Failed | | No |", flush=True)
        return False
    print(f"{name}: {time.perf_counter() - started:.0f} s", file=sys.stderr)
    return True


def _machine() -> str:
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 1e9
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    cpu = next((line.partition(":")[2] for line in lines if "model name" in line), "").strip()
    libraries = ", ".join(f"{name} {version(name)}" for name in ("polars", "duckdb"))
    return (
        f"{os.cpu_count()} cores of {cpu or platform.machine()}, {memory:.0f} GB, Linux, "
        f"Python {platform.python_version()}, {libraries}."
    )


if __name__ == "__main__":
    main()
