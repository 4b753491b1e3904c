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


def accepted_mw(before: Line, after: Line, ranges: Ranges) -> dict[tuple[int, Side], Mw]:
    """Each pair's Accepted Offer and Bid Volumes, averaged over a stretch (T3.6 to T3.8)."""
    means: dict[tuple[int, Side], Mw] = defaultdict(int)
    # Where the levels cross, Offers turn to Bids. Where the FPN is zero, the outer pairs change.
    cuts = {before.crossing(after), ranges.fpn.crossing(ZERO_MW)}
    ends: list[Mw] = [0, *sorted(cut for cut in cuts if cut and cut != 1), 1]
    for start, end in pairwise(ends):
        for number, twice in _taken(before, after, ranges, start, end):
            if twice:
                side = Side.OFFER if twice > 0 else Side.BID
                means[number, side] += Fraction(twice * (end - start), 2)
    return means


def _taken(
    before: Line, after: Line, ranges: Ranges, start: Mw, end: Mw
) -> Iterator[tuple[int, Mw]]:
    """Each pair's number, and twice the mean MW that it gives over a part of the stretch.

    That is the change of level beyond its inner edge, less the change beyond its outer edge.
    """
    was, now, fpn = (_part(each, start, end) for each in (before, after, ranges.fpn))
    for sign, edges in ((1, ranges.upper), (-1, ranges.lower)):
        number, inner = 0, _beyond(now, fpn, sign) - _beyond(was, fpn, sign)
        for number, whole in edges:
            edge = _part(whole, start, end)
            outer = _beyond(now, edge, sign) - _beyond(was, edge, sign)
            yield number, sign * (inner - outer)
            inner = outer
        # T3.4A.2(a) and T3.4A.4(a) stretch the last Submitted Pair. T3.4B.1 creates another.
        is_stretched = number and sign * (fpn.first + fpn.last) >= 0
        yield number if is_stretched else number + sign, sign * inner


def _part(line: Line, start: Mw, end: Mw) -> Line:
    return line if start == 0 and end == 1 else Line(line.at(start), line.at(end))


def _beyond(level: Line, edge: Line, sign: int) -> Mw:
    """Twice the mean of how far a level is above an edge or, with a sign of -1, below it."""
    first, last = sign * (level.first - edge.first), sign * (level.last - edge.last)
    if first <= 0 and last <= 0:
        return 0
    if first >= 0 and last >= 0:
        return first + last
    high, low = max(first, last), min(first, last)
    return Fraction(high * high, high - low)
