"""Bid-Offer Ranges, and the volume that a change of level takes from each (T3.4A to T3.8).

The outermost range always stretches as far as any Acceptance goes (T3.4A.2, T3.4A.4, T3.5),
which comes to the same as its having no end.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from market.balancing.actions import Side
from market.balancing.volumes.profile import ZERO_MW, Line


class Ranges(NamedTuple):
    """The FPN, and each Submitted Pair's outer edge: BOUR upwards and BOLR downwards."""

    fpn: Line
    upper: list[tuple[int, Line]]
    lower: list[tuple[int, Line]]


def bid_offer_ranges(fpn: Line, widths: Mapping[int, Line]) -> Ranges:
    """Stack a BM Unit's pairs outwards from its FPN (T3.4A.1 and T3.4A.3)."""
    ranges = Ranges(fpn, [], [])
    for number in sorted(widths, key=abs):
        edges = ranges.upper if number > 0 else ranges.lower
        edges.append((number, (edges[-1][1] if edges else fpn).plus(widths[number])))
    return ranges


def accepted_mw(before: Line, after: Line, ranges: Ranges) -> dict[tuple[int, Side], Fraction]:
    """Each pair's Accepted Offer and Bid Volumes, averaged over a stretch (T3.6 to T3.8).

    Between two crossings every volume is a straight line, so its middle value is its mean.
    """
    edges = [ranges.fpn, *(edge for _, edge in ranges.upper + ranges.lower)]
    crossings = {level.crossing(edge) for level in (before, after) for edge in edges}
    crossings |= {before.crossing(after), ranges.fpn.crossing(ZERO_MW), Fraction(0), Fraction(1)}
    means: dict[tuple[int, Side], Fraction] = defaultdict(Fraction)
    for start, end in pairwise(sorted(each for each in crossings if each is not None)):
        middle = (start + end) / 2
        was, now = before.at(middle), after.at(middle)
        for number, low, high in _bands(ranges, middle, min(was, now), max(was, now)):
            if volume := min(max(now, low), high) - min(max(was, low), high):
                means[number, Side.OFFER if volume > 0 else Side.BID] += volume * (end - start)
    return means


def _bands(
    ranges: Ranges, progress: Fraction, lowest: Fraction, highest: Fraction
) -> Iterator[tuple[int, Fraction, Fraction]]:
    """Each pair's number and its lower and upper level at one spot time."""
    fpn = ranges.fpn.at(progress)
    if highest > fpn:
        inner, number = fpn, 0
        for number, edge in ranges.upper:
            outer = edge.at(progress)
            yield number, inner, outer
            inner = outer
        # T3.4A.2(a) stretches the last Submitted Pair; T3.4B.1(b) and (d) create another.
        yield number if number and fpn >= 0 else number + 1, inner, max(inner, highest)
    if lowest < fpn:
        inner, number = fpn, 0
        for number, edge in ranges.lower:
            outer = edge.at(progress)
            yield number, outer, inner
            inner = outer
        # T3.4A.4(a), and T3.4B.1(a) and (c).
        yield number if number and fpn <= 0 else number - 1, min(inner, lowest), inner
