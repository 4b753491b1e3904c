"""CROSSCHECK: the energy that others' forms put on a party's account (ISC 4.4)."""

from collections.abc import Sequence
from datetime import date

from formats.output import csv_bytes
from market.calendar.periods import periods
from market.trading.cross_checks import Mention

HEADINGS = ("trading_day", "period", "period_end", "filed_by", "route", "account", "kwh")


def cross_check_file(day: date, mentions: Sequence[Mention]) -> bytes:
    """A party's CROSSCHECK file, with a row for each mention and period."""
    rows = (
        (day, period.number, period.end_label, filed_by, route, account, kwh[period.number - 1])
        for period in periods(day)
        for filed_by, route, account, kwh in mentions
    )
    return csv_bytes([HEADINGS, *rows])
