"""Whether a despatch or a fuel price is so far from what went before that it may be a slip."""

from collections.abc import Sequence
from decimal import Decimal
from statistics import median_low
from typing import NamedTuple

from market.exact import plain
from market.settlement.fuel import UNITS, Index
from market.settlement.rules import SettlementRules

# A unit's level ranges widely, so a whole day must be this much too low to look like MWh.
_TIMES_TOO_LOW = 100
# A unit may run a little above its rating.
OVERLOAD = Decimal("1.2")


def is_far(one: Decimal, other: Decimal, times: Decimal) -> bool:
    """Whether one of two values is that many times the other, or they differ in sign."""
    smaller, larger = sorted((abs(one), abs(other)))
    return one != other and (one * other < 0 or larger >= smaller * times)


class Expected(NamedTuple):
    """What says how a unit will run, whether or not it has run before. In kWh, and 0 if unknown."""

    # The most that it nominated for the periods in which it is despatched.
    nominated: Decimal = Decimal(0)
    minimum: Decimal = Decimal(0)
    capacity: Decimal = Decimal(0)


_UNKNOWN = Expected()


def despatch_doubt(
    kwh: Decimal,
    earlier: Sequence[Decimal],
    usual: Decimal,
    most: Decimal,
    rules: SettlementRules,
    expected: Expected = _UNKNOWN,
) -> str | None:
    """Why a despatch looks wrong, if it does. A unit may always be started or stopped.

    `earlier` are the values that it replaces, oldest first. `usual` is the unit's recent greatest,
    or zero if that is unknown, and `most` is its greatest on this day.
    """
    times = rules.unusual_despatch_times
    if kwh > rules.unusual_despatch_kwh:
        return "which is more than any unit sends out in a period"
    if kwh and (doubt := _against_expected(kwh, usual, most, expected)):
        return doubt
    if expected.nominated and usual <= expected.nominated and _is_put_right(kwh, earlier, expected):
        return None
    if not kwh or any(not is_far(kwh, each, times) for each in earlier):
        return None
    if usual and kwh >= usual * times:
        return f"but its recent greatest is {usual:,f} kWh"
    if earlier and earlier[-1] and (not usual or is_far(kwh, usual, times)):
        return f"in place of {earlier[-1]:,f} kWh"
    if most * _TIMES_TOO_LOW <= usual:
        return f"but its recent greatest is {usual:,f} kWh"
    return None


def _against_expected(kwh: Decimal, usual: Decimal, most: Decimal, expected: Expected) -> str:
    nominated, minimum, capacity = expected
    if capacity and kwh > capacity * OVERLOAD:
        return f"but its capacity gives {capacity:,.0f} kWh"
    is_high = not (usual or capacity) and kwh >= nominated * _TIMES_TOO_LOW
    if nominated and (is_high or most * _TIMES_TOO_LOW <= nominated):
        return f"but it has nominated up to {nominated:,.0f} kWh"
    if most * _TIMES_TOO_LOW <= minimum:
        return f"but its minimum generation is {minimum:,.0f} kWh"
    return ""


def _is_put_right(kwh: Decimal, earlier: Sequence[Decimal], expected: Expected) -> bool:
    """Whether it is about what was nominated, and replaces nothing but a slip of the unit."""
    is_near = not is_far(kwh, expected.nominated, Decimal(2))
    return is_near and all(is_far(kwh, each, Decimal(_TIMES_TOO_LOW)) for each in earlier)


def _first_price_doubt(index: Index, value: Decimal, rules: SettlementRules) -> str | None:
    least, most = {
        "gas": (rules.least_gas_price, rules.greatest_gas_price),
        "usd_per_gbp": (rules.least_dollar_rate, rules.greatest_dollar_rate),
    }.get(index, (rules.least_fuel_price, rules.greatest_fuel_price))
    return None if least <= value <= most else f"but {plain(least)} to {plain(most)} is expected"


def price_doubt(
    index: Index,
    value: Decimal,
    earlier: Sequence[Decimal],
    recent: Sequence[Decimal],
    rules: SettlementRules,
) -> str | None:
    """Why a price looks wrong, if it does. One that goes back to what was usual never does.

    `earlier` are the values that it replaces, and `recent` those of the days before, oldest first.
    """
    by_index = {"gas": rules.unusual_gas_times, "usd_per_gbp": rules.unusual_dollar_times}
    times, unit = by_index.get(index, rules.unusual_fuel_times), UNITS.get(index, "$/tonne")
    usual = [median_low(recent), recent[-1]] if recent else []
    known, doubt = [*earlier, *usual], _first_price_doubt(index, value, rules)
    # Prices that were themselves out of range say nothing against one that is within it.
    if not known or (not doubt and all(_first_price_doubt(index, e, rules) for e in known)):
        return doubt
    if not all(is_far(value, each, times) for each in known):
        return None
    if earlier:
        return f"in place of {plain(earlier[-1])} {unit}"
    return f"but it has lately been about {plain(usual[0])} {unit}"
