"""DAILY: the daily statement (ISC 19.1)."""

from formats.output import csv_bytes
from market.calendar.periods import periods
from market.settlement.daily import DailyResult

HEADINGS = "trading_day,period,period_end,account,charge,kwh,amount_gbp,estimated"


def daily_statement(result: DailyResult) -> bytes:
    day, ends = result.day, [period.end_label for period in periods(result.day)]
    rows = ((day, line.period, ends[line.period - 1], *line[1:]) for line in result.lines)
    return csv_bytes([HEADINGS.split(","), *rows])
