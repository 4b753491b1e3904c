"""A BM Unit's accepted Offers and Bids in one period (T3.4 to T3.8)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from math import lcm

from market.balancing.actions import Action, Side
from market.balancing.ratios import Ratio, added
from market.balancing.rules import BalancingRules
from market.balancing.volumes.duration import continuous_duration
from market.balancing.volumes.notifications import Acceptance, BidOfferPair
from market.balancing.volumes.profile import HOUR_SECONDS, Notified, Profile, stretches, within
from market.balancing.volumes.ranges import bid_offer_ranges, twice_accepted
from market.balancing.volumes.replacement_reserve import in_order_of_issue
from market.calendar.periods import HALF_HOUR


def accepted_actions(
    unit: str,
    period_start: datetime,
    fpn: Notified,
    pairs: Sequence[BidOfferPair],
    acceptances: Sequence[Acceptance],
    rules: BalancingRules,
) -> Iterator[Action]:
    """The Offers and Bids that a BM Unit's Acceptances took in one period.

    `acceptances` include the unit's related ones, since those bear on the CADL flag.
    """
    issued = in_order_of_issue(in_period(acceptances, period_start), rules)
    submitted = {pair.number: pair for pair in pairs}
    volumes = _period_volumes(period_start, fpn.profile, pairs, issued)
    short = [continuous_duration(each, acceptances, rules) < rules.cadl for each in issued]
    instructed = [within(each.ramps, period_start) for each in issued]
    for (place, number, side), volume in sorted(volumes.items()):
        acceptance = issued[place]
        # T3.4B.3: an Unsubmitted Pair has no price.
        pair = submitted.get(number, BidOfferPair(number, Decimal(0), Decimal(0), ()))
        ramps = [*chain(*instructed[place::-1]), *pair.ramps, *fpn.ramps]
        yield Action(
            side=side,
            id=unit,
            volume=volume,
            price=pair.offer_price if side is Side.OFFER else pair.bid_price,
            acceptance=acceptance.number,
            pair=number,
            cadl_flag=short[place],
            so_flag=acceptance.so_flag,
            emergency_flag=acceptance.emergency_flag,
            stor_flag=acceptance.stor_flag,
            sources=tuple(ramp.source for ramp in ramps),
            price_sources=tuple(ramp.source for ramp in pair.ramps[:1]),
            service=acceptance.service,
        )


def in_period(acceptances: Sequence[Acceptance], period_start: datetime) -> list[Acceptance]:
    """Those of the Acceptances that cover some of a period."""
    period_end = period_start + HALF_HOUR
    return [
        a for a in acceptances if a.ramps[-1].end > period_start and a.ramps[0].start < period_end
    ]


def _period_volumes(
    period_start: datetime,
    fpn: Profile,
    pairs: Sequence[BidOfferPair],
    issued: Sequence[Acceptance],
) -> dict[tuple[int, int, Side], Fraction]:
    """T3.8: MWh by the Acceptance's place in the order of issue, the pair and the side."""
    widths = {pair.number: Profile(pair.ramps, period_start) for pair in pairs}
    instructions = [Profile(each.ramps, period_start) for each in issued]
    # Scaled so that every level is a whole number, since those are far quicker to work with.
    scale = lcm(
        *(n for each in (fpn, *widths.values(), *instructions) for n in each.denominators())
    )
    if scale != 1:
        fpn, instructions = fpn.scaled(scale), [each.scaled(scale) for each in instructions]
        widths = {number: each.scaled(scale) for number, each in widths.items()}
    are_level = fpn.is_level and all(each.is_level for each in widths.values())
    terms: dict[tuple[int, int, Side], list[Ratio]] = defaultdict(list)
    for start, end in stretches([fpn, *widths.values(), *instructions]):
        if start == 0 or not are_level:
            lines = {number: each.line(start, end) for number, each in widths.items()}
            ranges = bid_offer_ranges(fpn.line(start, end), lines)
        level = ranges.fpn
        for place, instruction in enumerate(instructions):
            # T3.4.3 and T3.4.4: outside its own times an Acceptance changes nothing.
            if instruction.covers(start, end):
                before, level = level, instruction.line(start, end)
                for number, twice in twice_accepted(before, level, ranges):
                    over, under = twice.as_integer_ratio()
                    mwh = over * (end - start), under * 2 * HOUR_SECONDS * scale
                    terms[place, number, Side.OFFER if over > 0 else Side.BID].append(mwh)
    return {each: added(parts) for each, parts in terms.items()}
