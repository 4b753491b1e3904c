"""How soon a running daemon answers, and what the rest of the market's work costs."""

import os
import random
import shutil
import time
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import count
from pathlib import Path

from benchmarks.bench import DAY, NOW, Bench, Result
from benchmarks.sites import FIRST_METER, SUPPLIERS, TIELINE, Site, measured, party, seconds_until

# Its gate closes at noon on 6 December.
TRADING_DAY = date(2005, 12, 8)
NORTH = [f"N{a}{b}" for a in "ABCDEFGHIJ" for b in "ABCDEFGHIJ"]
SOUTH = [f"S{name[1:]}" for name in NORTH]
COUNTERPARTIES = 20
IDLE_SECONDS = 15
SECONDS_BEFORE_ALLOCATION = 8
OWN_LAYOUT = "meter_id,trading_day,period,kwh\n"


def running(bench: Bench) -> Iterator[Result]:
    """One site throughout: the day is loaded, and then corrected."""
    site, readings = bench.site(bench.meters, _parties(1)), bench.day(bench.meters)
    versions = count(1)
    with site.daemon(NOW):
        quiet = max(_nominate(site, next(versions)) for _ in range(3))
        site.drop(readings)
        busy = []
        while len(site.issued("*/DAILY_001_*")) < len(SUPPLIERS):
            busy.append(_nominate(site, next(versions)))
        corrected = max(_correct(site, number) for number in (1, 2, 3))
    yield _within("An IANS, from on disk to acknowledged (worst of 3)", quiet, 1)
    yield _within(f"The same while that day loads (worst of {len(busy)})", max(busy), 2)
    yield _within("One meter corrected, to its new statement (worst of 3)", corrected, 1)


def allocation(bench: Bench) -> Iterator[Result]:
    site, draw = bench.site(10, _parties(len(NORTH))), random.Random(1)
    rows: dict[str, list[tuple]] = {name: [] for name in NORTH + SOUTH}
    for period in range(1, 49):
        for place, north in enumerate(NORTH):
            for south in (SOUTH[(place + step) % len(SOUTH)] for step in range(COUNTERPARTIES)):
                row = (period, north, south, Decimal(draw.randrange(1, 200)) / 1000)
                rows[north].append(row)
                rows[south].append(row)
    ntc = "".join(f"{TRADING_DAY},{period},120,100,Y\n" for period in range(1, 49))
    site.write("ntc.csv", f"trading_day,period,ns_mw,sn_mw,in_service\n{ntc}")
    for name, own in rows.items():
        site.write(*_ians(name, 1, own), folder=name)
    # So that the daemon that allocates has been running since before the gate, as a real one has.
    with (site.root / "config/tieline.toml").open("a") as settings:
        settings.write(f"[[rules]]\nians_gate_time = 15:59:{61 - SECONDS_BEFORE_ALLOCATION}\n")
    site.run("2005-12-05T09:00:00")
    site.run("2005-12-06T15:59:00")
    shutil.copytree(site.root, before := bench.folder / "before allocation")
    seconds, trades = _allocate_running(site), len(NORTH) * COUNTERPARTIES
    yield _within(f"Allocation for {len(rows)} parties, {trades:,} trades a period", seconds, 2)
    shutil.rmtree(site.root)
    before.rename(site.root)
    cost = site.run("2005-12-06T16:00:00")
    if not _is_allocated(site):
        raise AssertionError("Some party has no allocation.")
    yield Result("The same by `run --once`, with start-up and every party's report", str(cost))


def check(bench: Bench) -> Iterator[Result]:
    site = bench.site(bench.meters, _parties(1))
    name, text = _ians(NORTH[0], 1, _one_trade(1))
    (path := bench.folder / name).write_text(text)
    command = (TIELINE, "check", path, "--site", site.root)
    seconds = sorted(measured(*command, out=bench.folder / "check.out").seconds for _ in range(5))
    yield _within("`tieline check` on an IANS (median of 5)", seconds[2], 0.5)


def idle(bench: Bench) -> Iterator[Result]:
    with bench.site(10, _parties(len(NORTH))).daemon(NOW) as process:
        time.sleep(3)
        before = _cpu_seconds(process.pid)
        time.sleep(IDLE_SECONDS)
        share = (_cpu_seconds(process.pid) - before) / IDLE_SECONDS
    work = f"An idle daemon with {len(NORTH + SOUTH + SUPPLIERS)} parties"
    yield Result(work, f"{share:.2%} of a core", "Under 1%", share < 0.01)


def _allocate_running(site: Site) -> float:
    """From the end of the 16:00 second to the last file, by the daemon's clock and the files'."""
    with site.daemon(f"2005-12-06T15:59:{60 - SECONDS_BEFORE_ALLOCATION}"):
        due = site.started + SECONDS_BEFORE_ALLOCATION + 1
        time.sleep(max(0, due - time.time()))
        seconds_until(lambda: _is_allocated(site), pause=0.5)
    return max(path.stat().st_ctime for path in _allocations(site)) - due


def _allocations(site: Site) -> list[Path]:
    return [path for kind in ("ATISA", "IENO", "TRADES") for path in site.issued(f"*/{kind}_*.CSV")]


def _is_allocated(site: Site) -> bool:
    """Each party has two files, and the operator one."""
    return len(_allocations(site)) == 2 * len(NORTH + SOUTH) + 1


def _nominate(site: Site, version: int) -> float:
    site.write(*_ians(NORTH[0], version, _one_trade(version)), folder=NORTH[0])
    return seconds_until(lambda: len(site.issued(f"{NORTH[0]}/ACK_*")) == version)


def _correct(site: Site, number: int) -> float:
    statements = len(site.issued("*/DAILY_*"))
    rows = (f"{FIRST_METER + 7919 * number},{DAY},{period},9\n" for period in range(1, 49))
    time.sleep(0.5)
    site.write(f"correction {number}.csv", OWN_LAYOUT + "".join(rows))
    return seconds_until(lambda: len(site.issued("*/DAILY_*")) > statements)


def _one_trade(mwh: int) -> list[tuple]:
    return [(period, NORTH[0], SOUTH[0], Decimal(mwh)) for period in range(1, 49)]


def _ians(name: str, version: int, rows: list[tuple]) -> tuple[str, str]:
    day, stamp = f"{TRADING_DAY:%Y%m%d}", "20051201090000"
    header = f"H,IANS01,{name},{day},{len(rows)},{sum(row[3] for row in rows)},{stamp},{stamp},N\n"
    records = "".join(
        f"D1,{period},{north},{south},{mwh},0,\n" for period, north, south, mwh in rows
    )
    return f"IANS_{version:03}_{name}_{day}.CSV", header + records


def _parties(each_side: int) -> str:
    north = (
        party(name, "north", "capacity_holder") + f'exports_from = "{SUPPLIERS[0]}"\n'
        for name in NORTH[:each_side]
    )
    south = (party(name, "south", "capacity_holder") for name in SOUTH[:each_side])
    rights = (
        f'[[entitlements]]\nparty = "{name}"\nroute = "NS"\nmw = 1\nfrom = 2004-04-01\n'
        for name in NORTH[:each_side]
    )
    return "".join([*north, *south, *rights])


def _cpu_seconds(process: int) -> float:
    fields = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def _within(work: str, seconds: float, most: float) -> Result:
    return Result(work, f"{seconds:.2f} s", f"At most {most} s", seconds <= most)
