"""From the statements' deadline to their files, by `tieline run --once`, start-up included."""

from collections.abc import Iterator
from datetime import date

from benchmarks.bench import FIRST_DAY, NOW, Bench, Result
from benchmarks.sites import SUPPLIERS, TARIFFS

LAST_DAY = date(2005, 11, 30)
DUE = "2005-12-21T06:00:00"
METERS_READ = 1000
RATES = """
[[system_charges]]
from = 2000-04-01
sss_pence_per_kwh = 0.25
pso_pence_per_kwh = 0.4

[[vat_rates]]
from = 2000-04-01
percent = 17.5
"""


def month(bench: Bench) -> Iterator[Result]:
    """A statement reads the settled days, so most meters can go unread: they are estimated."""
    site = bench.site(bench.meters)
    (site.root / "config/tariffs.toml").write_text(TARIFFS + RATES)
    site.drop(bench.make("readings", "month.csv", METERS_READ, FIRST_DAY, LAST_DAY))
    site.run(NOW)
    cost = site.run(DUE)
    if len(site.issued("*/STATEMENT_*")) != 2 * len(SUPPLIERS):
        raise AssertionError("Not every supplier has its statement and its workbook.")
    work = f"A month's statements and workbooks for {len(SUPPLIERS)} suppliers"
    yield Result(f"{work}, {bench.meters:,} meters", str(cost), "Under 5 s", cost.seconds < 5)
