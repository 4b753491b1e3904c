"""Real periods, against what Elexon published for them."""

import csv
import random
import re
from datetime import date
from fractions import Fraction

import pytest

from formats.balancing import stack
from formats.limits import Limits
from formats.tables.opener import open_sheets
from market.balancing.actions import Side
from market.balancing.charges.bm_unit import bm_unit_cashflow
from market.balancing.price.reporting import reported_volumes
from market.balancing.price.system_prices import PriceInputs, system_prices
from market.balancing.rules import BalancingRules
from market.exact import rounded
from market.faults import Findings
from tests.market.balancing.making import figure
from tests.market.balancing.test_charges import period as unit_period

PERIODS = [("2015-05-13", 14), *(("2021-04-01", period) for period in range(2, 49))]
PERIODS.append(("2021-04-02", 1))
STAGES = {
    "dmat_volume": "after_de_minimis",
    "arbitrage_volume": "after_arbitrage",
    "niv_volume": "after_niv",
    "par_volume": "after_par",
}
# Elexon works from volumes with more decimals than the four that it prints, so its last digit
# can differ by one. Its own rows for these periods add up to 0.0001 MWh less than its NIV.
LAST_DIGIT = Fraction(1, 100_000)
NIV_ROUNDING = {("2021-04-01", period): Fraction(1, 10_000) for period in (18, 27, 36, 37, 42)}


def rows(path):
    with path.open(newline="") as stream:
        return list(csv.DictReader(stream))


@pytest.mark.parametrize(("day", "period"), PERIODS)
def test_every_row_at_every_stage_in_any_order(shared, day, period):
    [path] = (shared / "data").glob(f"**/elexon/stack_{day}_{period:02}.csv")
    folder = path.parent
    [published] = [
        row
        for row in rows(folder / "prices.csv")
        if (row["date"], row["period"]) == (day, str(period))
    ]
    findings = Findings()
    [sheet] = open_sheets(path, path.name, Limits(), findings)
    paired = list(zip(stack.read(sheet, findings), rows(path), strict=True))
    assert findings == Findings()
    market_price = figure(published["market_price"]) if published["market_price"] else None
    for seed in range(3):
        result = system_prices(
            [row.action for row, _ in paired],
            PriceInputs(market_price=market_price),
            BalancingRules().in_force(date.fromisoformat(day)),
        )
        assert rounded(result.buy.value, 5) == Fraction(published["sbp"])
        assert rounded(result.sell.value, 5) == Fraction(published["ssp"])
        assert result.niv.value + NIV_ROUNDING.get((day, period), 0) == Fraction(published["niv"])
        replacement = result.stack.replacement_price
        assert (replacement and replacement.value) == (
            Fraction(published["replacement_price"]) if published["replacement_price"] else None
        )
        for tagged, (_, row) in zip(result.stack.tagged(), paired, strict=True):
            for column, stage in STAGES.items():
                assert abs(getattr(tagged, stage) - Fraction(row[column])) < LAST_DIGIT, row
            assert tagged.repriced == (row["repriced"] == "true"), row
            # Elexon shows a flagged action that lost its price, and got no other, at zero.
            if Fraction(row["original_price"]) and not tagged.repriced:
                assert tagged.second_stage_flagged == (not Fraction(row["final_price"])), row
        random.Random(seed).shuffle(paired)


def test_volumes_cashflows_and_tagged_volumes_are_those_of_elexons_messages(shared):
    path = shared / "data" / "elexon" / "stack_2015-05-13_14.csv"
    [sheet] = open_sheets(path, path.name, Limits(), Findings())
    actions = [row.action for row in stack.read(sheet, Findings())]
    rules = BalancingRules().in_force(date(2015, 5, 13))
    tagged = system_prices(actions, PriceInputs(), rules).stack.tagged()
    text = (shared / "data" / "bmrs" / "tib_2015-05-13_results.txt").read_text()
    messages = re.findall(r"BMRA\.BM\.(\S+)\.(BOAV|EBOCF|DISPTAV)\.\S+ message=\{(.*)\}", text)
    assert len(messages) == 54 + 36 + 34
    for unit, kind, body in messages:
        said = dict(field.split("=") for field in body.split(","))
        # The stack shows the multiplier of deliveries. Elexon took Cruachan for offtaking.
        multiplier = "1.01076" if unit.startswith("T_CRUA") else "0.99068"
        for side, names in ((Side.OFFER, "OV P1 P2 P3 OC"), (Side.BID, "BV P4 P5 P6 BC")):
            own = [
                each
                for each in tagged
                if (each.action.id, each.action.pair) == (unit, int(said["NN"]))
                and each.action.side is side
                and each.action.acceptance == int(said.get("NK", each.action.acceptance))
            ]
            paid = unit_period(mwh=0, multiplier=multiplier, actions=[e.action for e in own])
            ours = (*reported_volumes(own), bm_unit_cashflow(paid).value)
            for name, value in zip(names.split(), ours, strict=True):
                # The stack's volumes have four decimals, and the messages seven digits.
                tolerance = Fraction(1, 100) if kind == "EBOCF" else Fraction(2, 10_000)
                assert abs(value - Fraction(said.get(name, value))) < tolerance, (unit, kind, name)
