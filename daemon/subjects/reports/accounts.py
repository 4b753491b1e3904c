"""A party's imbalance and money, added up from the lines of its daily statement."""

from collections import defaultdict
from decimal import Decimal

from formats.reports.figures import Account
from market.calendar.periods import periods
from market.settlement.daily import DailyResult

MAKEUP, SPILL = ("SMC", "UMC"), ("SSP", "USP")


def account(result: DailyResult) -> Account:
    """Add up a party's daily statement by period and by charge."""
    short, spilled, amounts = ([Decimal(0)] * len(periods(result.day)) for _ in range(3))
    by_charge: dict[str, Decimal] = defaultdict(Decimal)
    for line in result.lines:
        by_charge[line.charge] += line.amount
        amounts[line.period - 1] += line.amount
        if line.charge in MAKEUP + SPILL:
            (short if line.charge in MAKEUP else spilled)[line.period - 1] += line.kwh
    estimated = any(line.estimated for line in result.lines)
    return Account(result.party, short, spilled, amounts, dict(by_charge), estimated)
