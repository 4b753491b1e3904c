"""What a backlog, a long duty and a long history cost everybody else."""

import shutil
import statistics
import time
from collections.abc import Iterator
from datetime import date, timedelta

from benchmarks import gb_day
from benchmarks.answering import NORTH, SOUTH, TRADING_DAY, _ians, _one_trade, _parties
from benchmarks.bench import Bench, Result
from benchmarks.sites import SUPPLIERS, Site, party, seconds_until

FLOOD = 3000
LAST_DAY = date(2006, 3, 31)
METERS = 1000
CHANGES = {
    "Register one future meter": ("meters.csv", "NEW{n},supply,SUP1,11,industrial,2007-04-01,\n"),
    "A future tariff": ("tariffs.toml", "[[unit_rates]]\nfrom = 201{n}-04-01\npence_per_kwh = 5\n"),
    "A new party": ("parties.toml", party("NEW{n}", "north", "supplier") + "from = 2007-04-01\n"),
    "A changed address": ("tieline.toml", '[invoicing.particulars.SUP{n}]\naddress = "1 Quay"\n'),
}


def flood(bench: Bench) -> Iterator[Result]:
    """One party's files are all in the inbox two seconds before 16:00."""
    site, junk = bench.site(10, _parties(2)), bench.folder / "flood"
    ntc = "".join(f"{TRADING_DAY},{period},120,100,Y\n" for period in range(1, 49))
    site.write("ntc.csv", f"trading_day,period,ns_mw,sn_mw,in_service\n{ntc}")
    for name in (NORTH[0], SOUTH[0]):
        site.write(*_ians(name, 1, _one_trade(1)), folder=name)
    site.run("2005-12-05T09:00:00")
    junk.mkdir()
    for number in range(FLOOD):
        name, text = _ians(NORTH[1], 1, [(1, NORTH[1], SOUTH[1], number + 1)])
        (junk / f"{number} {name}").write_text(text)
    site.check_accepted = lambda: None  # The flood is refused, each file with its reasons.
    with site.daemon("2005-12-06T15:59:56"):
        time.sleep(2)
        for path in junk.iterdir():
            path.rename(site.root / "inbox" / NORTH[1] / path.name)
        seconds_until(lambda: site.issued(f"{NORTH[0]}/ATISA_*"), pause=0.1)
        late = site.issued(f"{NORTH[0]}/ATISA_*")[0].stat().st_ctime - (site.started + 4)
        site.write(*_ians(NORTH[0], 2, _one_trade(2)), folder=NORTH[0])
        answer = seconds_until(lambda: len(site.issued(f"{NORTH[0]}/ACK_*.json")) == 2)
    work = f"One party drops {FLOOD:,} files just before 16:00"
    yield Result(f"{work}: the allocation", f"{late:.1f} s late", "Within 3 s", late < 3)
    yield Result("The same: another party's answer", f"{answer:.1f} s", "Within 3 s", answer < 3)


def gb(bench: Bench) -> Iterator[Result]:
    """Settle a GB day by `run --once`, and again in a daemon to which a party keeps writing."""
    site, (party_id, *_) = bench.site(10), gb_day.PARTIES
    shutil.rmtree(site.root)
    gb_day.fill(site.root)
    site.run(gb_day.EVENING)
    shutil.copytree(site.root, before := bench.folder / "before GB")
    cost = site.run(gb_day.MORNING)
    yield Result("A GB day of 2,000 units", str(cost), "At most 8 s", cost.seconds <= 8)
    shutil.rmtree(site.root)
    before.rename(site.root)
    site.check_accepted, waits = lambda: None, []  # Its files are refused.
    with site.daemon(gb_day.MORNING):
        while len(site.issued("*/GBCHARGES_*")) < len(gb_day.PARTIES):
            site.write(*_ians(NORTH[0], len(waits) + 1, _one_trade(1)), folder=party_id)
            waits.append(seconds_until(lambda: len(site.issued(f"{party_id}/ACK_*")) > len(waits)))
    work = f"A party's answer meanwhile (worst of {len(waits)})"
    yield Result(work, f"{max(waits):.2f} s", "At most 2 s", max(waits) <= 2)


def changes(bench: Bench) -> Iterator[Result]:
    """Each is the median of three changes by `run --once`, start-up included."""
    month, year = (_changes(_history(bench, days)) for days in (31, 365))
    for work in CHANGES:
        times = year[work] / month[work]
        measured = f"{year[work]:.2f} s against {month[work]:.2f} s: {times:.2f} times"
        yield Result(
            f"{work}, with a year of history against a month",
            measured,
            "At most 1.5 times",
            times <= 1.5,
        )


def _history(bench: Bench, days: int) -> Site:
    first = LAST_DAY - timedelta(days=days - 1)
    site = bench.site(METERS, first_day=first)
    site.drop(bench.make("readings", f"history-{days}.csv", METERS, first, LAST_DAY))
    site.run("2006-04-25T09:00:00")
    site.run("2006-05-25T09:00:00")
    if len(site.issued("*/DAILY_*")) != days * len(SUPPLIERS):
        raise AssertionError("Not every day was settled.")
    with (site.root / "config/tieline.toml").open("a") as settings:
        settings.write("[controls]\n")
    site.run("2006-05-25T09:00:00")
    return site


def _changes(site: Site) -> dict[str, float]:
    medians, issued = {}, site.issued("*/*")
    for work, (name, text) in CHANGES.items():
        seconds = []
        for number in (1, 2, 3):
            with (site.root / "config" / name).open("a") as file:
                file.write(text.replace("{n}", str(number)))
            seconds.append(site.run("2006-05-25T10:00:00").seconds)
            if "config_loaded" not in (site.root / "run.log").read_text():
                raise AssertionError(f"{work} was not adopted.")
        medians[work] = statistics.median(seconds)
    if site.issued("*/*") != issued:
        raise AssertionError("A change issued something.")
    return medians
