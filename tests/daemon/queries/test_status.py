"""`tieline status`. Expected times are from AP06 5 and the example's arrivals."""

import json

import pytest

from tests.harness import Market, tieline, wait_until


def status(market, *options):
    result = market.command("status", "--json", *options)
    return result.status, json.loads(result.out)


def ntc(*days):
    rows = (f"{day},{period},100,100,Y\n" for day in days for period in range(1, 49))
    return "trading_day,period,ns_mw,sn_mw,in_service\n" + "".join(rows)


def live(root):
    """With no Southern party, no NTC is ever due."""
    (root / "config").mkdir()
    (root / "inbox").mkdir()
    (root / "config/tieline.toml").write_text('[site]\nname = "[bold]Live\\u001b[2J"\n')
    return Market(root)


@pytest.fixture(scope="module")
def before_the_gate(tmp_path_factory):
    return Market(tmp_path_factory.mktemp("gate")).play("20051026T100000")


def test_the_next_deadlines_go_by_the_simulations_clock(before_the_gate):
    _, shown = status(before_the_gate)
    assert shown["now"] == "2005-10-26T10:00:00+01:00"
    assert shown["deadlines"][:2] == [
        {"name": "ians_gate", "at": "2005-10-26T12:00:00+01:00", "trading_days": ["2005-10-28"]},
        {"name": "allocation", "at": "2005-10-26T16:00:00+01:00", "trading_days": ["2005-10-28"]},
    ]


def test_a_party_whose_file_was_rejected_has_not_filed(before_the_gate):
    _, shown = status(before_the_gate)
    filed = ["NGEN", "NPOW", "NSUP", "NVOL", "SCHP", "STRD"]
    assert shown["days"][0]["ians"] == {"filed": filed, "not_filed": ["SGRN"]}
    assert [(each["sender"], each["codes"]) for each in shown["rejected"]] == [
        ("SGRN", ["checksum"])
    ]
    assert "Not filed: SGRN" in " ".join(before_the_gate.command("status").out.split())


def test_mismatches_are_open_until_the_gate(tmp_path):
    market = Market(tmp_path).play("20051026T100000")
    told = market.rows("MISMATCH_001_STRD_20051028.CSV")
    periods = sorted({int(row["period"]) for row in told if row["counterparty"] == "NPOW"})
    expected = {"northern": "NPOW", "southern": "STRD", "periods": periods}
    assert expected in status(market)[1]["days"][0]["mismatches"]
    market.run("2005-10-26T12:00:01")
    assert status(market)[1]["days"][0]["mismatches"] == []


def test_an_alarm_fails_the_check_until_its_cause_is_gone(tmp_path):
    market = Market(tmp_path)
    market.run("2005-10-25T10:00:01")
    code, shown = status(market)
    assert (code, shown["healthy"]) == (1, False)
    assert [(a["code"], a["trading_day"]) for a in shown["alarms"]] == [
        ("ntc_missing", "2005-10-28")
    ]
    assert shown["days"][0]["ntc_missing"] == list(range(1, 49))
    market.send("ntc.csv", ntc("2005-10-28"), "2005-10-25T10:05:00")
    code, shown = status(market)
    assert (code, shown["alarms"], shown["days"][0]["ntc_missing"]) == (0, [], [])
    assert status(market, "--require-daemon")[0] == 1


def test_days_wait_for_metering_and_then_have_statements(tmp_path):
    market, everyone = Market(tmp_path).play("20051031T103000"), ["NGEN", "NPOW", "NSUP", "NVOL"]
    first = status(market)[1]["settlement"][0]
    assert (first["trading_day"], first["waiting"]) == ("2005-10-28", everyone)
    assert "no metering yet" in market.command("status").out
    market.play(after="20051031T103000")
    _, shown = status(market)
    assert [(d["statements_issued"], d["waiting"]) for d in shown["settlement"]] == [
        (everyone, [])
    ] * 3
    assert shown["issued"][-1]["files"] == ["DAILY_002_NSUP_20051028.CSV"]


def test_a_site_that_has_never_run_is_well_and_is_left_untouched(tmp_path):
    market = live(tmp_path)
    market.drop("[red]x\x1b[2J.csv", "x")
    result = market.command("status")
    assert result.status == 0
    assert "never run" in result.out
    assert "[bold]Live\\x1b[2J" in result.out
    assert "[red]x\\x1b[2J.csv" in result.out
    assert not (tmp_path / "state").exists()


def test_a_folder_that_is_no_site_is_bad_usage(tmp_path):
    assert tieline("status", "--site", tmp_path).status == 2


def test_a_live_daemon_is_missed_once_it_stops_unless_it_is_run_once(tmp_path):
    market, metrics = live(tmp_path), tmp_path / "state/metrics.prom"
    with market.daemon():
        wait_until(metrics.exists)
        assert "\ntieline_up 1.0\n" in metrics.read_text()
        code, shown = status(market)
        assert (code, shown["running"]) == (0, True)
        market.configure("tieline.toml", "nonsense")
        wait_until(lambda: status(market)[0] == 1)
        assert status(market)[1]["alarms"][0]["code"] == "config_invalid"
        market.configure("tieline.toml", "", replacing="nonsense")
        wait_until(lambda: status(market)[0] == 0)
    assert "\ntieline_up 0.0\n" in metrics.read_text()
    assert (status(market)[0], status(market, "--no-require-daemon")[0]) == (1, 0)
    # A decision runs one pass in the daemon's place, but the daemon is still missed.
    assert "bad_receipt" in market.command("reject", 1, "--reason", "Wrong", "--by", "Ops").err
    assert status(market)[0] == 1
    assert market.command("run", "--once").status == 0
    assert status(market)[0] == 0
