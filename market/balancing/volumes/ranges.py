"""Bid-Offer Ranges, and the volume that a change of level takes from each (T3.4A to T3.8).

The outermost range always stretches as far as any Acceptance goes (T3.4A.2, T3.4A.4, T3.5),
which comes to the same as its having no end.
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import islice, pairwise
from math import lcm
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
    means: dict[tuple[int, Side], Fraction] = {}
    # Where the levels cross, Offers turn to Bids. Where the FPN is zero, the outer pairs change.
    cuts = {before.crossing(after), ranges.fpn.crossing(ZERO_MW)}
    ends: list[Mw] = [0, *sorted(cut for cut in cuts if cut and cut != 1), 1]
    for start, end in pairwise(ends):
        for number, mean in _taken(before, after, ranges, start, end):
            side = Side.OFFER if mean.numerator > 0 else Side.BID
            means[number, side] = means[number, side] + mean if (number, side) in means else mean
    return means


def _taken(
    before: Line, after: Line, ranges: Ranges, start: Mw, end: Mw
) -> Iterator[tuple[int, Fraction]]:
    """Each pair that gives volume over a part of the stretch, and what that adds to its mean.

    Its volume is the change of level beyond its inner edge, less the change beyond its outer edge.
    """
    lines = [before, after, ranges.fpn, *(edge for _, edge in ranges.upper + ranges.lower)]
    if (start, end) != (0, 1):
        lines = [Line(each.at(start), each.at(end)) for each in lines]
    (was, now, fpn, *edges), scale = _in_whole_numbers(lines)
    outwards, divisor = iter(edges), 2 * scale
    for sign, pairs in ((1, ranges.upper), (-1, ranges.lower)):
        own = [fpn, *islice(outwards, len(pairs))]
        beyond = []
        for edge in own:
            reached = _beyond(now, edge, sign), _beyond(was, edge, sign)
            if not any(reached):
                break  # Nor does either level reach any edge further out.
            beyond.append(reached[0] - reached[1])
        numbers = [number for number, _ in pairs]
        # T3.4A.2(a) and T3.4A.4(a) stretch the last Submitted Pair. T3.4B.1 creates another.
        last = numbers[-1] if numbers else 0
        numbers.append(last if last and sign * sum(fpn) >= 0 else last + sign)
        for number, (inner, outer) in zip(numbers, pairwise([*beyond, 0]), strict=False):
            if inner != outer:
                yield number, Fraction((inner - outer) * (sign * (end - start)), divisor)


def _in_whole_numbers(lines: list[Line]) -> tuple[list[tuple[int, int]], int]:
    """The lines, all multiplied by the least number that makes them whole, and that number."""
    ratios = [level.as_integer_ratio() for line in lines for level in line]
    scale = lcm(*[under for _, under in ratios])
    levels = [over * (scale // under) for over, under in ratios]
    return list(zip(levels[::2], levels[1::2], strict=True)), scale


def _beyond(level: tuple[int, int], edge: tuple[int, int], sign: int) -> Mw:
    """Twice the mean of how far a level is above an edge or, with a sign of -1, below it."""
    first, last = sign * (level[0] - edge[0]), sign * (level[1] - edge[1])
    if first <= 0 and last <= 0:
        return 0
    if first >= 0 and last >= 0:
        return first + last
    return Fraction(max(first, last) ** 2, abs(first - last))
