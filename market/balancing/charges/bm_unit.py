"""What a BM Unit earns and owes in one period (T3.9 to T3.11, T4.3, T4.5, T4.8)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import trunc
from typing import NamedTuple

from market.balancing.actions import Action, Service, Side
from market.balancing.charges.registration import Account, BmUnit
from market.balancing.charges.totals import brought_forward
from market.balancing.rules import BalancingRules
from market.exact import KWH_PER_MWH
from market.working import ZERO, Figure, greater, lesser, total


class Reallocation(NamedTuple):
    """The part of a BM Unit's volume that goes to a party other than its Lead Party."""

    subsidiary_party: str
    fixed: Figure
    percentage: Figure


class Accepted(NamedTuple):
    """The volume that all Acceptances took from one Bid or Offer, and its price (T3.9)."""

    side: Side
    volume: Figure
    price: Figure


@dataclass(frozen=True, kw_only=True)
class UnitPeriod:
    """All that a BM Unit's charges for one period rest on."""

    unit: BmUnit
    metered: Figure
    loss_multiplier: Figure
    fpn: Figure
    applicable_services: Figure
    actions: Sequence[Action]
    reallocations: Sequence[Reallocation]

    @cached_property
    def accepted(self) -> list[Accepted]:
        alike: dict[object, list[Action]] = {}
        for action in self.actions:
            if action.service is not Service.RESERVE_SCHEDULE:
                alike.setdefault((action.side, action.pair, action.price), []).append(action)
        return [
            Accepted(
                actions[0].side,
                total(each.volume_figure() for each in actions),
                actions[0].price_figure(),
            )
            for actions in alike.values()
        ]

    @cached_property
    def accepted_volume(self) -> Figure:
        return total(each.volume for each in self.accepted)

    @cached_property
    def balancing_services(self) -> Figure:
        if not self.actions and not self.applicable_services:
            return ZERO
        reserve = (each for each in self.actions if each.service is Service.RESERVE_SCHEDULE)
        accepted = total([self.accepted_volume, *(each.volume_figure() for each in reserve)])
        volume = accepted + self.applicable_services
        return volume.named(f"Balancing Services Volume of {self.unit.id}", "MWh", "BSC T4.3.2")

    @cached_property
    def shortfall(self) -> Figure:
        expected = self.fpn + self.balancing_services
        return expected.named("Period Expected Metered Volume", "MWh", "BSC T4.3.3") - self.metered


def bm_unit_cashflow(period: UnitPeriod) -> Figure:
    """What a BM Unit is paid for its Bids and Offers, each at its own price (T3.10, T3.11)."""
    cashflow = total(each.volume * period.loss_multiplier * each.price for each in period.accepted)
    return cashflow.named("Period BM Unit Cashflow", "£", "BSC T3.11.1")


def information_imbalance(period: UnitPeriod, rules: BalancingRules) -> tuple[Figure, Figure]:
    """How far a BM Unit was from its expected volume, and the charge for that (T4.3)."""
    volume = abs(period.shortfall).named("Information Imbalance Volume", "MWh", "BSC T4.3.4")
    charge = volume * rules.figure("information_imbalance_price")
    return volume, charge.named("Information Imbalance Charge", "£", "BSC T4.3.6")


def non_delivery(period: UnitPeriod, buy: Figure, sell: Figure) -> tuple[Figure, Figure]:
    """The accepted volume that a BM Unit did not deliver, and the charge for that (T4.8).

    The charge takes back any gain over the imbalance price.
    """
    volumes, charges = [], []
    for accepted, volume in _not_delivered(period):
        if accepted.side is Side.OFFER:
            gain = greater(accepted.price - buy, 0)
        else:
            gain = lesser(accepted.price - sell, 0)
        volumes.append(volume)
        charges.append(volume * gain * period.loss_multiplier)
    return total(volumes), total(charges).named("Non-Delivery Charge", "£", "BSC T4.8.13")


def _not_delivered(period: UnitPeriod) -> Iterator[tuple[Accepted, Figure]]:
    """T4.8.1 to T4.8.10: a shortfall falls on the dearest Offers, an excess on the lowest Bids."""
    short = period.shortfall > 0
    side, smaller = (Side.OFFER, lesser) if short else (Side.BID, greater)
    ranked = sorted(
        (each for each in period.accepted if each.side is side),
        key=lambda each: each.price.value,
        reverse=short,
    )
    remaining = period.shortfall
    for accepted in ranked:
        if not remaining:
            return
        volume = smaller(accepted.volume, remaining)
        clause = "BSC T4.8.6" if short else "BSC T4.8.10"
        yield accepted, volume.named(f"{side.title()} Non-Delivery Volume", "MWh", clause)
        # Subtracting `volume` would give the same, but double the working with each step.
        remaining = remaining - accepted.volume if volume.value == accepted.volume.value else ZERO


def credited_energy(period: UnitPeriod) -> dict[Account, Figure]:
    """The energy that a BM Unit credits to each account (T4.5.1).

    Subsidiary Parties take their reallocations, and the Lead Party the rest.
    """
    unit, name = period.unit, f"Credited Energy Volume from {period.unit.id}"
    credited = {}
    for party, fixed, percentage in period.reallocations:
        # The Acceptances behind this total are the Lead Party's business.
        services = brought_forward(period.balancing_services)
        share = ((period.metered - services) * percentage / 100 + fixed) * period.loss_multiplier
        volume = _whole_kwh(share.named("Reallocated volume", "MWh", "BSC T4.5.1(a)"))
        credited[Account(party, unit.status)] = volume.named(name, "MWh", "BSC T4.5.1(a)")
    rest = period.metered * period.loss_multiplier
    if credited:
        rest -= total(credited.values())
    return {**credited, unit.account: rest.named(name, "MWh", "BSC T4.5.1(b)")}


def _whole_kwh(volume: Figure) -> Figure:
    whole = Fraction(trunc(volume.value * KWH_PER_MWH), KWH_PER_MWH)
    return Figure(whole).because("it is rounded towards zero, to a whole kWh", volume)
