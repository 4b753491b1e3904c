"""Time a drop of readings to the statements, by `tieline run --once`, start-up included."""

import csv
import shutil
from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from pathlib import Path

from benchmarks.bench import DAY, NOW, RUNS, SCRIPTS, Bench, Result, Settled, settled
from benchmarks.sites import Cost

GIGABYTE = 10**9
# ISC Schedule 1, Adjustment Factor, by voltage.
ADJUSTMENT_FACTORS = {0.4: 1.114, 11: 1.062, 33: 1.039}
# A statement rounds each line to three decimals.
KWH_APART = 0.001
HISTORY_METERS = 200
HISTORY_SUPPLIERS = 2


def day(bench: Bench) -> Iterator[Result]:
    """Time one clean day, beside the same job in DuckDB and a bare Polars sum."""
    ours = bench.clean
    work = f"{bench.meters:,} meters, one day, from drop to statements"
    yield Result(work, str(ours.cost), "At most 1 GB", ours.cost.peak_bytes <= GIGABYTE)
    yield _beside("The same job as a DuckDB script", "same_job", bench, 0.75)
    yield _beside("A bare sum in Polars, which checks and keeps nothing", "with_polars", bench)


def disk(bench: Bench) -> Iterator[Result]:
    """Measure what a day takes of the disk, when it is new and when it is a week old."""
    new = settled(site := bench.site(bench.meters), bench.day(bench.meters))
    parts = (
        f"{new.readings_bytes / 1e9:.2f} GB of Parquet, {new.archive_bytes / 1e9:.2f} GB of archive"
    )
    yield Result("Disk for that day", parts)
    site.run((datetime.fromisoformat(NOW) + timedelta(weeks=1)).isoformat())
    old = site.disk_bytes("")
    said = f"{old / 1e9:.2f} GB for all of state/"
    yield Result("The same when it is a week old", said, "At most 0.4 GB", old <= 0.4 * GIGABYTE)


def sizes(bench: Bench) -> Iterator[Result]:
    """Time a day with a tenth of the meters, and with three times as many."""
    clean = bench.clean.cost
    for meters in (bench.meters // 10, bench.meters * 3):
        ours = settled(bench.site(meters), bench.day(meters))
        _check(_script("with_polars", bench, meters)[1], ours)
        bench.day(meters).unlink()
        each = ours.cost.seconds / meters / (clean.seconds / bench.meters)
        # Start-up is the same at any size, so the smaller day need only be quicker.
        linear = each <= 1.15 if meters > bench.meters else ours.cost.seconds < clean.seconds
        yield Result(
            f"The same with {meters:,} meters",
            f"{ours.cost}: {each:.2f} times as long a row",
            "Linear, at most 2 GB",
            linear and ours.cost.peak_bytes <= 2 * GIGABYTE,
        )


def missing(bench: Bench) -> Iterator[Result]:
    """Time a day that lacks 1% of its readings."""
    clean, site, week_before = bench.clean, bench.site(bench.meters), DAY - timedelta(weeks=1)
    site.drop(earlier := bench.make("readings", "before.csv", bench.meters, *[week_before] * 2))
    earlier.unlink()
    site.run(NOW)
    ours = settled(
        site, path := bench.make("readings", "gaps.csv", bench.meters, DAY, DAY, "missing")
    )
    path.unlink()
    if abs(sum(ours.demand.values()) / sum(clean.demand.values()) - 1) > 0.002:
        raise AssertionError("The estimates do not make up for the missing readings.")
    yield _against_clean("1% missing, estimated from the week before", ours, clean)


def shuffled(bench: Bench) -> Iterator[Result]:
    """Time a day whose rows are in no order."""
    path = bench.make("readings", "shuffled.csv", bench.meters, DAY, DAY, "shuffled")
    yield _same_day("Rows shuffled", bench, path)


def files(bench: Bench) -> Iterator[Result]:
    """Time a day that comes in a thousand files."""
    yield _same_day("In 1,000 files", bench, bench.make("files", "files", bench.meters, DAY, 1000))


def layouts(bench: Bench) -> Iterator[Result]:
    """Time a day in two collectors' layouts."""
    for maker, work in (("stamped", "As ESB Networks' download"), ("wide", "As 48 columns")):
        path = bench.make(maker, f"{maker}.csv", bench.meters, DAY)
        yield _same_day(work, bench, path)._replace(target="", met=None)


def faults(bench: Bench) -> Iterator[Result]:
    """Time the refusal of a file for a fault five sixths of the way through."""
    row = bench.meters * 40
    for change, code in (("bad", "bad_number"), ("repeated", "repeated")):
        site = bench.site(bench.meters)
        site.drop(path := bench.make("spoilt", f"{change}.csv", bench.meters, DAY, row, change))
        path.unlink()
        cost = site.run_unchecked(NOW)
        (ack,) = site.acknowledgements()
        found = [(reason["code"], reason["line"]) for reason in ack["reasons"]]
        work = f"A {change} reading at row {row:,}"
        yield Result(work, str(cost), "Refused with its line", found == [(code, row + 1)])


def history(bench: Bench) -> Iterator[Result]:
    """Time one more day after five years, with so few meters that only the history shows."""
    first, meters, seconds = date(DAY.year - 5, 12, 1), HISTORY_METERS, []
    for first_day in (DAY - timedelta(days=3), first):
        site = bench.site(meters, first_day=first_day, suppliers=HISTORY_SUPPLIERS)
        before = DAY - timedelta(days=3)
        site.drop(bench.make("readings", f"since-{first_day}.csv", meters, first_day, before))
        site.run(NOW)
        times = []
        for each in (DAY - timedelta(days=ago) for ago in (2, 1, 0)):
            site.drop(bench.make("readings", f"small-{each}.csv", meters, each, each))
            times.append(site.run(NOW).seconds)
            site.demand(each)
        seconds.append(min(times))
    new, old = seconds
    yield Result(
        f"One more day of {meters} meters, after five years",
        f"{old:.2f} s: {old / new:.2f} times a new site",
        "At most 1.2 times",
        old <= 1.2 * new,
    )


def _same_day(work: str, bench: Bench, path: Path) -> Result:
    clean = bench.clean
    ours = settled(bench.site(bench.meters), *(sorted(path.iterdir()) if path.is_dir() else [path]))
    shutil.rmtree(path) if path.is_dir() else path.unlink()
    if ours.demand != clean.demand:
        raise AssertionError(f"{work}: the statements differ from the clean day's.")
    return _against_clean(work, ours, clean)


def _against_clean(work: str, ours: Settled, clean: Settled) -> Result:
    times = ours.cost.seconds / clean.cost.seconds
    return Result(work, f"{ours.cost}: {times:.2f} times clean", "At most 2 times", times <= 2)


def _beside(work: str, script: str, bench: Bench, most: float | None = None) -> Result:
    ours, each = bench.clean, [_script(script, bench, bench.meters) for _ in range(RUNS)]
    cost, demand = sorted(each, key=lambda run: run[0])[RUNS // 2]
    _check(demand, ours)
    times = ours.cost.seconds / cost.seconds
    result = Result(work, f"{cost}: Tieline takes {times:.2f} times as long")
    return result._replace(target=f"At most {most} times", met=times <= most) if most else result


def _script(name: str, bench: Bench, meters: int) -> tuple[Cost, Counter]:
    cost, out = bench.script(SCRIPTS / f"{name}.py", meters)
    demand: Counter = Counter()
    for row in csv.DictReader(out.read_text().splitlines()):
        factor = ADJUSTMENT_FACTORS[float(row["voltage_kv"])]
        demand[row["owner"], int(row["period"])] += float(row["kwh"]) * factor
    return cost, demand


def _check(demand: Counter, ours: Settled) -> None:
    for key in demand.keys() | ours.demand.keys():
        if abs(demand[key] - float(ours.demand[key])) > KWH_APART:
            raise AssertionError(f"{key}: the script has {demand[key]}, we {ours.demand[key]}.")
