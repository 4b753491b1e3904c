"""CUTS: where a party's accounts, or its own nominations, get less than was nominated."""

from collections.abc import Iterable
from datetime import date

from formats.output import csv_bytes
from formats.worked import period_end
from market.trading.cuts import Cut

HEADINGS = "trading_day,period,period_end,filed_by,route,account,nominated_kwh,allocated_kwh,reason"


def cuts_file(day: date, cuts: Iterable[Cut]) -> bytes:
    """A party's CUTS file. With no rows, it says that nothing is cut any longer."""
    rows = ((day, cut.period, period_end(day, cut.period), *cut[1:]) for cut in sorted(cuts))
    return csv_bytes([HEADINGS.split(","), *rows])
