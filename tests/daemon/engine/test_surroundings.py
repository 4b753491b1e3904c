"""When the surroundings fail, the file stays, an alarm is raised, and work resumes by itself."""

import json
import os
import resource
import sqlite3
import time
from contextlib import closing
from functools import partial

import pytest

from daemon.cli.options import parse_time
from tests import files, sabotage
from tests.harness import codes, wait_until
from tests.launching import events, exit_status, inbox_of, launch, run_once, running
from tests.small_trades import (
    ATISA,
    NORTH,
    NOW,
    SOUTH,
    answers,
    file_trade,
    go_live,
    see_a_pass,
    standing,
    verdicts,
)

WAITING = [f"NGEN/{NORTH[0]}"]
needs_prlimit = pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux")


def shown_by_status(site):
    result = site.command("status", "--json")
    shown = codes(json.loads(result.out)["alarms"])
    assert result.status == bool(shown)
    return shown


def assert_recovers(site, code):
    assert verdicts(answers(site, 1)) == [("NGEN", "accepted")]
    wait_until(lambda: events(site, "alarm_cleared", code=code) and inbox_of(site) == [])


@needs_prlimit
@pytest.mark.parametrize(("padding", "code"), [(0, "paused"), (40_000, "file_stuck")])
def test_a_full_disk(site, padding, code):
    """No file may grow past 32 kB. That stops the ledger, or first the copy of a larger file."""
    with running(site, NOW) as process:
        see_a_pass(site)
        wait_until(lambda: inbox_of(site) == [])
        _, unlimited = resource.prlimit(process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (32_000, unlimited))
        site.drop(NORTH[0], NORTH[1] + "\n" * padding, "NGEN")
        wait_until(lambda: events(site, "alarm_raised", code=code))
        assert (inbox_of(site), answers(site, 0)) == (WAITING, [])
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (unlimited, unlimited))
        assert_recovers(site, code)
    assert len(events(site, "alarm_cleared", code="paused")) <= 1
    assert site.command("verify").status == 0


@needs_prlimit
def test_a_daemon_that_is_started_on_a_full_disk_waits_for_room(site):
    site.drop(*NORTH, "NGEN")
    room = resource.getrlimit(resource.RLIMIT_FSIZE)
    full = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (2_000, room[1]))
    process = launch(site, "--now", NOW, sabotage=full)
    wait_until(lambda: events(site, "alarm_raised", code="paused"))
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, room)
    assert_recovers(site, "paused")
    process.terminate()
    assert exit_status(process) == 0


@pytest.mark.parametrize("stage", ["read", "admit"])
def test_a_disk_that_fills_under_a_reader_is_not_the_files_fault(site, stage):
    site.drop(*NORTH, "NGEN")
    assert run_once(site, NOW, partial(sabotage.in_ians, stage, sabotage.fill_the_disk)) == 1
    assert (inbox_of(site), site.acks(), standing(site)) == (WAITING, [], {"file_stuck"})
    assert verdicts(site.run(NOW)) == [("NGEN", "accepted")]


def test_an_unwritable_outbox_holds_up_no_other_partys(site):
    blocker = site.root / "outbox/NGEN"
    blocker.parent.mkdir()
    blocker.write_text("A file where the folder should be stops even root.")
    site.drop(*NORTH, "NGEN")
    with running(site, NOW):
        wait_until(lambda: "outbox_unwritable" in standing(site))
        see_a_pass(site)
        assert WAITING[0] in inbox_of(site)
        blocker.unlink()
        assert_recovers(site, "outbox_unwritable")


@pytest.mark.parametrize("from_the_start", [False, True])
def test_a_locked_ledger(site, from_the_start):
    site.run(NOW)
    impatient = ("daemon.ledger.ledger", "SECONDS_TO_WAIT_FOR_A_LOCK", 0.05)
    with closing(sqlite3.connect(site.root / "state/ledger.sqlite", timeout=60)) as other:
        if from_the_start:
            other.execute("BEGIN IMMEDIATE")
        with running(site, NOW, partial(sabotage.with_constant, *impatient)):
            if not from_the_start:
                see_a_pass(site)
                wait_until(lambda: inbox_of(site) == [])
                other.execute("BEGIN IMMEDIATE")
            site.drop(*NORTH, "NGEN")
            wait_until(lambda: events(site, "alarm_raised", code="paused"))
            assert (inbox_of(site), answers(site, 0)) == (WAITING, [])
            wait_until(lambda: "paused" in shown_by_status(site))
            other.rollback()
            assert_recovers(site, "paused")
            wait_until(lambda: not shown_by_status(site))


def test_status_tells_of_a_daemon_that_hangs(site, tmp_path):
    site.drop(*NORTH, "NGEN")
    gate, pulse = tmp_path / "gate", site.root / "state/pulse"
    with running(site, NOW, partial(sabotage.while_reading, gate)):
        wait_until(gate.exists)
        assert shown_by_status(site) == set()
        os.utime(pulse, (0, time.time() - 11 * 60))
        assert shown_by_status(site) == {"daemon_stalled"}
        gate.unlink()
    os.utime(pulse, (0, 0))
    assert shown_by_status(site) == set()


def test_a_clock_that_jumps_or_a_suspend_over_16_00_skips_and_repeats_nothing(site, tmp_path):
    def jump_to(hour):
        (tmp_path / "next").write_text(str(parse_time(f"2005-11-07T{hour}").timestamp()))
        (tmp_path / "next").replace(tmp_path / "clock")

    file_trade(site)
    site.run(NOW)
    go_live(site)
    jump_to("15:00")
    with running(site, sabotage=partial(sabotage.clock_from, tmp_path / "clock")):
        see_a_pass(site)
        assert site.names("ATISA*") == []
        jump_to("19:00")
        wait_until(lambda: site.names(ATISA))
        jump_to("15:00")
        # The allocation has been made, so a cut takes effect although 16:00 seems to lie ahead.
        site.drop("cut.csv", files.ntc(12, 100))
        wait_until(lambda: site.names("ATISA_002*"))
        jump_to("19:00")
        site.drop(*SOUTH, "STRD")
        answers(site, 5)
    site.configure("tieline.toml", 'mode = "simulation"', replacing='mode = "live"')
    site.run("2005-11-07T19:01")
    assert site.names("ATISA*") == [ATISA, ATISA.replace("001", "002")]
    assert site.command("verify").status == 0
