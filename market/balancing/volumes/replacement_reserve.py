"""Replacement Reserve (RR): its Schedules, and the actions that are ranked in their place."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from market.balancing.actions import Action, Service, Side
from market.balancing.rules import BalancingRules
from market.balancing.volumes.notifications import Acceptance
from market.faults import Fault
from market.working import Source

QUARTERS_IN_AN_HOUR = 4
NOTHING = Fraction(0)
_RESERVE = (Service.RESERVE_SCHEDULE, Service.RESERVE_INSTRUCTION)


class AuctionResult(NamedTuple):
    """What the auction activated for one quarter hour, in MW that are positive upwards."""

    quarter: int
    need_met: Decimal
    price: Decimal
    interconnectors: Decimal
    source: Source


def in_order_of_issue(acceptances: Sequence[Acceptance], rules: BalancingRules) -> list[Acceptance]:
    """Those of a BM Unit's Acceptances in a period that give volumes, in order (T3.4.1, T3.6.1).

    An RR Instruction gives none, but it stands in for its Schedule where no Schedule is given.
    """
    is_scheduled = any(each.service is Service.RESERVE_SCHEDULE for each in acceptances)
    counted = []
    for each in acceptances:
        if each.service not in _RESERVE:
            counted.append(each)
        elif not rules.replacement_reserve:
            counted.append(each._replace(service=None))
        elif each.service is Service.RESERVE_SCHEDULE or not is_scheduled:
            counted.append(each._replace(service=Service.RESERVE_SCHEDULE))
    return sorted(counted, key=lambda each: (_issued(each), each.number))


def _issued(acceptance: Acceptance) -> datetime:
    """A Schedule counts as issued at its auction's gate, on the hour before its own time."""
    if acceptance.service is not Service.RESERVE_SCHEDULE:
        return acceptance.time
    return acceptance.time.replace(minute=0, second=0)


def reserve_actions(
    accepted: Sequence[Action], results: Sequence[AuctionResult], rules: BalancingRules
) -> Iterator[Action]:
    """Each quarter hour's GB Need Met at its price, and the rest of RR at zero (Annex T-1 1.2)."""
    if not rules.replacement_reserve:
        return
    for each in results:
        if each.need_met:
            volume, line = _mwh(each.need_met), (each.source,)
            yield _action(Service.RESERVE_NEED, each.quarter, volume, each.price, line)
    schedules = [each for each in accepted if each.service is Service.RESERVE_SCHEDULE]
    scheduled = sum((each.volume for each in schedules), Fraction())
    flows = sum((_mwh(each.interconnectors) for each in results), Fraction())
    met = sum((_mwh(each.need_met) for each in results), Fraction())
    sources = (*(s for each in schedules for s in each.sources), *(r.source for r in results))
    bought = max(scheduled, NOTHING) + max(flows, NOTHING) - max(met, NOTHING)
    sold = min(scheduled, NOTHING) + min(flows, NOTHING) - min(met, NOTHING)
    for name, volume in (("buy", bought), ("sell", sold)):
        if volume:
            yield _action(Service.RESERVE_AGGREGATE, name, volume, Decimal(0), sources)


def reserve_warnings(
    accepted: Sequence[Action], results: Sequence[AuctionResult]
) -> Iterator[Fault]:
    """Warn where a period's RR lacks its auction's results, or needs a rule that is not built."""
    reserved = {each.id for each in accepted if each.service is Service.RESERVE_SCHEDULE}
    if reserved and not results:
        yield Fault(
            "replacement_reserve",
            f"{min(reserved)} has Replacement Reserve, but the auction's results are not given, "
            "so all of it is ranked at £0. Give the GB Need Met and its price.",
        )
    elif both := reserved & {a.id for a in accepted if not (a.service or a.is_adjustment)}:
        yield Fault(
            "replacement_reserve",
            f"{min(both)} has both Replacement Reserve and another Acceptance. BSC T3.4.2A, which "
            "may take volume from the other, is not applied.",
        )


def _mwh(mw: Decimal) -> Fraction:
    return Fraction(mw) / QUARTERS_IN_AN_HOUR


def _action(
    service: Service, which: object, volume: Fraction, price: Decimal, sources: tuple[Source, ...]
) -> Action:
    return Action(
        side=Side.OFFER if volume > 0 else Side.BID,
        id=f"{service} {which}",
        volume=volume,
        price=price,
        sources=sources,
        service=service,
    )
