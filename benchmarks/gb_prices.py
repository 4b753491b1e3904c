"""Time a year of GB imbalance prices: `uv run python benchmarks/gb_prices.py`.

Each of the 17,520 periods has its own invented stack of 30 to 140 actions, the range of Elexon's
published ones. Making a stack is not timed. Pricing it and listing every action's volumes are.
"""

import random
import time
from datetime import date
from decimal import Decimal
from fractions import Fraction

from market.balancing.actions import Action, Side
from market.balancing.price.system_prices import PriceInputs, system_prices
from market.balancing.rules import BalancingRules
from market.balancing.settlement_day import period_numbers
from market.calendar.periods import days
from market.working import given

YEARS = {2014: "two prices, PAR 500", 2021: "one price, PAR 1"}


def invented_stack(chance: random.Random) -> list[Action]:
    """One period's actions."""
    actions = []
    for number in range(chance.randint(30, 140)):
        side, unit, pair = chance.choice(list(Side)), chance.randrange(25), chance.randint(1, 2)
        sign, usual = (1, 75) if side is Side.OFFER else (-1, 20)
        accepted = chance.random() > 0.15
        # A pair has one price, whichever Acceptance takes from it.
        spread = (unit * 7919 + pair * 613) % 7000 if accepted else chance.randrange(7000)
        actions.append(
            Action(
                side=side,
                id=f"UNIT-{unit}" if accepted else str(number),
                volume=Fraction(sign * int(chance.expovariate(1 / 400_000) + 1), 10_000),
                price=usual + Decimal(spread - 3500) / 100,
                acceptance=number if accepted else None,
                pair=sign * pair if accepted else None,
                cadl_flag=chance.random() < 0.1,
                so_flag=chance.random() < 0.35,
                loss_multiplier=Decimal(9_800_000 + unit * 7_001) / 10_000_000,
            )
        )
    return actions


def price_year(year: int) -> str:
    """Price every period of a year, and say what that cost."""
    chance = random.Random(year)
    inputs = PriceInputs(market_price=given("Market Price", 45, "£/MWh"))
    periods = actions = 0
    seconds = processor_seconds = 0.0
    for day in days(date(year, 1, 1), date(year, 12, 31)):
        stacks = [invented_stack(chance) for _ in period_numbers(day)]
        started, processor_started = time.perf_counter(), time.process_time()
        rules = BalancingRules().in_force(day)
        for stack in stacks:
            actions += len(system_prices(stack, inputs, rules).stack.tagged())
        seconds += time.perf_counter() - started
        processor_seconds += time.process_time() - processor_started
        periods += len(stacks)
    return (
        f"{periods:,} periods, {actions:,} actions, "
        f"{seconds:.1f} s ({processor_seconds:.1f} s of processor time)"
    )


if __name__ == "__main__":
    for year, rules in YEARS.items():
        print(f"{year} ({rules}): {price_year(year)}")
