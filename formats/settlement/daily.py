"""DAILY: the daily statement (ISC 19.1)."""

from collections.abc import Iterable

from formats.worked import WorkedTable, period_cells
from market.settlement.daily import DailyResult
from market.working import Figure

HEADINGS = "trading_day,period,period_end,account,charge,kwh,amount_gbp,estimated"


def daily_table(result: DailyResult, figures: Iterable[Figure | None]) -> WorkedTable:
    """A party's day, given the figure of each of its lines."""
    table = WorkedTable(HEADINGS.split(","))
    for (period, account, charge, kwh, amount, estimated), figure in zip(
        result.lines, figures, strict=True
    ):
        cells = period_cells(result.day, period, account=account, charge=charge, kwh=kwh)
        table.add(cells | {"amount_gbp": amount, "estimated": estimated}, figure, account, charge)
    return table
