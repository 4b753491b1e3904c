"""ISC 14: Generator Payments, for one Generating Unit in one period."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from market.exact import KWH_PER_MWH, PERIODS_PER_HOUR
from market.settlement.charges import Charge
from market.settlement.prices import Prices, makeup_charge
from market.working import ZERO, Figure, greater, lesser


class Bid(NamedTuple):
    """In £, £/hour and £/MWh."""

    start_up_price: Figure
    fixed_price: Figure
    incremental_price: Figure


@dataclass(frozen=True, kw_only=True)
class UnitPeriod:
    """Energy is in kWh of Generator Sent Out Energy."""

    nomination: Figure
    despatched: Figure
    actual: Figure
    minimum_generation: Figure
    bid: Bid | None = None
    substitute_fixed_price: Figure = ZERO
    # Asked for only when a charge needs it, since a statement may have to wait for it.
    nominal_fuel_price: Callable[[], Figure]
    start_up: bool = False
    synchronised: bool = False
    frequency_transient: bool = False
    availability_cut: bool = False

    @cached_property
    def over_nomination(self) -> Figure:
        over = self.despatched - self.nomination
        return over.named("Over/Under Nomination Despatch", "kWh", "ISC 14.2.1")

    @cached_property
    def despatch_error(self) -> Figure:
        return (self.despatched - self.actual).named("Despatch Error", "kWh", "ISC 14.2.2")

    @property
    def required_output(self) -> Figure:
        if not self.nomination or self.nomination >= self.minimum_generation:
            return ZERO
        required = self.minimum_generation - self.nomination
        return required.named("Minimum Generation Required Output", "kWh", "ISC 14.2.3")


def unit_charges(unit: UnitPeriod, error: Figure, prices: Prices) -> Iterator[Charge]:
    """A unit's charges and payments in one period.

    `error` is the Despatch Error after any adjustment for a unit trip.
    """
    if unit.over_nomination > 0:
        yield Charge("SEP", unit.over_nomination, _supplemental_energy_payment(unit, prices))
    if error > 0:
        charge = makeup_charge(error, unit.despatched, prices)
        yield Charge("UMC", error, charge.named("Unit Makeup Charge", "£", "ISC 14.7"))
    if unit.over_nomination < 0:
        yield Charge("UNDP", abs(unit.over_nomination), _under_nomination_payment(unit))
    if error < 0:
        payment = abs(error) * _spill_price(unit, prices)
        yield Charge("USP", abs(error), payment.named("Unit Spill Payment", "£", "ISC 14.5"))


def _supplemental_energy_payment(unit: UnitPeriod, prices: Prices) -> Figure:
    no_price = ZERO.because("the unit has no bid").named("Price", "£", "ISC 9.2")
    bid = unit.bid or Bid(no_price, no_price, no_price)
    required, over = unit.required_output, unit.over_nomination
    payment = bid.incremental_price / KWH_PER_MWH * (over - required if required else over)
    if unit.start_up and not unit.nomination:
        start_up = bid.start_up_price.because("it was started up with no nomination")
        payment += start_up.named("Start Up Payment", "£", "ISC 14.3")
    if unit.synchronised and not unit.nomination:
        fixed = bid.fixed_price.because("it was synchronised with no nomination")
        payment += fixed.named("Fixed Energy Payment", "£/hour", "ISC 14.3") / PERIODS_PER_HOUR
    if required:
        payment += _spill_price(unit, prices) * required
    return payment.named("Supplemental Energy Payment", "£", "ISC 14.3")


def _under_nomination_payment(unit: UnitPeriod) -> Figure:
    payment = unit.nominal_fuel_price() * (unit.nomination - unit.despatched)
    if not unit.despatched:
        fixed_price = unit.bid.fixed_price if unit.bid else unit.substitute_fixed_price
        saved = (fixed_price / PERIODS_PER_HOUR).because("the unit was not despatched at all")
        payment += saved.named("Fixed cost saved", "£", "ISC 14.4(a)")
    return payment.named("Under Nomination Despatch Payment", "£", "ISC 14.4")


def _spill_price(unit: UnitPeriod, prices: Prices) -> Figure:
    if unit.frequency_transient:
        price = unit.nominal_fuel_price().because("there was a Frequency Transient")
    else:
        rules = prices.rules
        share = unit.despatched * rules.figure("unit_spill_share")
        tolerance = greater(
            rules.figure("unit_spill_least"), lesser(share, rules.figure("unit_spill_most"))
        )
        price = prices.spill(unit.despatch_error, tolerance.named("Tolerance", "kWh", "ISC 14.6.1"))
    return price.named("Unit Spill Price", "£/kWh", "ISC 14.6")
