"""CUTS: where a party's accounts, or its own nominations, get less than was nominated."""

from collections.abc import Iterable
from datetime import date

from formats.columns import WHEN, Column, IssuedTable, Total
from formats.trading.cross_checks import MENTION
from formats.worked import period_end
from market.trading.cuts import Cut

CUTS = IssuedTable(
    about="Each period in which an account gets less than was nominated for it.",
    columns=(
        *WHEN,
        *MENTION,
        Column("nominated_kwh", "integer", "The energy as nominated.", "kWh"),
        Column("allocated_kwh", "integer", "The energy that is left.", "kWh"),
        Column("reason", "string", "The codes of the causes, joined by +."),
    ),
    total=Total("allocated_kwh"),
    no_rows="Nothing is cut any longer.",
)


def cuts_file(day: date, cuts: Iterable[Cut]) -> bytes:
    """A party's CUTS file. With no rows, it says that nothing is cut any longer."""
    rows = ((day, cut.period, period_end(day, cut.period), *cut[1:]) for cut in sorted(cuts))
    return CUTS.content(rows)
