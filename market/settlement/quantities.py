"""A day's inputs, and the energy quantities that ISC 13 and 14 take from them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple

from market.calendar.periods import Period
from market.exact import plain
from market.settlement.fuel import FuelPrices
from market.settlement.generators import Bid, UnitPeriod
from market.settlement.metered import MICRO_KWH_PER_KWH, Metered, MeterGroup, MeterKind
from market.settlement.rules import SettlementRules
from market.settlement.suppliers import SupplierPeriod
from market.settlement.tariffs import Tariff
from market.settlement.trips import TripNotice
from market.trading.forms import SupplementalEnergyBid
from market.trading.positions import Nominated, minimum_generation
from market.trading.register import Register, Unit
from market.working import Figure, Filed, given, greater, total


class Despatch(NamedTuple):
    """What a unit was told to send out in one period, and in what circumstances."""

    unit: str
    day: date
    period: int
    kwh: Decimal
    start_up: bool = False
    synchronised: bool = False
    frequency_transient: bool = False
    availability_cut: bool = False
    line: int | None = None


@dataclass(frozen=True, kw_only=True)
class SettlementDay:
    """All that a Trading Day is settled on, from which each account's quantities are taken."""

    day: date
    rules: SettlementRules
    register: Register
    tariff: Tariff
    fuel: FuelPrices
    nominated: Nominated
    bids: Mapping[str, Filed[SupplementalEnergyBid]]
    despatch: Mapping[tuple[str, int], Filed[Despatch]]
    metering: Sequence[Metered]
    # In the order given.
    trip_notices: Sequence[Filed[TripNotice]] = ()
    # The groups for which no earlier day has a reading that could stand in.
    without_history: Set[MeterGroup] = frozenset()

    def supplier(self, supplier: str, period: int) -> SupplierPeriod:
        return self._supplier(supplier, period, self.meters("supply", supplier))

    def _supplier(self, supplier: str, period: int, counted: Sequence[Metered]) -> SupplierPeriod:
        nominated, with_vipp = self.nominated, self.rules.vipp_demand_counts
        output = total(self.adjusted(each, period) for each in self.meters("plg", supplier))
        demand = total(self.adjusted(each, period) for each in counted)
        return SupplierPeriod(
            local_demand_nomination=nominated.local_demand_nomination(supplier, period),
            imports=nominated.imports(supplier, period),
            plg_adjustment=output.named("PLG Adjustment", "kWh", "ISC Schedule 1"),
            vipp_demand_nomination=nominated.vipp_demand(supplier, period) if with_vipp else None,
            actual_demand=demand.named("Actual Demand", "kWh", "ISC Schedule 1"),
            vipp_exports=nominated.vipp_exports(supplier, period),
        )

    def unit(self, unit: Unit, period: Period) -> UnitPeriod:
        nomination = self.nominated.unit_nomination(unit.id, period.number)
        minimum = minimum_generation(unit)
        filed = self.despatch.get((unit.id, period.number))
        despatched = _despatched(filed, nomination, minimum)
        flags = filed.value if filed else Despatch(unit.id, self.day, period.number, Decimal(0))
        return UnitPeriod(
            nomination=nomination,
            despatched=despatched,
            actual=self._actual(unit, period.number, despatched),
            minimum_generation=minimum,
            bid=self._bids.get(unit.id),
            substitute_fixed_price=unit.figure("substitute_fixed_price"),
            nominal_fuel_price=partial(self._fuel_price, unit, period.wall_clock.date()),
            start_up=flags.start_up,
            synchronised=flags.synchronised,
            frequency_transient=flags.frequency_transient,
            availability_cut=flags.availability_cut,
        )

    def meters(self, kind: MeterKind, owner: str) -> Sequence[Metered]:
        return self._meters.get((kind, owner), ())

    def adjusted(self, meters: Metered, period: int) -> Figure:
        """ISC 4.3: a group's readings, times the Adjustment Factor for its voltage."""
        if self._is_unknown(meters, period):
            return self._as_nominated(meters, period)
        voltage = plain(meters.group.voltage_kv or 0).replace(".", "_")
        return _read(meters, self.day, period) * self.rules.figure(
            f"adjustment_factor_{voltage}_kv"
        )

    def _is_unknown(self, meters: Metered, period: int) -> bool:
        """Whether a supplier's group has neither a reading nor one that stands in."""
        is_unread = meters.group.kind == "supply" and not meters.read[period - 1]
        return is_unread and meters.group in self.without_history

    def _as_nominated(self, meters: Metered, period: int) -> Figure:
        """ISC 19.4: such groups share what the rest leave of the nomination, by their meters."""
        every = self.meters("supply", meters.group.owner)
        known = [each for each in every if not self._is_unknown(each, period)]
        error = self._supplier(meters.group.owner, period, known).demand_error
        left = greater(error.named("Nomination not met by other meters", "kWh"), 0)
        if (unknown := sum(e.meters for e in every) - sum(e.meters for e in known)) > meters.meters:
            left = left * meters.meters / unknown
        return left.as_estimate("these meters have no reading, and no earlier one (ISC 19.4)")

    def _actual(self, unit: Unit, period: int, despatched: Figure) -> Figure:
        meters = self.meters("unit", unit.id)
        if meters and all(each.read[period - 1] == each.meters for each in meters):
            actual = total(_read(each, self.day, period) for each in meters)
            actual *= unit.figure("works_adjustment")
        elif unit.id in self.register.leavers:
            actual = given("Output of a unit that has ended", 0, "kWh")
        else:
            actual = despatched.as_estimate("the unit has no reading (ISC 19.4)")
        return actual.named("Actual Output", "kWh", "ISC Schedule 1")

    def _fuel_price(self, unit: Unit, day: date) -> Figure:
        if (unit.id, day) not in self._fuel_prices:
            self._fuel_prices[unit.id, day] = self.fuel.nominal(unit, day)
        return self._fuel_prices[unit.id, day]

    @cached_property
    def _fuel_prices(self) -> dict[tuple[str, date], Figure]:
        return {}

    @cached_property
    def _meters(self) -> dict[tuple[MeterKind, str], list[Metered]]:
        found = defaultdict(list)
        for each in self.metering:
            found[each.group.kind, each.group.owner].append(each)
        return found

    @cached_property
    def _bids(self) -> dict[str, Bid]:
        return {unit: bid_prices(filed) for unit, filed in self.bids.items()}


def _despatched(filed: Filed[Despatch] | None, nomination: Figure, minimum: Figure) -> Figure:
    if filed is None:
        expected = greater(nomination, minimum) if nomination else nomination
        despatched = expected.as_estimate("no despatch has been filed (ISC 7.5, 19.4)")
    else:
        despatched = given("Despatch", filed.value.kwh, "kWh", filed.source(filed.value.line))
        if filed.value.availability_cut:
            reason = "Availability was cut after Gate Closure (ISC 9.3)"
            despatched = nomination.because(reason, despatched)
    return despatched.named("Despatched Output", "kWh", "ISC Schedule 1")


def bid_prices(filed: Filed[SupplementalEnergyBid]) -> Bid:
    """A Supplemental Energy Bid's three prices, each with the line that gave it."""

    def price(field: str, name: str, unit: str) -> Figure:
        line = filed.value.named_at.get(field)
        return given(name, getattr(filed.value, field), unit, filed.source(line))

    return Bid(
        price("start_up_price", "Start Up Price", "£"),
        price("fixed_price", "Fixed Price", "£/hour"),
        price("incremental_price", "Incremental Price", "£/MWh"),
    )


def _read(meters: Metered, day: date, period: int) -> Figure:
    kind, _, voltage, customer_class = meters.group
    at = f" at {plain(voltage)} kV" if voltage and kind != "unit" else ""
    name = " ".join(filter(None, (customer_class, kind.replace("plg", "PLG")))) + f" meters{at}"
    missing = meters.meters - meters.read[period - 1]
    estimated = meters.estimated[period - 1]
    why = (
        f"{missing} of {meters.meters} readings are missing" if missing else "the collector's mark"
    )
    return Figure(
        Fraction(meters.micro_kwh[period - 1], MICRO_KWH_PER_KWH),
        estimated=estimated,
        name=name[0].upper() + name[1:],
        unit="kWh",
        reason=f"{why} (ISC 19.4)" if estimated else "",
        sources=meters.sources,
        summary_of=(day, meters.group, period),
    )
