"""The choices that AP06 and ISC 6.5 leave open."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from market.dated import RuleSet, provision


@dataclass(frozen=True, kw_only=True)
class AllocationRules(RuleSet):
    """The provisions that choose between readings of the allocation."""

    since: date = date(2003, 4, 1)
    mismatch_zeroes: Literal["pair", "parties"] = provision(
        "pair", "What a difference sets to zero in its period", "AP06 7.1"
    )
    last_tier: Literal["pro_rata", "one_to_one"] = provision(
        "pro_rata", "Sharing between Short Term and Superposition Units", "ISC 6.5.7(d)"
    )
