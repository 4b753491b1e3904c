"""Whether a corrected price or volume is so far from the old one as to suggest a slip."""

from fractions import Fraction

from market.balancing.rules import BalancingRules
from market.exact import Exact


def is_far(old: Exact, new: Exact, rules: BalancingRules, *, is_price: bool) -> bool:
    """Whether a value has moved a long way, and has also changed its sign or its order of size.

    A zero is how a value is cancelled or held open, so no change to or from it is far.
    """
    was, now = Fraction(old), Fraction(new)
    least = rules.gb_unusual_price if is_price else rules.gb_unusual_mwh
    if not (was and now) or abs(now - was) < least:
        return False
    smaller, larger = sorted((abs(was), abs(now)))
    is_reversed = was * now < 0 and smaller >= Fraction(least) / 2
    return is_reversed or larger >= smaller * Fraction(rules.gb_unusual_factor)
