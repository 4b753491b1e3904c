"""What stands above its limit at Gate Closure, though no one form need be at fault."""

from collections.abc import Mapping, Sequence
from datetime import date

from market.calendar.periods import periods
from market.exact import KWH_PER_MW_PERIOD
from market.trading.positions import Nominated
from market.trading.register import Register
from market.trading.schedule import ScheduleLine
from market.trading.trading_data import Availability


def above_vipp_capacity(
    holder: str, day: date, register: Register, nominated: Nominated
) -> list[int]:
    """The periods in which a holder takes more than its VIPP capacity (ISC 5.3.1)."""
    capacity = register.vipp_capacity_mw(holder, day) * KWH_PER_MW_PERIOD
    numbers = (period.number for period in periods(day) if capacity)
    return [number for number in numbers if nominated.vipp_taken(holder, number) > capacity]


def above_availability(
    unit: str, lines: Sequence[ScheduleLine], declared: Mapping[tuple[str, int], Availability]
) -> list[int]:
    """The periods in which a unit's nomination is above its Availability (ISC 7.3)."""
    return [
        period
        for period, item, account, mw in lines
        if period and (item, account) == ("unit_nomination", unit)
        if (unit, period) in declared and mw > declared[unit, period].mw
    ]
