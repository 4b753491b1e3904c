"""Exact sums of many terms, in whole numbers. A `Fraction` would reduce itself after each term."""

from collections.abc import Sequence
from fractions import Fraction
from math import lcm
from typing import TypeAlias

# A numerator and a positive denominator, which may have a common factor.
Ratio: TypeAlias = tuple[int, int]


def added(ratios: Sequence[Ratio]) -> Fraction:
    """The sum of some ratios."""
    if len(ratios) == 1:
        return Fraction(*ratios[0])
    [over], under = over_one([ratios])
    return Fraction(over, under)


def over_one(groups: Sequence[Sequence[Ratio]]) -> tuple[list[int], int]:
    """The numerator of each group's sum, and the denominator that they all share."""
    denominators = {under for group in groups for _, under in group}
    common = lcm(*denominators)
    scale = {under: common // under for under in denominators}
    return [sum([over * scale[under] for over, under in group]) for group in groups], common
