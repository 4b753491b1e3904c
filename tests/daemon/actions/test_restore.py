"""A bad disk, a lost ledger and a restore: nothing damaged is billed, and no number comes twice."""

import json
import os
import shutil
import sqlite3
from contextlib import closing
from unittest import mock

import pytest

from daemon.channels.mail.sender import Sender
from daemon.core import mounts
from daemon.core.channels import Upkeep
from tests.harness import tieline
from tests.launching import collect, outbox_of
from tests.two_suppliers import MONTH_END, Suppliers, readings


@pytest.fixture
def site(tmp_path):
    return Suppliers(tmp_path / "site", controls="").read()


@pytest.fixture
def backup(site, tmp_path):
    """Taken before SUPA's correction, which is billed as NIE-000003."""
    assert site.command("backup", tmp_path / "backup").status == 0
    site.send("a.csv", readings(MA=26000), MONTH_END)
    return tmp_path / "backup"


def everything(root):
    return {
        path: path.read_bytes()
        for path in root.rglob("*")
        if path.is_file() and "sqlite-" not in path.name
    }


def goes_on_with_new_numbers(site, earlier):
    site.send("b.csv", readings(MB=26), MONTH_END)
    site.send("a.csv", readings(MA=27000), MONTH_END)
    now = outbox_of(site)
    assert [name for name in earlier if now.get(name, earlier[name]) != earlier[name]] == []
    assert "outbox_unwritable" not in site.standing()
    assert site.command("verify").status == 0
    return [
        site.rows(name)[0]["invoice"]
        for name in site.names("INVOICE_*.CSV")
        if not any(name in each for each in earlier)
    ]


@pytest.mark.parametrize("lost", ["state/ledger.sqlite", "state"])
@pytest.mark.parametrize("is_collected", [False, True])
def test_a_site_whose_ledger_is_lost_does_not_start(site, lost, is_collected):
    if is_collected:
        collect(site)
    shutil.move(site.root / lost, site.root.parent / "lost")
    before = everything(site.root)
    result = site.command("run", "--once")
    assert (result.status, "tieline restore" in result.err) == (2, True)
    assert everything(site.root) == before


@pytest.mark.parametrize("witness", ["outbox", "issued.txt"])
def test_old_state_under_a_newer_site_does_not_start_until_it_is_promoted(site, backup, witness):
    earlier = outbox_of(site)
    collect(site) if witness == "issued.txt" else (site.root / "issued.txt").unlink()
    shutil.rmtree(site.root / "state")
    shutil.copytree(backup / "state", site.root / "state")
    for result in (site.command("run", "--once"), site.command("status")):
        assert (result.status, "tieline promote" in result.err) == (2, True)
    assert "NIE-000003" in site.command("promote").out
    assert sorted(goes_on_with_new_numbers(site, earlier)) == ["NIE-000004", "NIE-000005"]


def test_restoring_is_one_command_even_after_collectors_have_emptied_the_outbox(site, backup):
    earlier = dict(collect(site))
    (site.root / "state/ledger.sqlite").write_bytes(b"rubbish" * 999)
    assert site.command("run", "--once").status == 2
    assert site.command("restore", backup).status == 0
    assert sorted(goes_on_with_new_numbers(site, earlier)) == ["NIE-000004", "NIE-000005"]
    assert not outbox_of(site).keys() & earlier.keys()


def test_with_the_whole_machine_lost_numbers_are_skipped(site, backup):
    earlier = outbox_of(site)
    shutil.rmtree(site.root)
    assert site.command("restore", backup, "--skip", 50).status == 0
    collect(site)
    assert sorted(goes_on_with_new_numbers(site, earlier)) == ["NIE-000053", "NIE-000054"]
    assert not outbox_of(site).keys() & earlier.keys()


def test_with_nothing_to_tell_what_was_issued_skipping_is_advised(site, backup):
    shutil.rmtree(site.root)
    assert "promote --skip" in site.command("restore", backup).out
    assert (site.root / "inbox").is_dir()


def test_a_site_restored_to_a_new_place_learns_from_its_old_one(site, backup, tmp_path):
    result = tieline("restore", backup, "--site", tmp_path / "new")
    assert ("NIE-000003" in result.out, "--skip" in result.out) == (True, False)
    swapped = tieline("restore", site.root, "--site", backup)
    assert (swapped.status, "Name the backup first" in swapped.err) == (2, True)


def test_a_backup_that_has_billed_beside_its_original_does_not_take_over(site, backup):
    copy = Suppliers(backup)
    copy.send("b.csv", readings(MB=26), MONTH_END)
    before = everything(site.root)
    for result in (copy.command("promote"), site.command("restore", backup)):
        assert (result.status, "their own NIE-000003" in result.err) == (2, True)
    assert everything(site.root) == before
    assert copy.command("promote", "--force").status == 0


def test_what_came_after_the_backup_is_fetched_from_the_replaced_state(site, backup, tmp_path):
    receipt = site.acks()[-1]["receipt"]
    site.command("restore", backup)
    (replaced,) = site.root.glob("replaced-*")
    assert "a.csv" in tieline("receipts", "--site", replaced).out
    tieline("fetch", receipt, "--site", replaced, "--output", tmp_path)
    assert ",26000" in (tmp_path / "a.csv").read_text()


def test_a_partys_stray_file_in_its_outbox_does_not_stop_the_site(site):
    for name in ("IANS_001_SUPA_20051130.CSV", "DAILY_009_SUPA_20051130 (1).CSV"):
        (site.root / "outbox/SUPA" / name).write_text("mine")
    assert site.command("run", "--once").status == 0


def test_a_backup_names_a_damaged_file_and_leaves_nothing(site, tmp_path):
    sha256 = site.acks()[0]["sha256"]
    (path := site.root / "state/archive" / sha256[:2] / sha256).chmod(0o600)
    path.write_text("rubbish")
    result = site.command("backup", tmp_path / "copy")
    assert (result.status, sha256 in result.err, (tmp_path / "copy").exists()) == (1, True, False)


def test_a_read_only_backup_is_verified_and_not_written_to(backup):
    for path in [*backup.rglob("*"), backup]:
        path.chmod(path.stat().st_mode & ~0o222)
    before = sorted((path, path.stat().st_mtime_ns) for path in backup.rglob("*"))
    assert tieline("verify", "--site", backup).status == 0
    assert sorted((path, path.stat().st_mtime_ns) for path in backup.rglob("*")) == before


@pytest.mark.parametrize("topic", ["daily_result", "readings"])
def test_a_damaged_record_is_rebuilt_before_it_is_billed(site, topic):
    with closing(sqlite3.connect(site.root / "state/ledger.sqlite")) as db, db:
        wrong = "replace(replace(CAST(body AS TEXT), '1275.00', '9275.00'), '96', '97')"
        db.execute(f"UPDATE records SET body = {wrong} WHERE topic = ?", (topic,))
    assert "record_damaged" in site.command("verify").out
    site.send("b.csv", readings(MB=100), MONTH_END)
    assert site.invoices() == {
        "NIE-000001": "61200.00",
        "NIE-000002": "122.40",
        "NIE-000003": "122.40",
    }
    assert site.command("verify").status == 0


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a site to another user")
def test_root_is_refused_on_another_users_site(tmp_path):
    site = Suppliers(tmp_path / "site")
    os.chown(site.root, 12345, 12345)
    result = site.command("run", "--once")
    assert (result.status, "sudo -u" in result.err, (site.root / "state").exists()) == (
        2,
        True,
        False,
    )


def test_state_on_a_network_share_is_warned_of(site, tmp_path):
    device = site.root.stat().st_dev
    (tmp_path / "mounts").write_text(
        f"1 1 {os.major(device)}:{os.minor(device)} / /srv rw - nfs4 nas:/x rw\n"
    )
    with mock.patch.object(mounts, "MOUNTS", tmp_path / "mounts"):
        assert "state_on_network" in site.command("run", "--once").err
        assert "nfs4" in json.loads(site.command("status", "--json").out)["advice"][0]


SMTP = '[mail.smtp]\nhost = "127.0.0.1"\nport = 9\nfrom_address = "a@market.example"\nuser = "a"\n'


def test_no_password_reaches_a_backup_or_the_archive(site, tmp_path):
    (site.root / "config/smtp.txt").write_text("hunter2")
    site.configure("tieline.toml", SMTP + 'password = "hunter2"')
    assert site.command("run", "--once").status == 2
    site.configure("tieline.toml", 'password_file = "smtp.txt"', replacing='password = "hunter2"')
    assert site.command("backup", tmp_path / "copy").status == 0
    assert [
        path for path, content in everything(tmp_path / "copy").items() if b"hunter2" in content
    ] == []


def test_a_backup_sends_no_mail_until_it_is_promoted(site, tmp_path):
    (site.root / "config/smtp.txt").write_text("hunter2")
    site.configure("tieline.toml", SMTP + 'password_file = "smtp.txt"')
    site.command("backup", tmp_path / "copy")
    copy = Suppliers(tmp_path / "copy")
    with mock.patch.object(Sender, "survey", return_value=Upkeep()) as sending:
        copy.run(MONTH_END)
        assert (copy.standing(), sending.called) == ({"backup_not_promoted"}, False)
        assert copy.command("promote").status == 0
        copy.run(MONTH_END)
        assert (copy.standing(), sending.called) == (set(), True)
