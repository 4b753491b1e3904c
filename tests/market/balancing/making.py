"""Short ways to write actions, ramps and figures."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from market.balancing.actions import Action, Side
from market.balancing.rules import BalancingRules
from market.balancing.volumes.notifications import Acceptance, BidOfferPair, Ramp
from market.working import Source, given

TWO_PRICES = BalancingRules().in_force(date(2010, 1, 15))
ONE_PRICE = BalancingRules().in_force(date(2021, 1, 15))
NOON = datetime(2010, 1, 15, 12, tzinfo=UTC)


def action(volume, price, unit=None, **more):
    """An accepted Offer or, with a negative volume, Bid. By default its unit has no other."""
    volume = Fraction(str(volume))
    fields = {"acceptance": 1, "pair": 1 if volume > 0 else -1, "loss_multiplier": Decimal(1)}
    return Action(
        side=Side.OFFER if volume > 0 else Side.BID,
        id=unit or f"U{volume}@{price}",
        volume=volume,
        price=None if price is None else Decimal(str(price)),
        **fields | more,
    )


def adjustment(volume, price, **more):
    return replace(action(volume, price, "1", **more), acceptance=None, pair=None)


def figure(value):
    return given("given", Fraction(str(value)), "")


def at(minute):
    return NOON + timedelta(minutes=minute)


def ramps(*points):
    """From (minutes after noon, MW) points."""
    return tuple(
        Ramp(at(start), at(end), Decimal(first), Decimal(last), Source(1, 1))
        for (start, first), (end, last) in pairwise(points)
    )


def pair(number, mw, offer, bid):
    return BidOfferPair(number, Decimal(offer), Decimal(bid), ramps((-60, mw), (120, mw)))


def acceptance(number, *points, issued=None, **flags):
    return Acceptance(number, at(-10 if issued is None else issued), ramps(*points), **flags)
