"""Stored readings are checked before they are billed, and rebuilt from the archive."""

import json
import shutil
import sqlite3
import tarfile
from contextlib import closing

import polars as pl
import pytest

from daemon.subjects.metering import store
from tests.harness import Market, codes, copy_of
from tests.stored.test_stored_sites import STORED
from tests.two_suppliers import MONTH_END, Suppliers, readings

# SUPA's bill stands, and SUPB's correction from 50 to 100 kWh a period is billed.
RIGHT = {"NIE-000001": "61200.00", "NIE-000002": "122.40", "NIE-000003": "122.40"}


def rewritten(name, change):
    def harm(folder):
        pl.read_parquet(folder / name).with_columns(change).write_parquet(folder / name)

    return harm


def unsealed(harm):
    def both(folder):
        (folder / "seal.json").unlink(missing_ok=True)
        harm(folder)

    return both


SEVENFOLD = rewritten("part-00000.parquet", pl.col("micro_kwh") * 7)
HARMS = {
    "wrong figures": SEVENFOLD,
    "wrong figures and no seal": unsealed(SEVENFOLD),
    "meters swapped": rewritten("meters.parquet", pl.col("meter").reverse()),
    "cut short": lambda folder: (folder / "meters.parquet").write_bytes(b"PAR1"),
    "a part lost": lambda folder: (folder / "part-00000.parquet").unlink(),
    "a part doubled": lambda folder: shutil.copy(
        folder / "part-00000.parquet", folder / "part-00001.parquet"
    ),
    "the seal cut short": lambda folder: (folder / "seal.json").write_text("{"),
    "all lost": lambda folder: shutil.rmtree(folder.parents[1]),
}


@pytest.fixture(scope="module")
def billed(tmp_path_factory):
    return Suppliers(tmp_path_factory.mktemp("billed") / "site", controls="").read()


@pytest.fixture
def site(billed, tmp_path):
    copy = copy_of(billed, tmp_path / "site")
    copy.__class__ = Suppliers
    return copy


def batches(site):
    return sorted(path.parent for path in site.root.glob("state/readings/*/*/meters.parquet"))


def events(site):
    return [each["event"] for each in site.events]


@pytest.mark.parametrize("harm", HARMS)
def test_damaged_readings_are_rebuilt_before_they_are_billed(site, harm):
    HARMS[harm](*batches(site))
    assert site.send("b.csv", readings(MB=100), MONTH_END)["status"] == "accepted"
    assert (site.invoices(), site.alarms()) == (RIGHT, [])
    assert "readings_rebuilt" in events(site)
    assert site.command("verify").status == 0


def test_verify_and_backup_name_damaged_readings_and_rework_rebuilds_them(site, tmp_path):
    SEVENFOLD(folder := batches(site)[0])
    remedy, issued = f"tieline rework {folder.parent.name}", site.invoices()
    for result in (site.command("verify"), site.command("backup", tmp_path / "copy")):
        assert (result.status, remedy in result.out + result.err) == (1, True)
    site.drop("control.csv", f"control,target,by,reason\nrework,{folder.parent.name},Op,Disk\n")
    site.run(MONTH_END)
    assert (site.command("verify").status, site.invoices()) == (0, issued)


def test_with_the_archive_damaged_too_nothing_is_billed_until_the_file_comes_again(site):
    SEVENFOLD(*batches(site))
    sha256, issued = site.acks()[0]["sha256"], site.invoices()
    (path := site.root / "state/archive" / sha256[:2] / sha256).chmod(0o600)
    original = path.read_bytes()
    path.write_text("rubbish")
    site.expects_crashes = True
    ack = site.send("b.csv", readings(MB=100), MONTH_END)
    said = json.dumps([ack["reasons"], site.alarms()])
    assert (site.invoices(), "cannot be rebuilt" in said) == (issued, True)
    site.send("again.csv", original, MONTH_END)
    site.send("b.csv", readings(MB=100), MONTH_END)
    assert site.invoices() == RIGHT


def test_a_file_that_meets_damaged_records_is_taken_once_they_are_rebuilt(site):
    site.send("b.csv", readings(MB=70), MONTH_END)
    with closing(sqlite3.connect(site.root / "state/ledger.sqlite")) as db, db:
        db.execute("UPDATE records SET body = body || ' ' WHERE topic = 'readings'")
    ack = site.send("c.csv", readings(MB=100), MONTH_END)
    assert (ack["status"], "record_rebuilt" in events(site)) == ("accepted", True)
    assert ack["understood"]["replaces"].startswith("the readings that it shares with receipt")


@pytest.fixture
def released(tmp_path):
    with tarfile.open(STORED[0]) as stored:
        stored.extractall(tmp_path / "site", filter="data")
    return Market(tmp_path / "site")


def rework_every_day(site):
    days = {folder.parent.name for folder in batches(site)}
    rows = "".join(f"rework,{day},Op,Disk\n" for day in sorted(days))
    site.send("control.csv", f"control,target,by,reason\n{rows}", site.acks()[-1]["received_at"])


def test_a_released_sites_readings_are_compared_with_their_files_and_sealed(released):
    found = json.loads(released.command("verify", "--json").out)
    assert [each for each in found["corrections"] if each["subject"].startswith("readings")] == []
    before = {path: path.read_bytes() for path in released.root.glob("state/readings/*/*/*")}
    rework_every_day(released)
    assert {path: path.read_bytes() for path in before} == before
    assert any((folder / "seal.json").exists() for folder in batches(released))
    assert "readings_doubted" not in codes(released.alarms())
    assert "readings_rebuilt" not in events(released)


def test_a_released_sites_damaged_readings_are_rebuilt(released):
    for folder in batches(released):
        SEVENFOLD(folder)
    found = json.loads(released.command("verify", "--json").out)
    assert "readings_differ" in codes(found["differences"])
    rework_every_day(released)
    assert "readings_rebuilt" in events(released)
    assert released.command("verify").status == 0


def stored_by_format_1(root, monkeypatch, text):
    """A site whose batches are named as format 1 named them, and have no seals."""
    site = Suppliers(root / "site", controls="")
    with monkeypatch.context() as released:
        released.setattr(store, "_name", store._by_meaning)
        site.send("readings.csv", text, MONTH_END)
    for folder in batches(site):
        (folder / "seal.json").unlink()
    return site


COLLECTORS = readings(MA=25000, MB=50).replace("meter_id,", "MPRN,")


def test_readings_that_a_mended_reader_takes_otherwise_stand_with_an_alarm(tmp_path, monkeypatch):
    """Half of each figure is what a reader would store that took them for kW."""
    site = stored_by_format_1(tmp_path, monkeypatch, COLLECTORS)
    rewritten("part-00000.parquet", pl.col("micro_kwh") // 2)(*batches(site))
    site.drop("control.csv", "control,target,by,reason\nrework,2005-11-30,Op,Disk\n")
    site.run(MONTH_END)
    assert codes(site.alarms()) == {"readings_doubted"}
    site.send("again.csv", COLLECTORS, MONTH_END)
    assert "readings_doubted" not in codes(site.alarms())


def test_a_figure_that_no_reader_could_have_found_in_the_file_is_damage(tmp_path, monkeypatch):
    site = stored_by_format_1(tmp_path, monkeypatch, COLLECTORS)
    SEVENFOLD(*batches(site))
    found = json.loads(site.command("verify", "--json").out)
    assert codes(found["differences"]) == {"readings_differ"}
    site.send("b.csv", readings(MB=100), MONTH_END)
    assert (site.invoices(), site.alarms()) == (RIGHT, [])


def test_another_days_readings_of_the_same_file_are_damage(tmp_path, monkeypatch):
    earlier = COLLECTORS.partition("\n")[2].replace("2005-11-30", "2005-11-29")
    site = stored_by_format_1(tmp_path, monkeypatch, COLLECTORS + earlier.replace(",50", ",60"))
    other, folder = batches(site)
    before = (part := folder / "part-00000.parquet").read_bytes()
    shutil.copy(other / part.name, part)
    site.drop("control.csv", "control,target,by,reason\nrework,2005-11-30,Op,Disk\n")
    site.run(MONTH_END)
    assert (part.read_bytes(), site.alarms()) == (before, [])
