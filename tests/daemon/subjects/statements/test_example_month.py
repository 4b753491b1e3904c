"""The example's October, which has generators, trades, estimates and the long day."""

import json
from collections import Counter
from decimal import Decimal

import pytest

from market.exact import pennies
from tests import files
from tests.daemon.subjects.statements.conftest import RATES
from tests.harness import EXAMPLE, Market


@pytest.fixture(scope="module")
def october(tmp_path_factory):
    market = Market(tmp_path_factory.mktemp("october"))
    market.configure("tariffs.toml", RATES)
    market.configure("tieline.toml", "[invoicing]\naccounts_from = 2005-10-01")
    market.play().run("2005-11-21T06:00")
    outage = files.ntc(0, 0, day="2005-10-28", only=[22], in_service="N")
    market.send("outage.csv", outage, "2005-11-30T09:00")
    return market


@pytest.mark.parametrize("party", ["NGEN", "NPOW", "NSUP", "NVOL"])
def test_the_totals_are_those_of_the_expected_daily_files(october, party):
    expected = Counter()
    for day in ("20051028", "20051029"):
        latest = max((EXAMPLE / "expected" / party).glob(f"DAILY_*_{day}.CSV"))
        for line in latest.read_text().splitlines()[1:]:
            *_, account, charge, _, amount, _ = line.split(",")
            expected[account, charge] += Decimal(amount)
    rows = october.rows(f"STATEMENT_001_{party}_200510.CSV")
    stated = {
        (r["account"], r["charge"]): Decimal(r["amount_gbp"]) for r in rows if r["level"] == "month"
    }
    assert {
        key: amount for key, amount in stated.items() if key[1] not in ("SSC", "VAT", "VATP")
    } == expected


def test_a_new_allocation_is_traced_to_its_posting(october):
    (cause,) = (r for r in october.rows("CHANGES_001_NGEN_200510.CSV") if r["level"] == "cause")
    assert cause["cause"].startswith("The allocation for 28 Oct 2005 changed: outage.csv (ntc")


@pytest.mark.parametrize(
    ("name", "column", "words"),
    [
        ("STATEMENT_002_NGEN_200510.CSV", "amount_gbp", ["--period", 22]),
        ("STATEMENT_002_NGEN_200510.CSV", "amount_gbp", ["month"]),
        ("INVOICE_002_NGEN_200510.CSV", "amount", []),
        ("SELFBILL_001_NGEN_200510.CSV", "amount", []),
        ("CHANGES_001_NGEN_200510.CSV", "difference_gbp", []),
        ("USAGE-NS_001_NPOW_200510.CSV", "amount", []),
        ("USAGE-NS_002_NPOW_200510.CSV", "amount", []),
        ("ACCOUNT_002_NGEN_200511.CSV", "amount", []),
    ],
)
def test_each_lines_working_comes_to_its_amount(october, name, column, words):
    rows = october.rows(name)
    explained = json.loads(october.command("explain", name, *words, "--json").out)["lines"]
    assert explained if words else len(explained) == len(rows)
    for each in explained:
        assert pennies(Decimal(each["working"]["value"])) == Decimal(rows[each["line"] - 2][column])
