"""SCHEDULE: what the system operator needs at Gate Closure."""

from collections.abc import Iterable
from datetime import date

from formats.output import csv_bytes
from market.calendar.periods import periods
from market.exact import rounded
from market.trading.schedule import ScheduleLine


def schedule_file(day: date, lines: Iterable[ScheduleLine]) -> bytes:
    ends = {period.number: period.end_label for period in periods(day)}
    rows = (
        (day, period, ends.get(period or 0), item, account, rounded(figure.value, 3), figure.unit)
        for period, item, account, figure in lines
    )
    headings = ("trading_day", "period", "period_end", "item", "account", "value", "unit")
    return csv_bytes([headings, *rows])
