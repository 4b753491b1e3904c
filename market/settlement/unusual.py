"""Whether a despatch or a fuel price is so far from what went before that it may be a slip."""

from collections.abc import Sequence
from decimal import Decimal
from statistics import median_low

from market.exact import plain
from market.settlement.fuel import UNITS, Index
from market.settlement.rules import SettlementRules

# A unit's level ranges widely, so a whole day must be this much too low to look like MWh.
_TIMES_TOO_LOW = 100


def is_far(one: Decimal, other: Decimal, times: Decimal) -> bool:
    """Whether one of two values is that many times the other, or they differ in sign."""
    smaller, larger = sorted((abs(one), abs(other)))
    return one != other and (one * other < 0 or larger >= smaller * times)


def despatch_doubt(
    kwh: Decimal, earlier: Sequence[Decimal], usual: Decimal, most: Decimal, rules: SettlementRules
) -> str | None:
    """Why a despatch looks wrong, if it does. A unit may always be started or stopped.

    `earlier` are the values that it replaces, oldest first. `usual` is the unit's recent greatest,
    or zero if that is unknown, and `most` is its greatest on this day.
    """
    times = rules.unusual_despatch_times
    if kwh > rules.unusual_despatch_kwh:
        return "which is more than any unit sends out in a period"
    if not kwh or any(not is_far(kwh, each, times) for each in earlier):
        return None
    if usual and kwh >= usual * times:
        return f"but its recent greatest is {usual:,f} kWh"
    if earlier and earlier[-1] and (not usual or is_far(kwh, usual, times)):
        return f"in place of {earlier[-1]:,f} kWh"
    if most * _TIMES_TOO_LOW <= usual:
        return f"but its recent greatest is {usual:,f} kWh"
    return None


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
    if not (known := [*earlier, *usual]) or not all(is_far(value, each, times) for each in known):
        return None
    if earlier:
        return f"in place of {plain(earlier[-1])} {unit}"
    return f"but it has lately been about {plain(usual[0])} {unit}"
