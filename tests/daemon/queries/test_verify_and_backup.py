"""`tieline verify`, `tieline backup`, and state from a newer version."""

import json
import shutil
import sqlite3
from contextlib import closing
from functools import partial

import pytest

from daemon.ledger.schema import FORMAT_VERSION
from tests import files, sabotage
from tests.harness import Market, codes, copy_of, wait_until
from tests.launching import KILLED, outbox_of, run_once, running
from tests.small_trades import ATISA, NORTH, NOW, file_trade

READINGS = files.metering({"81000000101": {1: 5}}, "2005-10-01")


@pytest.fixture(scope="module")
def allocated(tmp_path_factory):
    """The rule that sets the gate changes afterwards, and the stored files would now be late."""
    market = Market(tmp_path_factory.mktemp("allocated"))
    file_trade(market)
    market.drop("readings.csv", READINGS)
    market.run(files.BEFORE_GATE)
    market.run(files.AT_ALLOCATION)
    market.configure("tieline.toml", "[holidays.ireland]\nadd = [2005-11-07]")
    market.run(files.AT_ALLOCATION)
    return market


def differences(market):
    result = market.command("verify", "--json")
    found = json.loads(result.out)["differences"]
    assert result.status == bool(found)
    return codes(found)


def archived(market):
    (sha256,) = (ack["sha256"] for ack in market.acks() if ack["file"] == NORTH[0])
    return market.root / "state/archive" / sha256[:2] / sha256


def overwrite(path, content=b"changed"):
    path.unlink()
    path.write_bytes(content)


def in_ledger(statement, market):
    with closing(sqlite3.connect(market.root / "state/ledger.sqlite")) as db:
        db.executescript(statement)


def test_a_site_with_every_kind_of_file_is_rebuilt_exactly(played):
    found = json.loads(played.command("verify", "--json").out)
    assert (found["differences"], found["issued_files"]) == ([], len(played.outbox()))


def test_each_step_is_rebuilt_with_the_configuration_of_its_time(allocated):
    assert differences(allocated) == set()


HARMS = {
    "archive_damaged": lambda market: overwrite(archived(market)),
    "archive_missing": lambda market: archived(market).unlink(),
    "outbox_changed": lambda market: overwrite(*market.outbox(f"*/{ATISA}")),
    "readings_differ": lambda market: overwrite(next(market.root.glob("state/readings/*/*/*"))),
    "issue_damaged": partial(in_ledger, "UPDATE contents SET zlib = x'00' WHERE issue = 1"),
    "issue_differs": partial(in_ledger, "UPDATE issues SET figures = '' WHERE kind = 'ATISA'"),
    "record_differs": partial(
        in_ledger, """UPDATE records SET body = replace(body, '"100"', '"9"') WHERE topic = 'ntc'"""
    ),
    "step_missing": partial(in_ledger, "DELETE FROM steps WHERE id = 3"),
}


@pytest.mark.parametrize("code", HARMS)
def test_verify_reports_what_was_changed(allocated, tmp_path, code):
    market = copy_of(allocated, tmp_path / "site")
    HARMS[code](market)
    assert code in differences(market)


def test_a_backup_taken_in_the_middle_of_work_restores_to_the_same_outbox(site, tmp_path):
    """It is taken while the running daemon has a file in hand, and that file is then sent again."""
    file_trade(site)
    site.drop("readings.csv", READINGS)
    site.run(files.BEFORE_GATE)
    (site.root / "state/mail").mkdir()
    (site.root / "state/mail/mailbag.json").write_text("{}")
    second = files.ians("NGEN", "D1,1,NGEN,STRD,10,0,", "D1,2,NGEN,STRD,1,0,", version=2)
    gate, restored = tmp_path / "gate", tmp_path / "restored"
    with running(site, files.BEFORE_GATE, partial(sabotage.while_reading, gate)):
        site.drop(*second, "NGEN")
        wait_until(gate.exists)
        assert site.command("backup", restored).status == 0
        gate.unlink()
        wait_until(lambda: site.names("MISMATCH*"))
    site.run(files.AT_ALLOCATION)
    expected = outbox_of(site)
    shutil.rmtree(site.root)

    restored = Market(restored)
    assert (restored.root / "state/mail/mailbag.json").exists()
    assert restored.send(*second, "2005-11-07T10:30", "NGEN")["receipt"] == 5
    restored.run(files.AT_ALLOCATION)
    assert outbox_of(restored).keys() == expected.keys()
    assert outbox_of(restored)[f"NGEN/{ATISA}"] == expected[f"NGEN/{ATISA}"]
    assert differences(restored) == set()


def test_what_was_committed_but_not_published_is_published_from_a_backup(site, tmp_path):
    site.drop(*NORTH, "NGEN")
    assert run_once(site, NOW, partial(sabotage.before_publishing, sabotage.die)) == KILLED
    assert (site.acks(), site.command("backup", tmp_path / "copy").status) == ([], 0)
    assert [ack["status"] for ack in Market(tmp_path / "copy").run(NOW)] == ["accepted"]


def test_a_backup_goes_only_into_a_new_folder_outside_the_sites_own(allocated, tmp_path):
    (tmp_path / "precious").write_text("kept")
    for folder in (tmp_path, allocated.root / "inbox/copy", allocated.root / "state/copy"):
        assert allocated.command("backup", folder).status == 2
    assert [path.name for path in tmp_path.iterdir()] == ["precious"]


def test_state_from_a_newer_version_is_refused_and_left_alone(allocated, tmp_path):
    market = copy_of(allocated, tmp_path / "site")
    in_ledger(f"PRAGMA user_version = {FORMAT_VERSION + 1}", market)
    waiting, ledger = market.drop("a.csv", "?"), market.root / "state/ledger.sqlite"
    before = ledger.read_bytes()
    for command in (["run", "--once"], ["status"], ["verify"], ["backup", tmp_path / "copy"]):
        result = market.command(*command)
        assert (result.status, "written by a newer Tieline" in result.err) == (2, True)
    assert (waiting.exists(), ledger.read_bytes()) == (True, before)
    assert not (tmp_path / "copy").exists()
