"""How soon the console's pages open, on a site with a year of history."""

import html
import re
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.request import ProxyHandler, build_opener

from benchmarks.bench import Bench, Result
from benchmarks.queueing import LAST_DAY, METERS, _history
from benchmarks.sites import FIRST_METER, TIELINE, Site

DAYS = 365
STATEMENT, INVOICE = (f"/issued/{kind}_001_SUP1_200603.CSV" for kind in ("STATEMENT", "INVOICE"))
PAGES = {
    "Today": "/",
    "a month of days": "/days",
    "a day": f"/days/{LAST_DAY}",
    "a day's lines": f"/days/{LAST_DAY}/DAILY",
    "the parties": "/parties",
    "a party's month": "/parties/SUP1/2006-03",
    "Pending": "/pending",
    "a draft": "{draft}",
    "the files": "/files",
    "a search": f"/files?q=SUP1+daily&day={LAST_DAY}",
    "a statement": STATEMENT,
    "a received file": "/received/1",
}
WORKINGS = {
    "a daily statement's line": f"/issued/DAILY_001_SUP1_{LAST_DAY:%Y%m%d}.CSV/2",
    "a statement's line": f"{STATEMENT}/2",
    "an invoice's line": f"{INVOICE}/2",
    "a draft's statement": "{draft}/draft",
    "a draft's line": "{draft}/draft/STATEMENT/2",
}
LAST_LINE = DAYS * 48 * METERS


class _Client:
    def __init__(self, address: str) -> None:
        self._base, _, self._token = address.partition("/?")
        self._open = build_opener(ProxyHandler({})).open

    def read(self, path: str) -> str:
        with self._open(f"{self._base}{path}{'&' if '?' in path else '?'}{self._token}") as answer:
            return html.unescape(answer.read().decode())

    def seconds(self, path: str) -> float:
        started = time.perf_counter()
        self.read(path)
        return time.perf_counter() - started


def console(bench: Bench) -> Iterator[Result]:
    """Each page is opened once, so none is helped by having been opened before."""
    site = _history(bench, DAYS)
    corrected = f"meter_id,trading_day,period,kwh\n{FIRST_METER},{LAST_DAY},1,3\n"
    site.write("corrected.csv", corrected)
    site.run("2006-05-25T10:00:00")
    yield from _opened(site)


def _opened(site: Site) -> Iterator[Result]:
    with _served(site) as client:
        draft = re.findall(r"/pending/[0-9a-f]{8}", client.read("/pending"))[0]
        for work, paths in (("pages", PAGES), ("workings and drafts", WORKINGS)):
            times = {name: client.seconds(path.format(draft=draft)) for name, path in paths.items()}
            slowest = max(times, key=times.__getitem__)
            yield Result(
                f"The console with a year of history: the slowest of {len(times)} {work}",
                f"{times[slowest]:.2f} s, for {slowest}",
                "At most 1 s",
                times[slowest] <= 1,
            )
        first, again = (client.seconds(f"/received/1?line={LAST_LINE - n}") for n in (0, 60))
    yield Result(
        f"The same: line {LAST_LINE:,} of the year's compressed readings",
        f"{first:.2f} s, and {again:.2f} s for the lines before it",
        "At most 1 s",
        first <= 1,
    )


@contextmanager
def _served(site: Site) -> Iterator[_Client]:
    command = [TIELINE, "web", "--site", site.root, "--port", "0"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        try:
            yield _Client(process.stdout.readline().strip())
        finally:
            process.terminate()
