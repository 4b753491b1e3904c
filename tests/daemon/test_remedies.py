"""A setting of the wrong shape is told what to write, in the terms of its file."""

import ast

import pytest

from daemon.config.remedies import PATTERNS
from tests.harness import ROOT


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[holidays.ireland]\nadd = 2030-12-27", "add: it is 2030-12-27. Write a list in square"),
        ("[holidays.ireland]\nadd = ['27/12/2030']", "Write a day as year-month-day"),
        ("[outbox]\nmanifests = 'please'", "Write true or false, without quotes."),
        ("[outbox]\nmanifests = True", "write true and false in lower case."),
        ("[outbox]\n[outbox]", "This table is given twice."),
        ("[[outbox]]", "outbox: it is a list. Write a table"),
        ("[limits]\nrows = 1.5", "limits.rows: it is 1.5. Write a whole number"),
        ("[[rules]]\ngate_days = 'working'", 'Write "business" or "calendar".'),
        ("[[rules]]\nmakeup_tolerance = '10%'", "Write a number with no unit"),
        ("[[rules]]\nians_gate_time = 'noon'", "Write a time of day, such as 12:00:00."),
        ("[[rules]]\nfrom = 01/04/2006", "A day is 2006-04-01"),
    ],
)
def test_a_wrong_shape_is_told_the_right_one(market, text, said):
    market.configure("tieline.toml", text)
    result = market.command("status")
    assert result.status == 2
    assert result.err.startswith("tieline: config/tieline.toml")
    assert said in result.err


def test_every_pattern_that_a_setting_must_match_has_words():
    sources = (path.read_text() for path in (ROOT / "daemon").rglob("*.py"))
    trees = (ast.parse(text) for text in sources if "StringConstraints(" in text)
    keywords = (node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.keyword))
    assert {each.value.value for each in keywords if each.arg == "pattern"} == set(PATTERNS)
