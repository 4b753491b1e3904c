"""The terms for reporting: volume tagged, repriced or left at its price (Annex T-1 17)."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from market.balancing.price.stack import TaggedAction
from market.balancing.price.tagging import NOTHING


class ReportedVolumes(NamedTuple):
    """A volume in MWh, and the three parts into which the tagging divided it."""

    total: Fraction
    tagged: Fraction
    repriced: Fraction
    originally_priced: Fraction


def reported_volumes(actions: Iterable[TaggedAction]) -> ReportedVolumes:
    """The terms for reporting of one action, one pair or a whole side."""
    volume = repriced = originally_priced = NOTHING
    for each in actions:
        volume = volume + each.action.volume if volume else each.action.volume
        if each.repriced:
            repriced += each.after_par
        elif each.after_par:
            originally_priced += each.after_par
    tagged = volume - repriced - originally_priced if repriced or originally_priced else volume
    return ReportedVolumes(volume, tagged, repriced, originally_priced)
