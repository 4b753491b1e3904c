"""`tieline compare`."""

import json

import pytest

from tests.files import lines


@pytest.fixture
def site(november_as_issued):
    """Whatever a test asks, nothing may be issued."""
    before = november_as_issued.outbox()
    yield november_as_issued
    assert november_as_issued.outbox() == before


def compared(site, *arguments):
    status, out, err = site.command("compare", *arguments, "--json")
    assert status in (0, 1), err
    return status, json.loads(out)


def gains(site, *arguments):
    _, found = compared(site, *arguments)
    return {each["party"]: each["gain_gbp"] for each in found["parties"]} | {
        "NIE": found["nie_gain_gbp"]
    }


def test_who_gains_under_the_other_version(site):
    # v3.0 pays 1.2p and not 0.8p for 3,060 kWh of spill, and charges 0.3p and not 0.5p on 30,600.
    assert gains(site, "--rules", "v3.0") == {"NSUP": "61.20", "NVOL": "12.24", "NIE": "-73.44"}
    assert gains(site, "--rules", "v4.0", "--against", "v3.0")["NIE"] == "73.44"
    assert gains(site, "--rules", "v3.0", "--from", "2005-11-30")["NSUP"] == "20.40"
    assert compared(site, "--rules", "v4.0")[0] == 0
    shown = " ".join(site.command("compare", "--rules", "v3.0").out.split())
    assert "System Charges 153.00 91.80 +61.20" in shown


def test_a_charge_that_one_side_has_no_rate_for_does_not_pass_for_a_gain(site, tmp_path):
    tariffs = (site.root / "config/tariffs.toml").read_text()
    general = "sss_pence_per_kwh = 0.1"
    by_class = tariffs.replace(general, f'customer_class = "domestic"\n{general}')
    (tmp_path / "tariffs.toml").write_text(by_class)
    shown = site.command("compare", "--config", tmp_path, "--against", "v4.0", "--rules", "v3.0")
    assert "leaves out System Charges on industrial demand" in " ".join(shown.out.split())
    assert compared(site, "--rules", "v3.0")[1]["notes"] == []


def test_other_rates_reach_the_monthly_charges_of_whole_months(site, tmp_path):
    tariffs = (site.root / "config/tariffs.toml").read_text()
    other = tariffs.replace("per_kwh = 4", "per_kwh = 3").replace("month = 100", "month = 130")
    (tmp_path / "tariffs.toml").write_text(other)
    assert gains(site, "--config", tmp_path) == {
        "NSUP": "276.00",
        "NVOL": "-30.00",
        "NIE": "-246.00",
    }
    part = gains(site, "--config", tmp_path / "tariffs.toml", "--to", "2005-11-29")
    assert part == {"NSUP": "204.00", "NVOL": "0.00", "NIE": "-204.00"}


@pytest.mark.parametrize(
    "pattern", ["NSUP/STATEMENT*.CSV", "NVOL/STATEMENT*.XLSX", "NSUP/DAILY*20051129.CSV"]
)
def test_our_own_files_agree(site, pattern):
    status, found = compared(site, *site.outbox(pattern))
    assert (status, found["status"], found["warnings"]) == (0, "agrees", [])


def test_a_wrong_a_missing_and_an_extra_line_are_each_found(site, tmp_path):
    (statement,) = site.outbox("NSUP/STATEMENT*.CSV")
    rows = statement.read_text().splitlines()
    rows[1] = rows[1].replace("408.00", "408.01")
    rows = [row.replace("SAC", "SFP") for row in rows]
    (tmp_path / "theirs.csv").write_text(lines(*rows))
    status, found = compared(site, tmp_path / "theirs.csv")
    listed = [(e["line"], e["charge"], e["difference_gbp"]) for e in found["differences"]]
    assert (status, listed) == (
        1,
        [(2, "SMC", "0.01"), (None, "SAC", "-100.00"), (16, "SFP", "100.00")],
    )


def test_a_statement_typed_into_the_template(site, tmp_path):
    asked = ("received-statement", "--party", "NSUP", "--day", "2005-11-28", "--output", "-")
    headings = site.command("template", *asked).out.splitlines()[0]
    rows = ("28/11/2005,,Lagan Supply,smc,£408,10200", "29/11/2005,,nsup,SMC,408.00,10201")
    (tmp_path / "typed.csv").write_text(lines(headings, *rows))
    (difference,) = compared(site, tmp_path / "typed.csv")[1]["differences"]
    assert (difference["theirs"]["kwh"], difference["ours"]["kwh"]) == ("10201", "10200.000")


@pytest.mark.parametrize(
    ("rows", "status", "cause"),
    [
        (["2005-11-28,21,NSUP,SMC,lots"], 1, "theirs.csv, line 2: amount_gbp is 'lots'"),
        (["2005-11-28,21,NSUP,SMC,1", "2005-11-28,21,nsup,SMC,1"], 1, "line 3: This row repeats"),
        (["2005-11-28,21,NSUP,SSC,1", "2005-12-01,21,NSUP,SSC,1"], 1, "Keep one month"),
        ([",,NSUP,SAC,100"], 1, "No row has a trading_day"),
        (["2005-11-28,21,NOPE,SMC,1"], 2, "--party"),
        (["2005-11-01,21,NSUP,SMC,1"], 2, "does not settle NSUP for 1 Nov 2005"),
        (["2005-12-05,21,NSUP,SMC,1"], 2, "has not ended"),
    ],
)
def test_a_statement_that_cannot_be_checked_says_why(site, tmp_path, rows, status, cause):
    path = tmp_path / "theirs.csv"
    path.write_text(lines("trading_day,period,account,charge,amount_gbp", *rows))
    result = site.command("compare", path)
    assert result.status == status
    assert cause in result.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "Give either"),
        ([__file__, "--rules", "v3.0"], "Give either"),
        (["--rules", "v3.0", "--from", "2006-01-01"], "No Trading Day"),
        (["--config", __file__], "one of these names"),
    ],
)
def test_bad_usage(site, arguments, cause):
    result = site.command("compare", *arguments)
    assert result.status == 2
    assert cause in result.err
