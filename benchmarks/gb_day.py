"""Time a whole market's Settlement Day: `uv run python benchmarks/gb_day.py [SITE]`.

The market is invented: 2,000 BM Units of 200 parties, half of them generators with notifications,
and 2,400 Acceptances. Its files are taken in before the day ends, and then the day is settled.
Give a folder to keep the site.
"""

import random
import sys
import tempfile
from collections.abc import Iterable
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path

from market.balancing.settlement_day import period_numbers, period_start
from market.calendar.periods import HALF_HOUR

# Run as a script, it has its own folder on the path, and not the one above.
sys.path.insert(0, str(Path(__file__).parents[1]))
from benchmarks.sites import TIELINE, Cost, measured

DAY = date(2021, 4, 1)
PARTIES = [f"P{number:03}" for number in range(200)]
GENERATORS = [f"T_GEN-{number}" for number in range(1000)]
SUPPLIERS = [f"2__ASUP{number:03}" for number in range(1000)]
INSTRUCTED = 50
EVENING, MORNING = f"{DAY}T23:00", f"{DAY + timedelta(days=1)}T09:00"
LEVELS = "bm_unit,time_from,time_to,level_from,level_to"


def configuration() -> dict[str, str]:
    """The site's configuration, by file."""
    units = (
        f'[[gb.bm_units]]\nid = "{unit}"\nlead_party = "{PARTIES[place % len(PARTIES)]}"\n'
        f"loss_factor = {(place % 14 - 7) * 3011}e-6\n"
        + ('status = "production"\n' if unit in GENERATORS else 'status = "consumption"\n')
        + ("" if unit in GENERATORS else 'gsp_group = "_A"\n')
        for place, unit in enumerate(GENERATORS + SUPPLIERS)
    )
    return {
        "tieline.toml": f'[site]\nname = "GB"\nmode = "simulation"\nfirst_trading_day = {DAY}\n'
        f'[gb]\nsystem_operator = "GRID"\n{"".join(units)}',
        "parties.toml": "".join(
            f'[parties.{party}]\nname = "{party}"\nside = "gb"\n' for party in (*PARTIES, "GRID")
        ),
    }


def inputs() -> dict[str, str]:
    """The day's files, by name."""
    chance, periods = random.Random(1), period_numbers(DAY)

    def volumes(columns: str, names: Iterable[str], low: int, high: int) -> str:
        rows = (
            f"{DAY},{period},{name},{chance.randrange(low, high)}.{chance.randrange(1000):03}\n"
            for name in names
            for period in periods
        )
        return f"settlement_date,settlement_period,{columns}\n{''.join(rows)}"

    def levels(columns: str, units: Iterable[str], *rests: str) -> str:
        starts = [period_start(DAY, period) for period in periods]
        rows = (
            f"{unit},{start:%FT%TZ},{start + HALF_HOUR:%FT%TZ},{rest}\n"
            for unit in units
            for start in starts
            for rest in rests
        )
        return f"{LEVELS}{columns}\n{''.join(rows)}"

    acceptances = [f"{LEVELS},acceptance_number,acceptance_time\n"]
    for unit in GENERATORS[:INSTRUCTED]:
        for period in periods:
            issued, level = period_start(DAY, period), chance.randrange(100)
            points = [(2, 50), (9, level), (31, level), (38, 50)]
            for (start, first), (end, last) in pairwise(points):
                times = (f"{issued + timedelta(minutes=each):%FT%TZ}" for each in (start, end))
                acceptances.append(
                    f"{unit},{','.join(times)},{first},{last},{period},{issued:%FT%TZ}\n"
                )
    pairs = ("20,20,1,60,55", "30,30,2,90,80", "-20,-20,-1,40,30", "-30,-30,-2,20,10")
    accounts = [f"{party},production" for party in PARTIES]
    return {
        "pn.csv": levels("", GENERATORS, "50,50"),
        "bod.csv": levels(",pair_id,offer,bid", GENERATORS[:INSTRUCTED], *pairs),
        "boalf.csv": "".join(acceptances),
        "index.csv": volumes("data_provider,price,volume", ["APXMIDP,45"], 500, 900),
        "metered.csv": volumes("bm_unit,metered_mwh", GENERATORS, 20, 31),
        "demand.csv": volumes("bm_unit,allocated_demand_mwh", SUPPLIERS, 20, 30),
        "contracts.csv": volumes("party,account,contract_mwh", accounts, 100, 150),
    }


def run(site: Path, now: str) -> Cost:
    """One pass of the daemon."""
    return measured(TIELINE, "run", "--site", site, "--once", "--now", now, out=site / "run.out")


def fill(site: Path) -> None:
    """Write the site's configuration, and put the day's files in its inbox."""
    for folder, files in (("config", configuration()), ("inbox", inputs())):
        (site / folder).mkdir(parents=True)
        for name, text in files.items():
            (site / folder / name).write_text(text)


def main(site: Path) -> None:
    """Take in the day's files, settle the day, and print what each cost."""
    fill(site)
    print("Taking in:", run(site, EVENING))
    print("Settling:", run(site, MORNING))
    print(f"{len(list(site.glob('outbox/*/GBCHARGES_*')))} parties have their charges")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch))
