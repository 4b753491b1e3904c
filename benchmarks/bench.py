"""What the rows share: a folder of made data, and the form of a result."""

import multiprocessing
import os
import shutil
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from benchmarks.sites import SUPPLIERS, Cost, Site, measured

SCRIPTS = Path(__file__).with_name("scripts")
FIRST_DAY = date(2005, 11, 1)
DAY = date(2005, 11, 29)
# When that day's readings come: the month has ended, and its statement is not yet due.
NOW = "2005-12-01T10:00:00"
# The clean day and the scripts are each the median of so many.
RUNS = 3


class Result(NamedTuple):
    work: str
    measured: str
    target: str = ""
    met: bool | None = None


@dataclass
class Bench:
    folder: Path
    meters: int

    def make(self, maker: str, name: str, *arguments: object) -> Path:
        """A file or folder from `benchmarks.making`, made once."""
        path = self.folder / name
        if not path.exists():
            # A child's peak memory starts from its parent's, so this process must stay small.
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                pool.submit(_make, maker, path, *arguments).result()
        return path

    def register(self, meters: int, suppliers: int = len(SUPPLIERS)) -> Path:
        return self.make("register", f"meters-{meters}-{suppliers}.csv", meters, suppliers)

    def day(self, meters: int) -> Path:
        return self.make("readings", f"day-{meters}.csv", meters, DAY, DAY)

    def site(
        self,
        meters: int,
        parties: str = "",
        first_day: date = FIRST_DAY,
        suppliers: int = len(SUPPLIERS),
    ) -> Site:
        """A new site, in place of the last."""
        register = self.register(meters, suppliers)
        return Site(self.folder / "site", first_day, register, SUPPLIERS[:suppliers], parties)

    def warm_up(self) -> None:
        """Compile every module once, as an installation does, so that no row pays for that."""
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = str(self.folder / "bytecode")
        settled(self.site(1000), self.day(1000))
        for script in SCRIPTS.glob("*.py"):
            self.script(script, 1000)

    def script(self, path: Path, meters: int) -> tuple[Cost, Path]:
        """Run one of the scripts on a day. Gives its cost, and the file of its totals."""
        out = self.folder / "totals.csv"
        cost = measured(sys.executable, path, self.day(meters), self.register(meters), out=out)
        shutil.rmtree(self.folder / "kept", ignore_errors=True)
        return cost, out

    @cached_property
    def clean(self) -> "Settled":
        """The day against which the others are measured."""
        runs = [settled(self.site(self.meters), self.day(self.meters)) for _ in range(RUNS)]
        return sorted(runs, key=lambda run: run.cost)[RUNS // 2]


class Settled(NamedTuple):
    cost: Cost
    demand: dict
    readings_bytes: int
    archive_bytes: int


def settled(site: Site, *files: Path) -> Settled:
    site.drop(*files)
    cost = site.run(NOW)
    return Settled(cost, site.demand(DAY), site.disk_bytes("readings"), site.disk_bytes("archive"))


def _make(maker: str, *arguments: object) -> None:
    getattr(import_module("benchmarks.making"), maker)(*arguments)
