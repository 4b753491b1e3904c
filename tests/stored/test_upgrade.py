"""An upgrade issues nothing by itself, even on a site where the release had a rule wrong."""

import json
import sqlite3
import tarfile
from contextlib import closing
from unittest import mock

import pytest

import tieline
from daemon.engine.configuration import reach
from tests import files
from tests.harness import Market
from tests.stored.with_faults import BILLED, TARGET


@pytest.fixture
def site(tmp_path):
    with tarfile.open(TARGET) as stored:
        stored.extractall(tmp_path / "site", filter="data")
    return Market(tmp_path / "site")


def verified(site):
    result = site.command("verify", "--json")
    return result.status, json.loads(result.out)


def test_verify_passes_before_the_upgrade_and_names_what_is_corrected(site):
    ledger = (site.root / "state/ledger.sqlite").read_bytes()
    status, found = verified(site)
    corrected = {each["subject"]: each["message"] for each in found["corrections"]}
    assert (status, found["differences"]) == (0, [])
    assert "firm_allocation" in corrected["ATISA_002_GENA_20051109.CSV"]
    assert "demand_without_history" in corrected["DAILY_001_SUPA_20051109.CSV"]
    assert (site.root / "state/ledger.sqlite").read_bytes() == ledger


@pytest.mark.parametrize(
    ("damage", "code"),
    [
        (
            "UPDATE records SET body = replace(body, '40000', '40001') WHERE topic LIKE 'local%'",
            "record_differs",
        ),
        (
            "UPDATE contents SET zlib = x'00' WHERE issue = (SELECT max(id) FROM issues)",
            "issue_damaged",
        ),
    ],
)
def test_damage_does_not_pass_for_a_correction(site, damage, code):
    with closing(sqlite3.connect(site.root / "state/ledger.sqlite")) as db, db:
        db.execute(damage)
    status, found = verified(site)
    assert (status, code in {each["code"] for each in found["differences"]}) == (1, True)


def test_nothing_is_issued_even_when_every_duty_runs_again(site):
    site.run(BILLED)
    site.configure("tieline.toml", "# Upgraded.")
    with mock.patch.object(reach, "touched", lambda agenda, *_: list(agenda.tasks())):
        site.run(BILLED)
    assert site.outbox() == []


def test_only_the_party_whose_input_changes_is_issued_anything(site):
    site.drop("gas.csv", files.lines("index,date,value", f"gas,{files.DAY},40"))
    site.drop("despatch.csv", files.despatch("U2", {5: 30000}))
    site.run(BILLED)
    assert {path.parent.name for path in site.outbox()} == {"operator", "GENA"}
    assert verified(site)[0] == 0


def test_the_operator_can_ask_for_a_day_by_todays_rules(site):
    tieline.Site(site.root).rework(files.DAY, by="Aoife", reason="Spill on an estimate of zero")
    assert [row["charge"] for row in site.rows("DAILY_002_SUPA_20051109.CSV")] == []
    assert (site.names("ATISA_*"), site.names("SELFBILL_*_SUPA_*.CSV")) == (
        [],
        ["SELFBILL_002_SUPA_200511.CSV"],
    )
    assert verified(site)[0] == 0
