"""CROSSCHECK: the energy that others' forms put on a party's account (ISC 4.4)."""

from collections.abc import Sequence
from datetime import date

from formats.columns import WHEN, Column, IssuedTable, Total
from market.calendar.periods import periods
from market.trading.cross_checks import Mention

# The columns that say whose form put energy on which account.
MENTION = (
    Column("filed_by", "string", "The id of the party whose form it is."),
    Column("route", "string", "local, despatch, or a link and direction such as moyle_import."),
    Column("account", "string", "The supplier or unit, or (transit) or (unassigned)."),
)
CROSSCHECK = IssuedTable(
    about="The energy that other parties' forms put on a party's account or on its units.",
    columns=(*WHEN, *MENTION, Column("kwh", "integer", "The energy as nominated.", "kWh")),
    total=Total("kwh"),
    no_rows="No other party's form names the party any longer.",
)


def cross_check_file(day: date, mentions: Sequence[Mention]) -> bytes:
    """A party's CROSSCHECK file, with a row for each mention and period."""
    rows = (
        (day, period.number, period.end_label, filed_by, route, account, kwh[period.number - 1])
        for period in periods(day)
        for filed_by, route, account, kwh in mentions
    )
    return CROSSCHECK.content(rows)
