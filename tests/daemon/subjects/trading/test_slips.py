"""Figures that are plausible to a parser and wrong to a person: in an NTC, or in parties.toml."""

import pytest

from daemon.config.site import Site
from daemon.config.tables import ConfigError
from daemon.engine.catalogue import PARTS, config_of
from tests import files
from tests.firm_market import ALLOCATED, EARLY, FirmMarket
from tests.harness import codes


def test_an_ntc_far_from_the_last_or_the_usual_is_warned_of_and_a_cut_is_not(tmp_path):
    market = FirmMarket(tmp_path).ntc(301)
    market.cut(30).cut(301).cut(120).cut(0).ntc(10, only=[6], in_service="N").cut(3100)
    market.put(files.ntc(4, 301, day="2005-11-10")).moyle_ntc(40).moyle_ntc(400).moyle_ntc(125)
    unusual = ["unusual_value" in codes(ack["warnings"]) for ack in market.run(EARLY)]
    assert [number for number, is_so in enumerate(unusual, 1) if is_so] == [2, 7, 8, 9]
    warning = market.acks()[1]["warnings"][0]
    assert (
        warning["line"],
        "30 MW in period 5 of 9 Nov 2005 replaces 301 MW" in warning["message"],
    ) == (2, True)


def flags(ack):
    return [each["message"] for each in ack["warnings"] if each["code"] == "unusual_value"]


def test_a_date_with_its_month_first_or_the_wrong_year_is_flagged(tmp_path):
    market = FirmMarket(tmp_path)
    slips = ("11/09/2005", "2004-11-09", "2006-11-09")
    for day in (*slips, "09/11/2005", "2005-09-12", "01/12/2005", "2006-06-30"):
        market.put(files.ntc(100, 100, day=day, only=[5]))
    market.put(files.lines("unit,trading_day,period,available_mw", "U1,11/09/2005,5,100"))
    said = [flags(ack) for ack in market.available("U1", 100_000).run(EARLY)]
    assert [number for number, own in enumerate(said, 1) if own] == [1, 2, 3, 8, 9]
    assert "for 11 Sep 2005, but 9 Nov 2005 may have been meant" in said[0][0]
    assert market.command("status", "--json").out.count("may have been meant") == 4


def test_a_cut_to_a_day_long_past_is_flagged_but_not_one_on_the_morning_after(tmp_path):
    market = FirmMarket(tmp_path)
    market.ntc(100).trades(("GENA", "STH", 50000)).at(EARLY)
    market.run(ALLOCATED)
    assert flags(market.cut(80).run("2005-11-10T09:00")[0]) == []
    same, lower = map(flags, market.cut(80).ntc(80, only=[5, 6]).run("2005-12-09T09:00"))
    assert (same, "period 6 of 9 Nov 2005, 30 days ago" in lower[0]) == ([], True)


def test_a_slip_that_has_cut_trades_keeps_its_alarm_when_it_is_only_corrected(tmp_path):
    def is_alarmed():
        return "unusual_value" in market.command("status", "--json").out

    market = FirmMarket(tmp_path)
    market.ntc(301).cut(30).cut(301).trades(("GENA", "STH", 50000)).at(EARLY)
    market.run(ALLOCATED)
    assert not is_alarmed()
    slip = market.cut(3).at(ALLOCATED)["operator"]
    (late,) = market.cut(300).run(ALLOCATED)[0]["warnings"]
    assert f"if receipt {slip} was a slip, withdraw it" in late["message"]
    assert (market.allocated(), is_alarmed()) == ({"GENA": 1500}, True)
    market.withdraw(slip, ALLOCATED)
    assert (market.allocated(), is_alarmed()) == ({"GENA": 50000}, False)


def test_the_demo_has_no_unusual_ntc(demo):
    postings = [ack for ack in demo.acks() if ack["file"] in ("ntc.csv", "ntc cut.csv")]
    assert [codes(ack["warnings"]) - {"late"} for ack in postings] == [set(), set()]


def test_an_ntc_above_the_routes_greatest_is_refused(tmp_path):
    market = FirmMarket(tmp_path)
    market.configure(
        "tieline.toml", "[[rules]]\ngreatest_sn_mw = 330\ngreatest_moyle_export_mw = 80"
    )
    acks = market.ntc(330).cut(331).moyle_ntc(500, 80).moyle_ntc(400, 81).run(EARLY)
    assert [codes(ack["reasons"]) for ack in acks] == [set(), {"above_greatest_ntc"}] * 2


@pytest.mark.parametrize(
    ("file", "text", "replacing", "said"),
    [
        (
            "parties.toml",
            "= 97",
            "= 0.97",
            r"line 51: units.GT1.works_adjustment: 97 .*0.97 for 97%",
        ),
        ("parties.toml", "= 7.2", "= 0.0072", "heat_rate: 7.2 is not from 0 to 0.036 GJ/kWh"),
        ("parties.toml", "[[units.GT2.changes]]\nheat_rate = 9.1", None, "changes.1.heat_rate"),
        ("parties.toml", "[[units.GT2.changes]]\ncapacity_mw = 20", None, "above `capacity_mw`"),
        ("parties.toml", "mw = 35000", "mw = 35", "entitlements.2.mw: .* MW"),
        ("tieline.toml", "[[rules]]\nmoyle_losses = 0.226", None, "rules.1.moyle_losses"),
        ("tieline.toml", "[[rules]]\nmoyle_summer_months = [4, 13]", None, "13 is not"),
    ],
)
def test_a_number_out_of_range_loads_but_is_never_adopted(market, file, text, replacing, said):
    market.configure(file, text, replacing=replacing)
    config = config_of(Site(market.root))
    with pytest.raises(ConfigError, match=said):
        config.check(PARTS)
