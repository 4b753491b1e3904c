"""Manifests: every file is in exactly one, whenever they are turned on and after a restore."""

import errno
import hashlib
import json
from decimal import Decimal

from daemon.engine import issued_names
from tests import files
from tests.launching import collect
from tests.small_trades import NORTH, NOW, file_trade
from tests.two_suppliers import MONTH_END, Suppliers, readings

ON = "[outbox]\nmanifests = true\ntext_answers = true"


def manifests(market, party):
    return [json.loads(path.read_text()) for path in market.outbox(f"{party}/MANIFEST_*.json")]


def listed(market, party):
    return {each["name"]: each for one in manifests(market, party) for each in one["files"]}


def assert_all_listed_once(market):
    for folder in market.outbox("*"):
        own = manifests(market, folder.name)
        assert [each["sequence"] for each in own] == list(range(1, len(own) + 1))
        assert sorted((each["name"], each["sha256"]) for one in own for each in one["files"]) == [
            (path.name, hashlib.sha256(path.read_bytes()).hexdigest())
            for path in sorted(folder.iterdir())
            if not path.match("MANIFEST_*")
        ]


def test_every_file_of_the_demo_is_in_one_manifest(demo):
    assert_all_listed_once(demo)
    city, name = listed(demo, "CITY"), "DAILY_002_CITY_20051130.CSV"
    rows = demo.rows(name)
    assert city[name] | {"sha256": ""} == {
        "name": name,
        "sha256": "",
        "kind": "DAILY",
        "day": "2005-11-30",
        "scope": "2005-11-30",
        "version": 2,
        "rows": len(rows),
        "total": str(sum(Decimal(row["amount_gbp"]) for row in rows)),
        "supersedes": "DAILY_001_CITY_20051130.CSV",
    }
    assert city["INVOICE_001_CITY_200511.CSV"]["total"] == "2975.03"


def test_turning_them_on_lists_the_backlog_and_off_and_on_again_loses_nothing(market):
    file_trade(market)
    market.run(files.BEFORE_GATE)
    assert market.names("MANIFEST*") == market.names("*.txt") == []
    market.configure("tieline.toml", ON)
    market.run(files.BEFORE_GATE)
    assert_all_listed_once(market)
    market.send("note.txt", "Hello", files.BEFORE_GATE, "NGEN")
    market.configure("tieline.toml", "manifests = false", replacing="manifests = true")
    market.run(files.AT_ALLOCATION)
    market.configure("tieline.toml", "manifests = true", replacing="manifests = false")
    market.run(files.AT_ALLOCATION)
    assert_all_listed_once(market)
    assert [each["backlog"] for each in manifests(market, "NGEN")] == [True, False, True]
    assert market.command("verify").status == 0
    assert "no calculation" in market.command("explain", "MANIFEST_00000001_NGEN.json").err


def test_a_restore_goes_on_with_the_next_number_and_supersedes_what_it_lost(tmp_path):
    site = Suppliers(tmp_path / "site", controls="")
    site.configure("tieline.toml", ON)
    site.read().command("backup", tmp_path / "backup")
    site.send("a.csv", readings(MA=26000), MONTH_END)
    last = len(manifests(site, "SUPA"))
    collect(site)
    assert site.command("restore", tmp_path / "backup").status == 0
    site.send("a.csv", readings(MA=27000), MONTH_END)
    assert manifests(site, "SUPA")[0]["sequence"] == last + 1
    superseded = {name[:13]: each["supersedes"] for name, each in listed(site, "SUPA").items()}
    assert superseded["DAILY_003_SUP"].startswith("DAILY_002_SUPA_")
    assert superseded["INVOICE_003_S"] is None
    assert site.command("verify").status == 0


def test_a_site_on_a_read_only_file_system_still_answers(market, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(issued_names, "add_to_list", refuse)
    assert market.send(*NORTH, NOW, "NGEN")["status"] == "accepted"
