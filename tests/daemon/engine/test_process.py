"""The daemon as a process: starting, waking at 16:00, stopping and catching up."""

import os
import signal
import subprocess
from functools import partial

import pytest

from tests import files, sabotage
from tests.harness import TIELINE, wait_until
from tests.launching import events, exit_status, inbox_of, launch, running
from tests.small_trades import (
    ATISA,
    NORTH,
    NOW,
    SOUTH,
    answers,
    file_trade,
    see_a_pass,
    set_waits,
    standing,
    verdicts,
)


def test_a_slow_file_is_acknowledged_once_and_the_allocation_comes_at_16_00(market):
    # With no rescan, only an event or the deadline can wake it.
    market.configure("tieline.toml", "[intake]\nrescan_seconds = 3600")
    file_trade(market)
    market.run(files.BEFORE_GATE)
    name, content = files.ians("NGEN", "D1,1,NGEN,STRD,7,0,", day="2005-11-15")
    with market.daemon("--now", "2005-11-07T15:59:57") as process:
        with (market.root / "inbox/NGEN" / name).open("wb", buffering=0) as writer:
            for start in range(0, len(content), 40):
                writer.write(content[start : start + 40].encode())
                see_a_pass(market)
        answers(market, 4)
        wait_until(lambda: market.names(ATISA))

        second = [*TIELINE, "run", "--site", market.root]
        refused = subprocess.run(second, capture_output=True, text=True, check=False, timeout=60)
        assert (refused.returncode, "already running" in refused.stderr) == (2, True)
        see_a_pass(market)
    assert (process.returncode, market.log()[-1]["event"]) == (0, "daemon_stopped")
    assert verdicts(answers(market, 4)[3:]) == [("NGEN", "accepted")]
    (issued,) = events(market, "file_issued", file=ATISA)
    assert issued["timestamp"] >= "2005-11-07T16:00:00"
    assert market.rows(f"TRADES_001_NGEN_{files.STAMP}.CSV")[0]["allocated_kwh"] == "10000"
    assert inbox_of(market) == []


def test_a_fresh_site_starts_with_no_alarm_or_warning(site):
    with running(site, NOW):
        wait_until((site.root / "inbox/SGRN").exists)
        see_a_pass(site)
    assert [each for each in site.log() if each["level"] != "info"] == []


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT], ids=["SIGTERM", "SIGINT"])
def test_a_stop_finishes_the_file_in_hand_and_leaves_the_rest(site, tmp_path, number):
    site.drop(*NORTH, "NGEN")
    site.drop(*SOUTH, "STRD")
    gate = tmp_path / "gate"
    process = launch(
        site, "--once", "--now", files.BEFORE_GATE, sabotage=partial(sabotage.while_reading, gate)
    )
    wait_until(gate.exists)
    os.kill(process.pid, number)
    gate.unlink()
    assert exit_status(process) == 0
    assert (verdicts(site.acks()), inbox_of(site)) == ([("NGEN", "accepted")], [f"STRD/{SOUTH[0]}"])
    assert verdicts(site.run(files.BEFORE_GATE)) == [("STRD", "accepted")]


def test_a_stop_during_start_up_is_clean(site, tmp_path):
    gate = tmp_path / "gate"
    process = launch(site, sabotage=partial(sabotage.while_starting, gate))
    wait_until(gate.exists)
    process.terminate()
    gate.unlink()
    assert (exit_status(process), site.log()[-1]["event"]) == (0, "daemon_stopped")


def test_after_downtime_what_waited_is_taken_and_what_fell_due_is_done_once(site):
    for day in (files.DAY, "2005-11-10"):
        file_trade(site, day)
    site.run(files.BEFORE_GATE)
    site.drop("cut.csv", files.ntc(12, 100))
    with running(site, "2005-11-08T17:00"):
        wait_until(lambda: len(site.names("ATISA*")) == 2)
    site.run("2005-11-08T18:00")
    assert site.names("ATISA*") == [ATISA, "ATISA_001_NGEN_20051110.CSV"]
    assert site.rows(f"TRADES_001_NGEN_{files.STAMP}.CSV")[0]["allocated_kwh"] == "6000"


@pytest.mark.parametrize(
    ("now", "is_overtaken"), [("2005-11-07T16:00:05", True), ("2005-11-07T18:00", False)]
)
def test_a_deadline_goes_ahead_of_a_backlog_that_came_after_it(site, now, is_overtaken):
    """After long downtime the backlog goes first, since it may have met later deadlines."""
    file_trade(site)
    site.run(files.BEFORE_GATE)
    site.run("2005-11-07T15:00")
    for number in range(5):
        site.drop(f"{number}.csv", files.ntc(number, 0, day="2005-11-20"))
    set_waits(site, quiet_seconds=1e-9, patience_seconds=1e-9)  # All are ready at once.
    at_once = ("daemon.engine.intake.queue", "SECONDS_BETWEEN_SURVEYS", 0)
    with running(site, now, partial(sabotage.with_constant, *at_once)):
        answers(site, 8)
        wait_until(lambda: site.names(ATISA))
    order = [each["file"] for each in site.log() if each.get("file") in (ATISA, "0.csv", "4.csv")]
    assert order == ([ATISA, "0.csv", "4.csv"] if is_overtaken else ["0.csv", "4.csv", ATISA])
    assert "duty_failed" not in standing(site)


def test_a_flood_holds_up_neither_another_party_nor_the_allocation(site):
    """All came before 16:00, and NPOW's last of all."""
    file_trade(site)
    site.run(files.BEFORE_GATE)
    site.run("2005-11-07T15:00")
    for number in range(60):
        site.drop(f"{number}.csv", "a,b", "NSUP")
    site.drop("mine.csv", "a,b", "NPOW")
    set_waits(site, quiet_seconds=1e-9, patience_seconds=1e-9)
    with running(site, "2005-11-07T15:59:59", partial(sabotage.slow_answers, 0.05)):
        answers(site, 64)
    order = [e["file"] for e in site.log() if e.get("file") in (ATISA, "mine.csv", "59.csv")]
    assert order == ["mine.csv", ATISA, "59.csv"]
