"""Real periods, against what Elexon published for them."""

import csv
import random
from datetime import date
from fractions import Fraction

import pytest

from formats.balancing import stack
from formats.limits import Limits
from formats.tables.opener import open_sheets
from market.balancing.price.system_prices import PriceInputs, system_prices
from market.balancing.rules import BalancingRules
from market.exact import rounded
from market.faults import Findings
from tests.market.balancing.making import figure

PERIODS = [("2015-05-13", 14), *(("2021-04-01", period) for period in range(2, 25))]
STAGES = {
    "dmat_volume": "after_de_minimis",
    "arbitrage_volume": "after_arbitrage",
    "niv_volume": "after_niv",
    "par_volume": "after_par",
}
# Elexon works from volumes with more decimals than the four that it prints, so its last digit
# can differ by one. Its own rows for this period add up to 0.0001 MWh less than its NIV.
LAST_DIGIT = Fraction(1, 100_000)
NIV_ROUNDING = {("2021-04-01", 18): Fraction(1, 10_000)}


def rows(path):
    with path.open(newline="") as stream:
        return list(csv.DictReader(stream))


@pytest.mark.parametrize(("day", "period"), PERIODS)
def test_every_row_at_every_stage_in_any_order(shared, day, period):
    folder = shared / "data" / "elexon"
    path = folder / f"stack_{day}_{period:02}.csv"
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
