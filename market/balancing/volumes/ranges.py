"""Bid-Offer Ranges, and the volume that a change of level takes from each (T3.4A to T3.8).

The outermost range always stretches as far as any Acceptance goes (T3.4A.2, T3.4A.4, T3.5),
which comes to the same as its having no end.
"""

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from market.balancing.actions import Side
from market.balancing.volumes.profile import ZERO_MW, Line, Mw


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
    """Each pair's Accepted Offer and Bid Volumes, averaged over a stretch (T3.6 to T3.8)."""
    means: dict[tuple[int, Side], Fraction] = defaultdict(Fraction)
    for number, twice in twice_accepted(before, after, ranges):
        means[number, Side.OFFER if twice > 0 else Side.BID] += Fraction(twice, 2)
    return means


def twice_accepted(before: Line, after: Line, ranges: Ranges) -> list[tuple[int, Mw]]:
    """The terms of `accepted_mw`, by pair, each doubled so that whole levels give whole numbers."""
    # Where the levels cross, Offers turn to Bids. Where the FPN is zero, the outer pairs change.
    cuts = [c for c in (before.crossing(after), ranges.fpn.crossing(ZERO_MW)) if c and c != 1]
    if not cuts:
        return _taken(before, after, ranges)
    terms: list[tuple[int, Mw]] = []
    for start, end in pairwise([Fraction(0), *sorted({*cuts}), Fraction(1)]):
        upper, lower = (
            [(n, e.part(start, end)) for n, e in each] for each in (ranges.upper, ranges.lower)
        )
        within = Ranges(ranges.fpn.part(start, end), upper, lower)
        taken = _taken(before.part(start, end), after.part(start, end), within)
        terms += [(number, twice * (end - start)) for number, twice in taken]
    return terms


def _taken(before: Line, after: Line, ranges: Ranges) -> list[tuple[int, Mw]]:
    """A pair gives the change of level beyond its inner edge, less that beyond its outer edge."""
    terms, fpn = [], ranges.fpn
    for sign, pairs in ((1, ranges.upper), (-1, ranges.lower)):
        number, inner = 0, _beyond(after, fpn, sign) - _beyond(before, fpn, sign)
        # The levels do not cross, so if they agree beyond one edge, they do beyond all the others.
        for number, edge in pairs if inner else ():
            outer = _beyond(after, edge, sign) - _beyond(before, edge, sign)
            if inner != outer:
                terms.append((number, sign * (inner - outer)))
            if not (inner := outer):
                break
        if inner:
            # T3.4A.2(a) and T3.4A.4(a) stretch the last Submitted Pair. T3.4B.1 creates another.
            is_stretched = number and sign * (fpn.first + fpn.last) >= 0
            terms.append((number if is_stretched else number + sign, sign * inner))
    return terms


def _beyond(level: Line, edge: Line, sign: int) -> Mw:
    """Twice the mean of how far a level is above an edge or, with a sign of -1, below it."""
    first, last = sign * (level.first - edge.first), sign * (level.last - edge.last)
    if first <= 0 and last <= 0:
        return 0
    if first >= 0 and last >= 0:
        return first + last
    high, low = max(first, last), min(first, last)
    return Fraction(high * high, high - low)
