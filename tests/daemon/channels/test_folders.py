"""Folders as they really behave, against the running daemon."""

import hashlib
import os
import shutil
import socket
import time
from contextlib import chdir, closing
from datetime import datetime
from functools import partial

import pytest

from daemon.channels.folders import inbox
from daemon.cli.options import parse_time, site_config
from daemon.config.site import Site
from daemon.core.channels import Host
from daemon.core.clock import Clock
from tests import files, sabotage
from tests.formats.envelopes.building import eml
from tests.harness import wait_until
from tests.launching import events, inbox_of, running
from tests.small_trades import (
    NORTH,
    NOW,
    SOUTH,
    answers,
    go_live,
    see_a_pass,
    set_waits,
    standing,
    verdicts,
)

NAME, CONTENT = NORTH


def sha256(text):
    return hashlib.sha256(text.encode()).hexdigest()


def emptied(site):
    return wait_until(lambda: inbox_of(site) == [])


def test_a_writer_that_stalls_is_waited_for_and_holds_up_nobody(site):
    stalled = ("daemon.channels.folders.inbox", "SECONDS_BEFORE_A_STALL_IS_AN_ALARM", 0.5)
    with running(site, NOW, partial(sabotage.with_constant, *stalled)):
        see_a_pass(site)
        with (site.root / "inbox/NGEN" / NAME).open("wb", buffering=0) as writer:
            writer.write(CONTENT[:30].encode())
            wait_until(lambda: "upload_stalled" in standing(site))
            see_a_pass(site)
            writer.write(CONTENT[30:].encode())
        assert verdicts(answers(site, 1)) == [("NGEN", "accepted")]
        wait_until(lambda: not standing(site))


def test_a_writer_that_closes_and_reopens_is_waited_for(site):
    """The table is cut at the end of a row, where it looks whole."""
    set_waits(site, patience_seconds=3600)
    table = files.ntc(100, 100)
    cuts = {("NGEN", NAME): (CONTENT, 30), ("", "ntc.csv"): (table, table.index("\n", 300) + 1)}
    with running(site, NOW):
        paths = [site.drop(name, text[:cut], party) for (party, name), (text, cut) in cuts.items()]
        see_a_pass(site)
        for path, (text, cut) in zip(paths, cuts.values(), strict=True):
            with path.open("ab") as writer:
                writer.write(text[cut:].encode())
        set_waits(site, patience_seconds=0.1)
        emptied(site)
    found = {(ack["status"], ack["sha256"]) for ack in answers(site, 2)}
    assert found == {("accepted", sha256(CONTENT)), ("accepted", sha256(table))}


def test_a_writer_that_finishes_while_it_is_being_looked_at_has_only_the_short_wait(
    site, monkeypatch
):
    set_waits(site, patience_seconds=3600)
    path, config = site.drop(NAME, "", "NGEN"), site_config(site.root)
    folders = inbox.Folders(Host(Site(site.root), Clock(), lambda: None, once=False))
    with monkeypatch.context() as racing:
        racing.setattr(inbox, "is_being_written", lambda *_: not path.write_text(CONTENT))
        folders.survey(config)
    (arrival,) = wait_until(lambda: folders.survey(config).ready, 10)
    assert arrival.size == len(CONTENT)


def test_an_upload_under_a_temporary_name_waits_for_its_real_one(site):
    names = [f"{NAME}.filepart", f"{NAME}.part", f"{NAME}.TMP", f"~${NAME}", f".{NAME}.x7Yz"]
    with running(site, NOW):
        paths = [site.drop(name, CONTENT, "NGEN") for name in names]
        site.drop("after.csv", "?", "NGEN")
        assert [ack["file"] for ack in answers(site, 1)] == ["after.csv"]
        paths[0].rename(paths[0].with_name(NAME))
        assert verdicts(answers(site, 2)[1:]) == [("NGEN", "accepted")]
    assert inbox_of(site) == sorted(f"NGEN/{name}" for name in names[1:])


def test_many_events_for_one_file_give_one_acknowledgement(site):
    with running(site, NOW):
        see_a_pass(site)
        path = site.root / "inbox/NGEN" / NAME
        with path.open("wb", buffering=0):
            for line in CONTENT.splitlines(keepends=True):
                with path.open("ab") as writer:
                    writer.write(line.encode())
                path.chmod(0o640)
                os.utime(path)
        emptied(site)
    assert verdicts(answers(site, 1)) == [("NGEN", "accepted")]


@pytest.mark.parametrize(
    "settings", ["rescan_seconds = 0.1", "rescan_seconds = 3600\npolling = true"]
)
def test_a_file_that_gives_no_event_is_found(site, settings):
    site.configure("tieline.toml", settings, replacing="rescan_seconds = 0.1")
    with running(site, NOW, sabotage.without_folder_events):
        see_a_pass(site)
        site.drop(*NORTH, "NGEN")
        assert verdicts(answers(site, 1)) == [("NGEN", "accepted")]


def test_an_inbox_that_is_replaced_is_watched_again(site):
    inbox, spare = site.root / "inbox", site.root / "spare"
    (spare / "NGEN").mkdir(parents=True)
    (spare / "NGEN" / NAME).write_bytes(CONTENT.encode())
    (site.root / "first").mkdir()
    inbox.symlink_to("first")
    with running(site, NOW):
        see_a_pass(site)
        (site.root / "link").symlink_to(spare)
        (site.root / "link").replace(inbox)
        answers(site, 1)
        set_waits(site, rescan_seconds=3600)
        wait_until(lambda: events(site, "config_loaded"))
        see_a_pass(site)
        site.drop(*SOUTH, "STRD")
        assert verdicts(answers(site, 2)) == [("NGEN", "accepted"), ("STRD", "accepted")]


def test_an_inbox_that_is_a_link_gives_events_for_the_operators_files(site):
    (site.root / "share").mkdir()
    (site.root / "inbox").symlink_to("share")
    set_waits(site, rescan_seconds=3600)
    with running(site, NOW):
        for count in (1, 2, 3):
            site.drop(f"{count}.csv", "no form")
            assert len(answers(site, count)) == count
            time.sleep(0.3)  # Until the passes that this file caused are over.


def test_an_inbox_that_is_deleted_is_made_again(site):
    with running(site, NOW):
        see_a_pass(site)
        emptied(site)
        (site.root / "inbox").rename(site.root / "gone")
        wait_until((site.root / "inbox/NGEN").exists)
        site.drop(*NORTH, "NGEN")
        assert verdicts(answers(site, 1)) == [("NGEN", "accepted")]


def test_a_share_that_vanishes_raises_an_alarm_until_it_is_back(site, tmp_path):
    share = tmp_path / "share"
    share.mkdir()
    (site.root / "inbox").symlink_to(share)
    with running(site, NOW):
        see_a_pass(site)
        away = share.rename(tmp_path / "away")
        wait_until(lambda: "inbox_unwritable" in standing(site))
        (away / "NGEN" / NAME).write_bytes(CONTENT.encode())
        away.rename(share)
        assert verdicts(answers(site, 1)) == [("NGEN", "accepted")]
        wait_until(lambda: not standing(site))


@pytest.mark.parametrize("moment", [sabotage.while_reading, sabotage.while_removing])
@pytest.mark.parametrize("how", ["overwritten", "renamed over"])
def test_a_name_that_is_dropped_again_meanwhile_is_not_lost(site, tmp_path, moment, how):
    _, second = files.ians("NGEN", "D1,1,NGEN,STRD,11,0,")
    gate, path = tmp_path / "gate", site.drop(*NORTH, "NGEN")
    with running(site, NOW, partial(moment, gate)):
        wait_until(gate.exists)
        site.drop(NAME if how == "overwritten" else ".new", second, "NGEN").rename(path)
        gate.unlink()
        wait_until(lambda: sha256(second) in [ack["sha256"] for ack in site.acks()])
        emptied(site)
    assert [ack["sha256"] for ack in site.acks()] == [sha256(CONTENT), sha256(second)]


@pytest.mark.parametrize("more", ["", "\r\n"], ids=["touched", "added to"])
def test_a_file_whose_writer_comes_back_while_it_is_read_is_taken_once(site, tmp_path, more):
    gate, path = tmp_path / "gate", site.drop(*NORTH, "NGEN")
    with running(site, NOW, partial(sabotage.while_reading, gate)):
        wait_until(gate.exists)
        with path.open("ab") as writer:
            writer.write(more.encode())
        os.utime(path, (0, 0))
        gate.unlink()
        emptied(site)
    assert [ack["sha256"] for ack in site.acks()] == [sha256(CONTENT + more)]


@pytest.mark.parametrize("stamp", [files.BEFORE_GATE, "2099-01-01T09:00"])
def test_a_files_own_time_does_not_say_when_it_came(site, stamp):
    go_live(site)
    began, seconds = time.time(), parse_time(stamp).timestamp()
    os.utime(site.drop(*NORTH, "NGEN"), (seconds, seconds))
    with running(site):
        (ack,) = answers(site, 1)
    assert verdicts([ack]) == [("NGEN", "rejected", "late")]
    assert began - 2 <= datetime.fromisoformat(ack["received_at"]).timestamp() <= time.time()


def test_the_inbox_may_be_on_another_file_system(site, elsewhere):
    (site.root / "inbox").symlink_to(elsewhere)
    with running(site, NOW):
        site.drop(*NORTH, "NGEN")
        (elsewhere / "NGEN/link.csv").symlink_to("/nowhere")
        found = sorted(verdicts(answers(site, 2)))
        wait_until(lambda: not any((elsewhere / "NGEN").iterdir()))
    assert found == [("NGEN", "accepted"), ("NGEN", "rejected", "not_a_file")]
    assert site.command("verify").status == 0


def test_an_empty_file_and_a_strangers_folder_are_answered(site):
    with running(site, NOW):
        site.drop("empty.csv", "", "NGEN")
        site.drop(*NORTH, "NOBODY")
        found = sorted(verdicts(answers(site, 2)))
        emptied(site)
    assert found == [
        ("NGEN", "rejected", "unrecognised"),
        ("operator", "rejected", "unknown_party"),
    ]
    assert not (site.root / "outbox/NOBODY").exists()


def test_an_unreadable_file_stays_and_holds_up_nothing(site):
    locked = site.drop("locked.csv", files.daily_estimate("NSUP", {1: 5}), "NSUP")
    locked.chmod(0)
    with running(site, NOW, partial(sabotage.denied, "locked.csv")):
        wait_until(lambda: "file_stuck" in standing(site))
        site.drop(*files.ians("NSUP", "D1,1,NSUP,STRD,0,1,"), "NSUP")
        assert [ack["kind"] for ack in answers(site, 1)] == ["ians"]
        locked.chmod(0o644)
        assert verdicts(answers(site, 2)) == [("NSUP", "accepted")] * 2
        wait_until(lambda: not standing(site))


def test_links_and_special_files_are_never_followed_or_read(site, tmp_path):
    private, folder = tmp_path / "private", site.root / "inbox/NGEN"
    private.mkdir()
    folder.mkdir(parents=True)
    (private / NAME).write_bytes(CONTENT.encode())
    (folder / NAME).symlink_to(private / NAME)
    (folder / "folder").symlink_to(private)
    (site.root / "inbox/NPOW").symlink_to(private)
    os.mkfifo(folder / "pipe.csv")
    with chdir(folder), closing(socket.socket(socket.AF_UNIX)) as listener:
        listener.bind("socket.csv")
    with running(site, NOW):
        acks = answers(site, 5)
        emptied(site)
    assert {(*verdict[1:], ack["sha256"]) for ack in acks for verdict in verdicts([ack])} == {
        ("rejected", "not_a_file", None)
    }
    assert [path.name for path in private.iterdir()] == [NAME]
    assert "file_set_aside" in standing(site)


def test_a_folder_within_a_partys_raises_an_alarm_until_it_is_gone(site):
    inner = site.drop(NAME, CONTENT, "NGEN/today").parent
    with running(site, NOW):
        wait_until(lambda: "inbox_subfolder" in standing(site))
        shutil.move(inner / NAME, inner.parent)
        inner.rmdir()
        assert verdicts(answers(site, 1)) == [("NGEN", "accepted")]
        wait_until(lambda: not standing(site))


def test_a_mail_that_pauses_after_a_whole_attachment_is_waited_for(site):
    set_waits(site, patience_seconds=3600)
    mail = eml({NAME: CONTENT.encode(), "more.csv": b"?"}, "trading@ngen.example")
    cut = mail.rindex(b"\r\n--", 0, mail.index(b"more.csv"))
    with running(site, NOW):
        path = site.drop("mail.eml", mail[:cut], "NGEN")
        see_a_pass(site)
        with path.open("ab") as writer:
            writer.write(mail[cut:])
        set_waits(site, patience_seconds=0.1)
        emptied(site)
    assert [ack["file"] for ack in answers(site, 2)] == [NAME, "more.csv"]
