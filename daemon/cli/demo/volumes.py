"""The demo's invented volumes: a winter weekday, in whole kWh for each of its 48 periods."""

from datetime import date
from itertools import pairwise
from typing import NamedTuple

from market.exact import KWH_PER_MW_PERIOD

DAY = date(2005, 11, 30)

# Percent of the evening peak at each hour, from 06:00 to 06:00.
DAYTIME = (46, 60, 73, 78, 79, 79, 78, 76, 76, 79, 90, 100)
NIGHT = (97, 88, 80, 72, 64, 56, 50, 46, 44, 43, 43, 44, 46)


def shaped(peak_mw: int) -> list[int]:
    """A profile that follows the day's demand."""
    percent = [each for now, then in pairwise(DAYTIME + NIGHT) for each in (now, (now + then) // 2)]
    return [peak_mw * KWH_PER_MW_PERIOD * each // 100 for each in percent]


def flat(mw: int) -> list[int]:
    """A profile that is the same in every period."""
    return [mw * KWH_PER_MW_PERIOD] * 48


def strayed(kwh: int, period: int, seed: int) -> int:
    """What happened in place of what was planned: up to 4% more or less, in a slow wave."""
    phase = (period + seed) % 20
    return kwh * (960 + 8 * min(phase, 20 - phase)) // 1000


class Trade(NamedTuple):
    """A trade that two of the demo's parties agree on."""

    northern: str
    southern: str
    north_south: list[int]
    south_north: list[int]


TRADES = (
    Trade("BANN", "TARA", shaped(100), flat(0)),
    Trade("BANN", "SUIR", shaped(30), flat(0)),
    Trade("MOOR", "SUIR", shaped(90), flat(0)),
    Trade("CITY", "TARA", flat(0), flat(25)),
)
MATCHES = (Trade("BANN", "TARA", flat(15), flat(15)),)

# By generator, its unit and what it sells to each supplier.
SALES = {
    "BANN": ("BANN1", {"CITY": shaped(110), "GLEN": shaped(20)}),
    "MOOR": ("MOOR1", {"CITY": shaped(30), "GLEN": shaped(60)}),
}
MOYLE_IMPORT = shaped(55)
# What each supplier has bought, from all sources.
BOUGHT = {
    "CITY": [sum(each) for each in zip(shaped(140), flat(25), strict=True)],
    "GLEN": shaped(135),
}
