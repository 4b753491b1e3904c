"""ISC 13: Supplier Payments, for one supplier in one period."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from market.settlement.charges import Charge
from market.settlement.prices import Prices, makeup_charge
from market.working import Figure, lesser


@dataclass(frozen=True, kw_only=True)
class SupplierPeriod:
    """All in kWh of Equivalent Generator Sent Out Energy."""

    local_demand_nomination: Figure
    imports: Figure
    plg_adjustment: Figure
    # None unless the site counts it in the Aggregate Demand Nomination.
    vipp_demand_nomination: Figure | None = None
    actual_demand: Figure
    vipp_exports: Figure

    @cached_property
    def aggregate_nomination(self) -> Figure:
        nominated = self.local_demand_nomination + self.imports + self.plg_adjustment
        if self.vipp_demand_nomination is not None:
            nominated += self.vipp_demand_nomination
        return nominated.named("Aggregate Demand Nomination", "kWh", "ISC 13.2")

    @cached_property
    def demand_error(self) -> Figure:
        error = self.aggregate_nomination - (self.actual_demand + self.vipp_exports)
        return error.named("Demand Error", "kWh", "ISC 13.2")


def supplier_charges(supplier: SupplierPeriod, error: Figure, prices: Prices) -> Iterator[Charge]:
    """A supplier's spill payment or makeup charge in one period.

    `error` is the Demand Error after any adjustment for a unit trip.
    """
    if error > 0:
        payment = error * _spill_price(supplier, error, prices)
        yield Charge("SSP", error, payment.named("Supplier Spill Payment", "£", "ISC 13.3"))
    if error < 0:
        charge = makeup_charge(abs(error), supplier.aggregate_nomination, prices)
        yield Charge("SMC", abs(error), charge.named("Supplier Makeup Charge", "£", "ISC 13.5"))


def _spill_price(supplier: SupplierPeriod, error: Figure, prices: Prices) -> Figure:
    rules = prices.rules
    on_aggregate = rules.supplier_spill_on_aggregate
    nominated = supplier.aggregate_nomination if on_aggregate else supplier.local_demand_nomination
    tolerance = lesser(
        rules.figure("supplier_spill_most"), nominated * rules.figure("supplier_spill_share")
    )
    price = prices.spill(error, tolerance.named("Tolerance", "kWh", "ISC 13.4.1"))
    return price.named("Supplier Spill Price", "£/kWh", "ISC 13.4")
