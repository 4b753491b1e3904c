"""The most energy that Moyle can carry in each period, given its ramp rate.

The flow never exceeds a period's NTC. So a rise cannot start until its period does, and a fall
must be over before its period starts (Invitation to Bid, Energy Allocations).
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

MINUTES = 30
KWH_PER_MW_MINUTE = Fraction(1000, 60)


def ramped_kwh(ntc_mw: Sequence[Fraction], mw_per_minute: Fraction) -> list[Fraction]:
    """The most kWh in each of some consecutive periods, with no limit before or after them."""
    reach = mw_per_minute * MINUTES
    edges = [ntc_mw[0], *map(min, pairwise(ntc_mw)), ntc_mw[-1]]
    for index in range(1, len(edges)):
        edges[index] = min(edges[index], edges[index - 1] + reach)
    for index in reversed(range(len(edges) - 1)):
        edges[index] = min(edges[index], edges[index + 1] + reach)
    return [
        _area(start, ntc, end, mw_per_minute) * KWH_PER_MW_MINUTE
        for ntc, (start, end) in zip(ntc_mw, pairwise(edges), strict=True)
    ]


def _area(start: Fraction, ntc: Fraction, end: Fraction, rate: Fraction) -> Fraction:
    """In MW-minutes: up from `start` to a peak, level, then down to `end`."""
    peak = min(ntc, (start + end + rate * MINUTES) / 2)
    return peak * MINUTES - ((peak - start) ** 2 + (peak - end) ** 2) / (2 * rate)
