"""DAILY: the daily statement (ISC 19.1)."""

from collections.abc import Iterable

from formats.columns import ESTIMATED, WHEN, Column, IssuedTable, Total
from formats.worked import WorkedTable, period_cells
from market.settlement.daily import DailyResult
from market.working import Figure

DAILY = IssuedTable(
    about="A party's daily statement, with a row for each charge whose energy is not zero.",
    columns=(
        *WHEN,
        Column("account", "string", "The supplier, or the unit."),
        Column("charge", "string", "SSP, SMC, SEP, UNDP, USP or UMC."),
        Column("kwh", "number", "The size of the error, or of the change in despatch.", "kWh"),
        Column("amount_gbp", "number", "Positive when it is owed to NIE.", "GBP"),
        ESTIMATED,
    ),
    total=Total("amount_gbp"),
    no_rows="The party has no charge for the day.",
)


def daily_table(result: DailyResult, figures: Iterable[Figure | None]) -> WorkedTable:
    """A party's day, given the figure of each of its lines."""
    table = WorkedTable(DAILY.headings)
    for (period, account, charge, kwh, amount, estimated), figure in zip(
        result.lines, figures, strict=True
    ):
        cells = period_cells(result.day, period, account=account, charge=charge, kwh=kwh)
        table.add(cells | {"amount_gbp": amount, "estimated": estimated}, figure, account, charge)
    return table
