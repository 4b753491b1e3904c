"""Sites to measure on, driven only by the real command line."""

import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

TIELINE = str(Path(sys.executable).with_name("tieline"))
SUPPLIERS = [f"SUP{number}" for number in range(1, 9)]
FIRST_METER = 81_000_000_000

TARIFFS = "[[unit_rates]]\nfrom = 2000-04-01\npence_per_kwh = 4.105\n"


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_bytes: int

    def __str__(self) -> str:
        return (
            f"{self.seconds:.1f} s ({self.cpu_seconds:.1f} s CPU), {self.peak_bytes / 1e9:.2f} GB"
        )


def measured(*command: object, out: Path) -> Cost:
    """Run a command to its end, with nothing left for the disk to catch up on at its start."""
    os.sync()
    with out.open("w") as stdout, out.with_suffix(".log").open("w") as stderr:
        started = time.perf_counter()
        process = subprocess.Popen([*map(str, command)], stdout=stdout, stderr=stderr)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
    process.returncode = status
    if status:
        raise RuntimeError(f"{command} failed: {out.with_suffix('.log').read_text()[-2000:]}")
    return Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024)


def seconds_until(
    condition: Callable[[], object], longest: float = 300, pause: float = 0.01
) -> float:
    started = time.perf_counter()
    while not condition():
        if time.perf_counter() - started > longest:
            raise TimeoutError("The daemon did not answer.")
        time.sleep(pause)
    return time.perf_counter() - started


def party(name: str, side: str, *roles: str) -> str:
    return f'[parties.{name}]\nname = "{name} Ltd"\nside = "{side}"\nroles = {json.dumps(roles)}\n'


class Site:
    def __init__(
        self, root: Path, first_day: date, meters: Path, suppliers: list[str], parties: str
    ) -> None:
        self.root, self.suppliers = root, suppliers
        self.started = 0.0
        shutil.rmtree(root, ignore_errors=True)
        (root / "config").mkdir(parents=True)
        (root / "inbox").mkdir()
        listed = "".join(party(name, "north", "supplier") for name in suppliers)
        settings = f'[site]\nmode = "simulation"\nfirst_trading_day = {first_day}\n'
        (root / "config/tieline.toml").write_text(settings)
        (root / "config/parties.toml").write_text(listed + parties)
        (root / "config/tariffs.toml").write_text(TARIFFS)
        shutil.copy(meters, root / "config/meters.csv")

    def drop(self, *paths: Path, folder: str = "") -> None:
        (self.root / "inbox" / folder).mkdir(exist_ok=True)
        for path in paths:
            os.link(path, self.root / "inbox" / folder / path.name)

    def write(self, name: str, text: str, folder: str = "") -> None:
        (self.root / "inbox" / folder).mkdir(exist_ok=True)
        (self.root / "inbox" / folder / name).write_text(text)

    def run(self, now: str) -> Cost:
        cost = self.run_unchecked(now)
        self.check_accepted()
        return cost

    def run_unchecked(self, now: str) -> Cost:
        arguments = ("run", "--site", self.root, "--once", "--now", now)
        return measured(TIELINE, *arguments, out=self.root / "run.out")

    @contextmanager
    def daemon(self, now: str) -> Iterator[subprocess.Popen]:
        log = self.root / "daemon.log"
        with log.open("w") as stderr:
            command = [TIELINE, "run", "--site", self.root, "--now", now]
            process = subprocess.Popen(command, stderr=stderr)
        try:
            seconds_until(lambda: log.stat().st_size)
            # Its clock is set just before its first event.
            self.started = time.time()
            yield process
        finally:
            process.send_signal(signal.SIGTERM)
            process.wait()
        self.check_accepted()

    def issued(self, pattern: str) -> list[Path]:
        return sorted((self.root / "outbox").glob(pattern))

    def acknowledgements(self) -> list[dict]:
        return [json.loads(path.read_text()) for path in self.issued("*/ACK_*.json")]

    def check_accepted(self) -> None:
        for ack in self.acknowledgements():
            if ack["status"] != "accepted":
                raise RuntimeError(f"{ack['file']} was not accepted: {ack['reasons'][:3]}")

    def demand(self, day: date) -> Counter[tuple[str, int]]:
        """kWh by supplier and period. With no nominations, all of it is charged as makeup."""
        totals: Counter[tuple[str, int]] = Counter()
        for supplier in self.suppliers:
            statement = self.issued(f"{supplier}/DAILY_*_{day:%Y%m%d}.CSV")[-1]
            for line in csv.DictReader(statement.read_text().splitlines()):
                totals[supplier, int(line["period"])] += Decimal(line["kwh"])
        return totals

    def disk_bytes(self, folder: str) -> int:
        return sum(path.stat().st_size for path in (self.root / "state" / folder).rglob("*"))
