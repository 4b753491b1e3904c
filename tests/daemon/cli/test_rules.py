"""`tieline rules`."""

import json
from dataclasses import fields
from decimal import Decimal

from daemon.engine.catalogue import RULE_SETS
from market.calendar.timetable import TimetableRules
from tests.harness import tieline


def rule(result, name):
    return next(each for each in json.loads(result.out) if each["name"] == name)


def test_a_rule_has_the_value_of_its_day_and_its_clause():
    """Version 4.0 of the Code cut the summer spill price from 1.5p to 1p on 1 April 2004."""
    before, after = (
        rule(tieline("rules", day, "--json"), "spill_summer_within")
        for day in ("2004-03-31", "2004-04-01")
    )
    assert (before["value"], after["value"], after["since"]) == ("1.5", "1.0", "2004-04-01")
    assert after["clause"].startswith("ISC 13.4")


def test_a_sites_own_rule_is_marked(market):
    market.configure("tieline.toml", "[[rules]]\nfrom = 2006-04-01\nmakeup_tolerance = 0.10")
    shown = market.command("rules", "2006-04-01", "makeup_tolerance").out
    assert shown.startswith("makeup_tolerance = 0.10")
    assert "this site's own from 1 Apr 2006" in shown
    assert not rule(market.command("rules", "2006-03-31", "--json"), "makeup_tolerance")["is_own"]


def test_every_number_has_a_plausible_range(market):
    settings = (market.root / "config/tieline.toml").read_text()
    numbers = [
        f.name
        for rules in (TimetableRules, *RULE_SETS)
        for f in fields(rules)
        if f.metadata and type(f.default_factory()) in (int, Decimal)
    ]
    unbounded = []
    for name in numbers:
        (market.root / "config/tieline.toml").write_text(
            f"{settings}\n[[rules]]\n{name} = {10**12}"
        )
        unbounded += [name] * (market.command("status").status != 2)
    assert (len(numbers) > 50, unbounded) == (True, [])
