"""What stands above its limit, though no one form need be at fault."""

from collections.abc import Mapping, Sequence
from datetime import date
from fractions import Fraction

from market.calendar.periods import periods
from market.exact import KWH_PER_MW_PERIOD
from market.trading.positions import Nominated, sent_out_kwh
from market.trading.register import Register, Unit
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


def unavailable(
    unit: Unit, nominated: Nominated, declared: Mapping[tuple[str, int], Availability]
) -> dict[int, tuple[Fraction, Fraction]]:
    """By period, each nomination that a unit cannot meet, and the kWh that it can send out."""
    both = {
        period: (nominated.unit_nomination(unit.id, period).value, sent_out_kwh(unit, each.mw))
        for (id_, period), each in declared.items()
        if id_ == unit.id
    }
    return {period: (asked, most) for period, (asked, most) in both.items() if asked > most}
