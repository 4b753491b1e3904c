"""Old archive entries are compressed, and everything still sees the original bytes."""

from itertools import count

import pytest

from tests import sabotage
from tests.harness import copy_of, tieline
from tests.launching import KILLED, run_once
from tests.two_suppliers import MONTH_END, Suppliers, readings

LARGE = readings(MA=25000, MB=50, **{f"SPARE{n}": n for n in range(80)})
A_WEEK_ON = "2005-12-08T09:00"


@pytest.fixture
def site(tmp_path):
    site = Suppliers(tmp_path / "site", controls="")
    site.sha256 = site.send("large.csv", LARGE, MONTH_END)["sha256"]
    return site


def stored(site, sha256):
    return [path.name.removeprefix(sha256) for path in site.root.glob(f"state/archive/*/{sha256}*")]


def test_a_week_old_file_is_compressed_and_is_still_fetched_verified_and_copied(site, tmp_path):
    site.run("2005-12-02T09:00")
    assert stored(site, site.sha256) == [""]
    site.run(A_WEEK_ON)
    assert stored(site, site.sha256) == [".zst"]
    assert site.command("fetch", 1, "-o", tmp_path / "back").status == 0
    assert (tmp_path / "back").read_bytes() == LARGE.encode()
    assert site.command("backup", tmp_path / "copy").status == 0
    assert tieline("verify", "--site", tmp_path / "copy").status == 0
    assert site.send("again.csv", LARGE, A_WEEK_ON)["status"] == "duplicate"


def test_a_damaged_compressed_file_is_reported(site):
    site.run(A_WEEK_ON)
    (path,) = site.root.glob("state/archive/*/*.zst")
    path.chmod(0o600)
    path.write_bytes(path.read_bytes()[:-40])
    assert "archive_damaged" in site.command("verify").out
    assert site.command("fetch", 1).status == 2


def test_a_kill_while_compressing_loses_nothing(site):
    site.run("2005-12-05T09:00")
    for number in count(1):
        copy = copy_of(site, str(number))
        if run_once(copy, A_WEEK_ON, sabotage.killed_at(number)) != KILLED:
            break
        copy.run(A_WEEK_ON)
        assert (stored(copy, site.sha256), copy.command("verify").status) == ([".zst"], 0)
    assert number > 2
