"""SCHEDULE: what the system operator needs at Gate Closure."""

from collections.abc import Iterable
from datetime import date

from formats.worked import WorkedTable, period_cells
from market.exact import rounded
from market.trading.schedule import ScheduleLine


def schedule_table(day: date, lines: Iterable[ScheduleLine]) -> WorkedTable:
    """The day's schedule, a line for each item and period."""
    table = WorkedTable(("trading_day", "period", "period_end", "item", "account", "value", "unit"))
    for period, item, account, figure in lines:
        cells = period_cells(day, period) | {"item": item, "account": account}
        table.add(
            cells | {"value": rounded(figure.value, 3), "unit": figure.unit}, figure, item, account
        )
    return table
