"""What a survey of the inbox offers, and what it costs when much is waiting."""

import os
import time

import pytest

from daemon.channels.folders import inbox
from daemon.channels.folders.inbox import Folders
from daemon.cli.options import parse_time
from daemon.config.site import Site
from daemon.core.channels import Host
from daemon.core.clock import Clock
from daemon.engine.catalogue import config_of

ENDINGS = (
    ".lftp .upload .uploading ._COPYING_ .incomplete .inprogress .download .!sync .lftp-pget-status"
)


def surveyor(market, clock):
    site = Site(market.root)
    folders, config = Folders(Host(site, clock, lambda: None, False)), config_of(site)
    return lambda: folders.survey(config)


@pytest.fixture
def survey(market):
    return surveyor(market, Clock(parse_time("2005-10-26T10:00"), stands_still=True))


def names(survey):
    return [f"{each.origin.folder}/{each.origin.name}" for each in survey.ready]


def test_only_the_ending_of_a_name_marks_an_upload_under_way(market, survey):
    for ending in ENDINGS.split():
        market.drop(f"nov.csv{ending}", "1")
        market.drop(f"nov.csv{ending.swapcase()}", "1", "NGEN")
    taken = ["download", "nov", "nov.download.csv", "nov.odd", "upload.csv"]
    for name in taken:
        market.drop(name, "1")
    assert sorted(names(survey())) == [f"/{name}" for name in taken]


def test_a_nas_keeps_its_own_folders_at_either_level(market, survey):
    for folder in ("@eaDir", "#recycle", "@Recycle", "#snapshot", "$RECYCLE.BIN"):
        market.drop("nov.csv@SynoEAStream", "1", folder)
        market.drop("nov.csv", "1", f"NGEN/{folder}/nov.csv")
    market.drop("nov.csv", "1", "@stranger")
    found = survey()
    assert (names(found), found.alarms) == (["@stranger/nov.csv"], [])


def test_a_file_that_waits_its_turn_is_examined_once(market, survey, monkeypatch):
    asked = []
    monkeypatch.setattr(inbox, "is_being_written", lambda path, *_: asked.append(path.name))
    market.drop("a.csv", "1", "NGEN")
    survey()
    market.drop("b.csv", "1", "NGEN")
    assert names(survey()) == names(survey()) == ["NGEN/a.csv", "NGEN/b.csv"]
    assert asked == ["a.csv", "b.csv"]


@pytest.mark.parametrize("more", [b"", b"2"], ids=["opened", "written"])
def test_a_writer_that_comes_back_to_a_waiting_file_is_noticed_at_its_turn(market, survey, more):
    path = market.drop("a.csv", "1", "NGEN")
    survey()
    with path.open("ab", buffering=0) as writer:
        writer.write(more)
        (stale,) = survey().ready
        assert not stale.unchanged()
        assert survey().ready == []
    (arrival,) = survey().ready
    assert (arrival.unchanged(), arrival.size) == (True, 1 + len(more))
    arrival.release()
    assert survey().ready == []


def test_a_time_of_receipt_does_not_depend_on_when_the_file_is_first_seen(market, monkeypatch):
    """The sender's clock is a minute ahead, and its copy keeps the modification time."""
    path, now = market.drop("a.csv", "1", "NGEN"), time.time()
    os.utime(path, (now + 60, now + 60))
    at_once = surveyor(market, Clock())().pending_since
    monkeypatch.setattr(time, "time", lambda: now + 120)
    assert surveyor(market, Clock())().pending_since == at_once
    assert at_once.timestamp() == int(path.stat().st_ctime)


def test_a_rescan_sees_a_waiting_file_that_was_replaced(market, survey, monkeypatch):
    market.drop("a.csv", "1", "NGEN")
    survey()
    market.drop("a.csv", "12", "NGEN")
    later = time.monotonic() + 5
    monkeypatch.setattr(time, "monotonic", lambda: later)
    assert [each.size for each in survey().ready] == [2]
