"""Alarms, as `tieline status` shows them, clear themselves when their cause is gone."""

import json
from types import SimpleNamespace
from unittest import mock

from tests import files

ROW = "D1,1,NGEN,STRD,10,0,"


def standing(market, code):
    """The parties for which it stands on the day under test, or on no day."""
    alarms = json.loads(market.command("status", "--json").out)["alarms"]
    found = (each for each in alarms if each["trading_day"] in (files.DAY, None))
    return [each["party"] for each in found if each["code"] == code]


def test_a_missing_ians_clears_when_the_late_one_has_consent(market):
    market.send(*files.ians("NGEN", ROW), files.BEFORE_GATE, "NGEN")
    late = market.send(*files.ians("STRD", ROW), "2005-11-07T12:05", "STRD")
    assert standing(market, "ians_missing") == ["STRD"]
    market.command("accept-late", late["receipt"], "--reason", "Link down", "--by", "Desk")
    assert standing(market, "ians_missing") == []


def test_a_missing_nomination_clears_when_its_day_has_ended(market):
    form = files.unit_nomination("NGEN", "GT1", "NSUP", {1: "5,5"})
    market.send("gt1.csv", form, files.BEFORE_CLOSURE, "NGEN")
    market.run(files.AT_CLOSURE)
    assert standing(market, "nomination_missing") == ["NPOW"]
    market.run(files.AFTER_DAY)
    assert standing(market, "nomination_missing") == []


def test_a_folder_in_an_inbox_clears_when_it_is_removed(market):
    (folder := market.root / "inbox/NGEN/old").mkdir(parents=True)
    market.run(files.BEFORE_GATE)
    assert standing(market, "inbox_subfolder") == [None]
    folder.rmdir()
    market.run(files.BEFORE_GATE)
    assert standing(market, "inbox_subfolder") == []


def test_a_full_disk_fails_the_check_though_the_daemon_could_store_no_alarm(demo):
    with mock.patch("shutil.disk_usage", return_value=SimpleNamespace(free=4096)):
        assert (standing(demo, "disk_full"), demo.command("status").status) == ([None], 1)
    assert demo.command("status").status == 0
