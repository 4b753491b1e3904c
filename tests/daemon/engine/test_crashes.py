"""Killed at any point, the daemon restarts to the same outbox."""

import shutil
from functools import partial
from itertools import count
from pathlib import Path

import pytest

from tests import files, sabotage
from tests.formats.envelopes.building import zipped
from tests.harness import codes, copy_of, wait_until
from tests.launching import KILLED, collect, inbox_of, outbox_of, run_once
from tests.small_trades import ATISA, NORTH, NOW, SOUTH, file_trade, standing, verdicts
from tests.two_suppliers import MONTH_END, Suppliers, readings


def made_small(market):
    """Each start is then much quicker, and there are many."""
    (market.root / "config/meters.csv").unlink(missing_ok=True)
    market.configure("tieline.toml", "[reports]\nfor_parties = false")


def first_file(market):
    made_small(market)
    market.drop(*NORTH, "NGEN")
    return NOW


def allocation(market):
    made_small(market)
    file_trade(market)
    market.run(files.BEFORE_GATE)
    market.run("2005-11-07T15:00")
    return files.AT_ALLOCATION


def zipped_readings(market):
    market.run("2005-10-01T09:00")
    market.drop("both.zip", zipped({"m.csv": files.metering({"81000000101": {1: 5}}), "x": "?"}))
    return "2005-10-01T10:00"


def _decided(market, action, target):
    market.drop(
        "control.csv", files.lines("control,target,by,reason", f"{action},{target},Aoife,Seen")
    )
    return MONTH_END


def _suppliers(market):
    shutil.rmtree(market.root)
    return Suppliers(market.root).read()


def approval(market):
    return _decided(market, "approve", _suppliers(market).pending()[0]["id"])


def withdrawal(market):
    slip = _suppliers(market).send("slip.csv", readings(MB=26), MONTH_END)
    return _decided(market, "withdraw", slip["receipt"])


@pytest.mark.parametrize("scene", [first_file, allocation, zipped_readings, approval, withdrawal])
def test_a_kill_before_any_change_to_the_disk_loses_and_doubles_nothing(market, scene):
    now = scene(market)
    collect(market)
    undisturbed = copy_of(market, "undisturbed")
    undisturbed.run(now)
    expected = sorted(collect(undisturbed))
    assert expected
    for number in count(1):
        site = copy_of(market, str(number))
        if (status := run_once(site, now, sabotage.killed_at(number))) != KILLED:
            break
        # A collector comes between the kill and the restart: the hardest case for "once".
        collected = collect(site)
        site.run(now)
        assert sorted(collected + collect(site)) == expected, f"killed at change {number}"
        assert inbox_of(site) == []
    assert (status, number > 10) == (0, True)


def test_a_kill_with_the_outbox_on_another_file_system_shows_no_part_of_a_file(market, elsewhere):
    made_small(market)
    market.run(NOW)
    market.drop(*NORTH, "NGEN")
    undisturbed = copy_of(market, "undisturbed")
    undisturbed.run(NOW)
    for number in count(1):
        site = copy_of(market, str(number))
        (site.root / "outbox").symlink_to(
            shutil.move(site.root / "outbox", elsewhere / str(number))
        )
        if run_once(site, NOW, sabotage.killed_at(number)) != KILLED:
            break
        assert outbox_of(site).items() <= outbox_of(undisturbed).items()
        site.run(NOW)
        assert outbox_of(site) == outbox_of(undisturbed)
    assert number > 5


@pytest.mark.parametrize("stage", ["read", "admit"])
@pytest.mark.parametrize("harm", [sabotage.fail, sabotage.panic, sabotage.fail_as_a_library_does])
def test_a_file_that_crashes_a_reader_is_set_aside(market, stage, harm):
    market.drop(*NORTH, "NGEN")
    market.drop(*SOUTH, "STRD")
    assert run_once(market, files.BEFORE_GATE, partial(sabotage.in_ians, stage, harm)) == 0
    assert verdicts(market.acks()) == [("NGEN", "rejected", "unreadable"), ("STRD", "accepted")]
    assert inbox_of(market) == []
    assert "file_set_aside" in standing(market)


def test_a_crash_is_replayed_as_it_happened_and_its_alarm_clears_with_a_good_file(market):
    market.drop(*NORTH, "NGEN")
    run_once(market, files.BEFORE_GATE, partial(sabotage.in_ians, "read", sabotage.fail))
    assert market.command("verify").status == 0
    assert "is set aside" in market.command("status").out
    assert market.send(*NORTH, files.BEFORE_GATE, "NGEN")["status"] == "accepted"
    assert "file_set_aside" not in standing(market)


@pytest.mark.parametrize("stage", ["read", "admit"])
def test_a_file_that_kills_the_process_causes_no_restart_loop(market, tmp_path, stage):
    market.drop(*NORTH, "NGEN")
    market.drop(*SOUTH, "STRD")
    deadly = partial(sabotage.in_children_too, tmp_path, f"in_ians({stage!r}, die)")
    assert [run_once(market, files.BEFORE_GATE, deadly) for _ in range(3)] == [KILLED, KILLED, 0]
    bad, good = market.acks()
    assert (codes(bad["reasons"]), good["status"]) == ({"unreadable"}, "accepted")
    assert (market.root / "state/archive" / bad["sha256"][:2] / bad["sha256"]).exists()


def test_a_file_that_was_merely_in_hand_at_two_kills_is_accepted(market):
    market.drop(*NORTH, "NGEN")
    for _ in range(2):
        killer = partial(sabotage.in_ians, "read", sabotage.die)
        assert run_once(market, files.BEFORE_GATE, killer) == KILLED
    assert verdicts(market.run(files.BEFORE_GATE)) == [("NGEN", "accepted")]


def two_days(market):
    for day in (files.DAY, "2005-11-10"):
        file_trade(market, day)
    market.run(files.BEFORE_GATE)
    return "2005-11-08T16:00"


def test_a_duty_that_kills_the_process_causes_no_restart_loop(market, tmp_path):
    now = two_days(market)
    deadly = partial(sabotage.in_children_too, tmp_path, f"in_allocation({files.DAY!r}, die)")
    assert [run_once(market, now, deadly) for _ in range(3)] == [KILLED, KILLED, 1]
    assert market.names("ATISA*") == ["ATISA_001_NGEN_20051110.CSV"]
    assert "duty_failed" in standing(market)
    market.run(now)
    assert ATISA in market.names("ATISA*")
    assert "duty_failed" not in standing(market)


def _has_ended(command):
    try:
        return not command.read_bytes()
    except OSError:
        return True


def test_a_trial_ends_with_the_daemon_that_started_it(market, tmp_path):
    now, noted = two_days(market), tmp_path / "trial"
    (market.root / f"state/in-hand/allocation-{files.DAY}").write_text("..")
    source = f"in_allocation({files.DAY!r}, lambda: outlive_parent({str(noted)!r}))"
    assert run_once(market, now, partial(sabotage.in_children_too, tmp_path, source)) == KILLED
    command = Path("/proc", noted.read_text(), "cmdline")
    assert wait_until(lambda: _has_ended(command), 10)


@pytest.mark.parametrize("harm", [sabotage.fail, sabotage.panic])
def test_one_days_failure_holds_up_no_other(market, harm):
    now = two_days(market)
    assert run_once(market, now, partial(sabotage.in_allocation, files.DAY, harm)) == 1
    assert market.names("ATISA*") == ["ATISA_001_NGEN_20051110.CSV"]
    assert "duty_failed" in standing(market)
