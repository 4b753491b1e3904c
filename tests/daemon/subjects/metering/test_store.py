"""From the inbox to what settlement is given."""

import shutil
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import duckdb
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from daemon.cli.options import site_config
from daemon.config.site import Site
from daemon.core import progress
from daemon.core.lock import site_lock
from daemon.engine.books import Books
from daemon.subjects.metering import sources
from daemon.subjects.metering.totals import metered
from daemon.subjects.metering.working import MeterReading, readings_behind
from market.calendar.periods import periods
from market.settlement.metered import MeterGroup
from tests.formats.metering.files import own
from tests.harness import ROOT, Market, codes

REGISTER = """meter_id,kind,owner,voltage_kv,customer_class,from,to
A,supply,NSUP,11,shop,2003-01-01,
B,supply,NSUP,11,shop,2003-01-01,
P,plg,NVOL,33,,2003-01-01,
U,unit,GT1,,,2003-01-01,
"""
SHOPS = MeterGroup("supply", "NSUP", Decimal(11), "shop")
# Before the site's first Trading Day, so that nothing is settled.
NOW = "2005-10-01T12:00:00"
DAY = date(2005, 9, 20)
KWH = 1_000_000


@pytest.fixture
def site(market):
    (market.root / "config/meters.csv").write_text(REGISTER)
    return market


def view_of(site):
    return Books.for_reading(Site(site.root)).view(site_config(site.root), datetime.now(UTC))


def groups(view, day=DAY):
    return {each.group.kind: each for each in metered(view, day)}


def send(site, *rows):
    return site.send("readings.csv", own(*rows), NOW)


def weeks_ago(count):
    return DAY - timedelta(weeks=count)


def test_every_registered_group_is_given_even_with_nothing_read(site):
    site.run(NOW)
    found = groups(view_of(site))
    assert {kind: each.meters for kind, each in found.items()} == {"supply": 2, "plg": 1, "unit": 1}
    assert found["supply"].micro_kwh == found["supply"].read == (0,) * 48
    assert all(found["supply"].estimated)
    assert found["supply"].receipts == ()


def test_a_later_value_replaces_an_earlier_one_reading_by_reading(site):
    send(site, ("A", DAY, 1, "1.000001"), ("A", DAY, 2, 2), ("B", DAY, 1, 10), ("P", DAY, 1, 7))
    before = view_of(site).step
    send(site, ("A", DAY, 2, 5), ("P", DAY, 1, 8))
    view = view_of(site)
    shops, plg = groups(view)["supply"], groups(view)["plg"]
    assert shops.micro_kwh[:3] == (11_000_001, 5 * KWH, 0)
    assert (shops.read[:3], shops.estimated[:3]) == ((2, 1, 0), (False, True, True))
    assert (shops.receipts, plg.receipts) == ((1, 2), (2,))
    assert groups(view.as_of(before))["supply"].micro_kwh[1] == 2 * KWH


def test_a_file_is_a_duplicate_until_one_of_its_readings_is_replaced(site):
    first = ("A", DAY, 1, 1), ("A", DAY, 2, 2)
    assert send(site, *first)["status"] == "accepted"
    send(site, ("A", DAY, 3, 3), ("B", DAY, 1, 4))
    assert send(site, *first)["status"] == "duplicate"
    send(site, ("A", DAY, 2, 9))
    assert send(site, *first)["status"] == "accepted"
    assert groups(view_of(site))["supply"].micro_kwh[:3] == (5 * KWH, 2 * KWH, 3 * KWH)
    assert send(site, *first)["status"] == "duplicate"


def test_an_unregistered_meter_counts_once_it_is_registered(site):
    ack = send(site, ("A", DAY, 1, 1), ("NEW", DAY, 1, 20))
    assert (ack["status"], codes(ack["warnings"])) == (
        "accepted",
        {"unregistered_meter", "before_first_day"},
    )
    assert "'NEW'" in ack["warnings"][0]["message"]
    assert groups(view_of(site))["supply"].micro_kwh[0] == KWH
    site.configure("meters.csv", f"NEW,supply,NSUP,11,shop,{DAY},{DAY}")
    assert groups(view_of(site))["supply"].micro_kwh[0] == 21 * KWH
    assert groups(view_of(site), DAY + timedelta(1))["supply"].meters == 2


def test_a_rejected_file_stores_nothing(site):
    assert codes(send(site, ("A", DAY, 1, 1), ("A", DAY, 49, 1))["reasons"]) == {"bad_period"}
    assert not list(site.root.glob("state/readings/*/*"))


def test_the_largest_readings_add_up_exactly(site):
    many = [f"M{number}" for number in range(10_000)]
    site.configure("meters.csv", "\n".join(f"{m},supply,NSUP,11,shop,2003-01-01," for m in many))
    send(site, *((meter, DAY, 1, "999999999.999999") for meter in many))
    assert groups(view_of(site))["supply"].micro_kwh[0] == 10_000 * (10**15 - 1)


def test_a_missing_reading_is_the_latest_one_at_that_time_on_that_weekday(site):
    send(
        site,
        ("A", DAY, 1, 1),
        ("A", weeks_ago(1), 1, 100),
        ("A", weeks_ago(1), 2, 2),
        ("A", weeks_ago(2), 2, 200),
        ("A", DAY - timedelta(1), 3, 300),
        ("A", weeks_ago(52), 3, 3),
        ("A", weeks_ago(53), 4, 400),
        ("U", weeks_ago(1), 1, 500),
    )
    view = view_of(site)
    assert groups(view)["supply"].micro_kwh[:4] == (KWH, 2 * KWH, 3 * KWH, 0)
    assert groups(view)["unit"].micro_kwh[0] == 0
    assert readings_behind(view, DAY, SHOPS, 3, limit=5) == (
        [MeterReading("A", Decimal(3), 1, 7, True, weeks_ago(52)), MeterReading("B")],
        2,
    )
    assert readings_behind(view, DAY, SHOPS, 1, limit=1) == (
        [MeterReading("A", Decimal(1), 1, 2, False, DAY)],
        2,
    )


@pytest.mark.parametrize(
    ("day", "source", "from_period_38"),
    [
        # The long day, from an ordinary one: 01:00 and 01:30 serve twice.
        ("2004-10-30", "2004-10-23", [38, 39, 40, 39, 40, 41]),
        # An ordinary day, from the long one: the first pass serves.
        ("2004-11-06", "2004-10-30", [38, 39, 40, 43, 44, 45]),
        ("2005-03-26", "2005-03-19", [38, 41, 42, 43, 44, 45]),
        # The short day has no 01:00 or 01:30 to give.
        ("2005-04-02", "2005-03-26", [38, 0, 0, 39, 40, 41]),
    ],
)
def test_estimates_go_by_the_clock_when_it_changes(site, day, source, from_period_38):
    send(site, *(("P", source, p.number, p.number) for p in periods(date.fromisoformat(source))))
    plg = groups(view_of(site), date.fromisoformat(day))["plg"]
    assert [micro // KWH for micro in plg.micro_kwh[37:43]] == from_period_38


def test_a_meter_that_was_never_read_costs_no_search_and_the_cache_can_go(site, monkeypatch):
    send(site, *(("A", weeks_ago(n), p, n) for n in range(1, 9) for p in range(1, 49)))
    with site_lock(Site(site.root)):  # Only the daemon keeps a cache.
        expected = metered(view_of(site), DAY)
    opened = []
    monkeypatch.setattr(
        sources, "meters_of", lambda f, read=sources.meters_of: opened.append(f) or read(f)
    )
    assert metered(view_of(site), DAY) == expected
    assert [folder.parent.name for folder in opened] == [str(weeks_ago(1))]
    send(site, ("B", weeks_ago(5), 1, 40))
    assert groups(view_of(site))["supply"].micro_kwh[0] == 41 * KWH
    (cached,) = site.root.glob("state/cache/*.parquet")
    days = pl.read_parquet_metadata(cached)["days"]
    pl.read_parquet(cached).head(0).write_parquet(cached, metadata={"days": days})
    assert groups(view_of(site))["supply"].micro_kwh[0] == 41 * KWH
    shutil.rmtree(site.root / "state/cache")
    assert groups(view_of(site))["supply"].micro_kwh[0] == 41 * KWH


def test_a_collectors_mark_reaches_the_totals_until_it_is_replaced(site):
    marked = f"meter_id,trading_day,period,kwh,estimated\nP,{DAY},1,1,Y\nP,{DAY},2,1,Y\n"
    site.send("marked.csv", marked, NOW)
    send(site, ("P", DAY, 2, 1))
    plg = groups(view_of(site))["plg"]
    assert (plg.read[:2], plg.estimated[:2]) == ((1, 1), (True, False))


def test_other_tools_are_told_which_batches_count(site):
    send(site, ("A", DAY, 1, 1))
    send(site, ("A", DAY, 1, 2))
    folder = site.root / "state/readings" / str(DAY)
    listed = pl.read_csv(folder / "batches.csv")
    assert listed["receipt"].to_list() == [1, 2]
    part = pl.read_parquet(folder / listed["batch"][1] / "part-00000.parquet")
    assert part.select("period", "micro_kwh", "line_less_period").rows() == [(1, 2 * KWH, 1)]


def test_the_manuals_query_gives_the_standing_readings(site, monkeypatch):
    send(site, ("A", DAY, 1, 1), ("B", DAY, 1, "0.000001"), ("B", DAY, 2, 3))
    send(site, ("B", DAY, 2, "2.5"))
    manual = (ROOT / "docs/metering.md").read_text()
    monkeypatch.chdir(site.root / "state/readings" / str(DAY))
    rows = duckdb.connect().execute(manual.split("```sql")[1].split("```")[0]).fetchall()
    assert sorted(rows) == [("A", 1, 1), ("B", 1, Decimal("0.000001")), ("B", 2, Decimal("2.5"))]


def test_long_reading_is_shown_in_the_log(site, monkeypatch):
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_EVENTS", 0)
    send(site, ("A", DAY, 1, 1))
    assert [event["percent"] for event in site.events if event["event"] == "progress"] == [100]


KEYS = st.tuples(st.sampled_from("AB"), st.sampled_from([0, 0, 1, 3]), st.integers(1, 3))


@settings(max_examples=8)
@given(st.lists(st.dictionaries(KEYS, st.integers(0, 999), min_size=1), min_size=2, max_size=4))
def test_totals_kept_up_to_date_equal_totals_worked_out_afresh(tmp_path_factory, files):
    site = Market(tmp_path_factory.mktemp("site"))
    (site.root / "config/meters.csv").write_text(REGISTER)
    config, standing = site_config(site.root), {}
    for file in files:
        send(site, *((m, weeks_ago(week), p, kwh) for (m, week, p), kwh in file.items()))
        standing |= file
        latest = {(m, p): standing[m, week, p] for m, week, p in sorted(standing, reverse=True)}
        expected = [sum(latest.get((m, p), 0) for m in "AB") * KWH for p in (1, 2, 3)]
        view = Books.for_reading(Site(site.root)).view(config, datetime.now(UTC))
        assert list(groups(view)["supply"].micro_kwh[:3]) == expected
