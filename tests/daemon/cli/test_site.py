"""init, timetable, and errors in the configuration."""

import json
from dataclasses import fields
from datetime import date

import pytest

from daemon.config.config import Config, config_files
from daemon.config.site import Site
from daemon.engine.catalogue import PARTS, RULE_SETS
from tests.harness import ROOT, tieline


def test_a_new_site_runs_and_is_never_overwritten(tmp_path):
    assert tieline("init", tmp_path).status == 0
    assert tieline("run", "--once", "--site", tmp_path).status == 0
    assert (tmp_path / "inbox/NGEN").is_dir()
    assert tieline("init", tmp_path).status == 2
    assert tieline("run", "--once", "--now", "2005-01-01T00:00", "--site", tmp_path).status == 2


def test_the_repository_is_itself_a_site():
    config = Config(config_files(Site(ROOT)), RULE_SETS)
    config.check(PARTS)
    assert "NGEN" in config.register.parties


def test_the_timetable_needs_no_site(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = json.loads(tieline("timetable", "2005-10-29", "--json").out)
    assert found["periods"] == 50
    assert [found[key] for key in ("ntc_posting", "ians_gate", "allocation", "gate_closure")] == [
        "2005-10-26T10:00:00+01:00",
        "2005-10-27T12:00:00+01:00",
        "2005-10-27T16:00:00+01:00",
        "2005-10-28T11:00:00+01:00",
    ]
    assert tieline("timetable", "2005-02-30").status == 2


def test_the_timetable_follows_the_sites_settings(market):
    market.configure("tieline.toml", '[[rules]]\ngate_days = "calendar"\nians_gate_time = 13:00:00')
    found = json.loads(market.command("timetable", "2005-11-14", "--json").out)
    assert found["ians_gate"] == "2005-11-12T13:00:00+00:00"


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("tieline.toml", "mode =", "mood =", "tieline.toml, line 3: site.mood: there is no such"),
        ("tieline.toml", "mode =", "mood =", "no such setting. Did you mean `mode`?"),
        ("tieline.toml", None, "[site.zzz]", "site.zzz: there is no such setting.\n"),
        ("tieline.toml", '"simulation"', "simulation", "toml, line 3: this is not valid TOML."),
        (
            "tieline.toml",
            None,
            "[[rules]]\nians_gate_time = 17:00:00",
            "line 7: rules.1.ians_gate_time: `allocation_time` (16:00:00) cannot be before",
        ),
        (
            "tieline.toml",
            None,
            "[[rules]]\nfrom = 2006-01-01\nallocation_time = 11:00:00",
            "line 8: rules.1.allocation_time",
        ),
        ("parties.toml", "heat_rate", "heatrate", "Did you mean `heat_rate`?"),
        ("parties.toml", "mw = 35", "mw = 35\nform = 2005-01-01", "Did you mean `from`?"),
        ("tariffs.toml", "months", "month", "Did you mean `months`?"),
        ("tieline.toml", None, "[limit]", "line 6: limit: there is no such setting. Did you mean"),
        (
            "tieline.toml",
            None,
            "[limits]\nrowz = 1",
            "line 7: limits.rowz: there is no such setting",
        ),
        (
            "tieline.toml",
            None,
            "[[rules]]\nmakeup_tolerence = 1",
            "Did you mean `makeup_tolerance`",
        ),
        ("tieline.toml", None, "[[rules]]\nmakeup_tolerance = -1", "line 7: rules.1.makeup_tol"),
        ("tieline.toml", None, "[[rules]]\nmoyle_losses = 1", "line 7: rules.1.moyle_losses"),
        ("parties.toml", 'owner = "NPOW"', 'owner = "NSUP"', "line 57: units.GT2.owner"),
        ("parties.toml", "mw = 35", "mw = -35", "line 74: entitlements.2.mw"),
        ("parties.toml", '"GT1"', '"GT7"', "line 6: parties.NGEN.exports_from"),
        ("parties.toml", "[parties.STRD]", '[parties."../x"]', "parties.../x"),
        ("parties.toml", "Boyne Green", "Lagan Supply", "already names parties.NSUP"),
        ("tariffs.toml", '"16:00"', '"4pm"', "line 5: unit_rates.1.bands.1.start"),
    ],
)
def test_an_error_names_the_file_key_and_line(market, name, old, new, expected):
    market.configure(name, new, replacing=old)
    result = market.command("run", "--once", "--now", "2005-11-01T00:00")
    assert result.status == 2
    assert expected in result.err


def test_a_units_standing_data_can_change_from_a_date(market):
    market.configure("parties.toml", "[[units.GT1.changes]]\nfrom = 2005-11-09\nheat_rate = 0.008")
    register = Config(config_files(Site(market.root)), RULE_SETS).register
    rates = [str(register.units_of("NGEN", date(2005, 11, day))[0].heat_rate) for day in (8, 9)]
    assert rates == ["0.0072", "0.008"]


def test_no_two_provisions_share_a_name():
    names = [each.name for rules in RULE_SETS for each in fields(rules) if each.metadata]
    assert len(names) == len(set(names))
