"""SCHEDULE: what the system operator needs at Gate Closure."""

from collections.abc import Iterable
from datetime import date

from formats.columns import PERIOD, PERIOD_END, TRADING_DAY, Column, IssuedTable
from formats.worked import WorkedTable, period_cells
from market.exact import rounded
from market.trading.schedule import ScheduleLine

SCHEDULE = IssuedTable(
    about="The day's bids, despatch levels, demand estimates and net flows at Gate Closure.",
    columns=(
        TRADING_DAY,
        *(each.blank_when("for a bid, which holds all day") for each in (PERIOD, PERIOD_END)),
        Column(
            "item",
            "string",
            "start_up_price, fixed_price, incremental_price, unit_nomination, despatch_level, "
            "demand_estimate or net_import.",
        ),
        Column("account", "string", "The unit, supplier or interconnector."),
        Column("value", "number", "The item's value.", "as in unit"),
        Column("unit", "string", "The value's unit, such as MW, kWh or £/hour."),
    ),
)


def schedule_table(day: date, lines: Iterable[ScheduleLine]) -> WorkedTable:
    """The day's schedule, a line for each item and period."""
    table = WorkedTable(SCHEDULE.headings)
    for period, item, account, figure in lines:
        cells = period_cells(day, period) | {"item": item, "account": account}
        table.add(
            cells | {"value": rounded(figure.value, 3), "unit": figure.unit}, figure, item, account
        )
    return table
