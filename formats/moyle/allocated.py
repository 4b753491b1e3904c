"""MOYLE: a holder's capacity and energy. ICE: its capacity, in time to nominate."""

from collections.abc import Iterable
from datetime import date

from formats.output import csv_bytes
from market.exact import rounded
from market.moyle.capacity import Holding
from market.trading.forms import Direction
from market.transfers.day import MoyleLine

START = ("trading_day", "period", "direction", "capacity_mw")


def moyle_file(day: date, lines: Iterable[MoyleLine]) -> bytes:
    rows = (
        (day, period, leg.direction, rounded(mw.value, 2), nominated, int(allocated.value))
        for period, leg, mw, nominated, allocated in lines
    )
    return csv_bytes([(*START, "nominated_kwh", "allocated_kwh"), *rows])


def capacity_notice(day: date, holdings: Iterable[tuple[int, Direction, Holding]]) -> bytes:
    rows = (
        (day, period, direction, rounded(holding.mw.value, 2), holding.kwh)
        for period, direction, holding in holdings
    )
    return csv_bytes([(*START, "most_kwh"), *rows])
