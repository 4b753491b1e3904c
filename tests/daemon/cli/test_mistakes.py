"""A newcomer's first steps, and the usual slips."""

import json
from datetime import datetime
from unittest import mock

import pytest

from daemon.cli.options import site_config
from tests.harness import codes, tieline

NOW = "2005-11-01T09:00"


@pytest.mark.parametrize(
    ("now", "first_day"),
    [
        # A Monday. Thursday's NTC is due at 10:00, three Business Days before.
        ("2005-11-07T09:59Z", "2005-11-10"),
        ("2005-11-07T10:00Z", "2005-11-11"),
        # A Friday afternoon. Monday's posting is the next.
        ("2005-11-11T15:00Z", "2005-11-17"),
    ],
)
def test_a_new_site_begins_with_a_day_whose_deadlines_are_to_come(tmp_path, now, first_day):
    with mock.patch("daemon.actions.new_site.datetime") as clock:
        clock.now.return_value = datetime.fromisoformat(now)
        assert f"--day {first_day}" in tieline("init", tmp_path).out
    assert str(site_config(tmp_path).site.first_trading_day) == first_day


def test_a_new_site_has_no_alarms(tmp_path):
    tieline("init", tmp_path)
    tieline("run", "--once", "--site", tmp_path)
    assert json.loads(tieline("status", "--json", "--site", tmp_path).out)["alarms"] == []


def test_status_names_what_would_stop_the_daemon_from_starting(market):
    market.configure("meters.csv", "M9,supply,NOBODY,33,,2005-10-01,")
    result = market.command("status")
    assert result.status == 2
    assert "config/meters.csv, line" in result.err


def test_a_decision_that_failed_does_not_take_effect_later(market):
    market.configure("tieline.toml", "[limit]")
    assert market.command("reject", 1, "--reason", "Constraint").status == 2
    assert list((market.root / "inbox").iterdir()) == []


def test_the_gate_and_the_allocation_may_be_moved_in_separate_tables(market):
    market.configure("tieline.toml", "[[rules]]\nians_gate_time = 17:00:00")
    market.configure("tieline.toml", "[[rules]]\nallocation_time = 17:00:00")
    assert market.command("run", "--once", "--now", NOW).status == 0


@pytest.mark.parametrize(("days", "warned"), [([27], True), ([27, 28], False)])
def test_readings_that_will_never_be_settled_say_so(market, days, warned):
    rows = "".join(f"81000000101,2005-10-{day},1,5\n" for day in days)
    ack = market.send("readings.csv", f"meter_id,trading_day,period,kwh\n{rows}", NOW)
    assert ack["status"] == "accepted"
    assert ("before_first_day" in codes(ack["warnings"])) == warned


def test_a_blank_templates_fault_is_said_once(market):
    path = market.root / "ntc.csv"
    market.command("template", "ntc", "--day", "2005-11-09", "-o", path)
    assert market.command("check", path).out.splitlines()[1:] == [
        "  fault [missing_value] lines 2-49: ns_mw is empty."
    ]


def test_a_missing_folder_is_named_in_plain_words(tmp_path):
    path = tmp_path / "none/ntc.csv"
    result = tieline("template", "ntc", "--day", "2005-11-09", "-o", path)
    assert (result.status, result.err) == (2, f"tieline: {path}: No such file or directory.\n")


@pytest.mark.parametrize(
    "command", [["receipts"], ["report"], ["template", "ians", "--day", "2005-11-09"]]
)
def test_a_misspelt_party_is_an_error(market, command):
    result = market.command(*command, "--party", "NGNE")
    assert result.status == 2
    assert "No party is registered as 'NGNE'" in result.err


def test_explain_outside_a_site_says_so(tmp_path):
    assert "is not a site" in tieline("explain", "X.CSV", "--site", tmp_path).err


def test_a_folder_within_a_site_points_to_the_site(market):
    assert f"use --site {market.root}\n" in tieline("status", "--site", market.root / "config").err


def test_ctrl_c_while_a_command_loads_is_quiet():
    with mock.patch("daemon.cli.app.import_module", side_effect=KeyboardInterrupt):
        assert tieline("status") == (130, "", "")


@pytest.mark.parametrize("command", ["demo", "report", "explain", "compare", "run"])
def test_help_is_plain(command):
    result = tieline(command, "-h")
    assert result.status == 0
    assert [noise for noise in ("[[", "<bool>", "│") if noise in result.out] == []
