"""What each unit and supplier has nominated, from all the forms that bear on it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from market.exact import KWH_PER_MW_PERIOD
from market.trading.forms import Direction, LocalUnitNomination, VippDemandNomination
from market.trading.register import Unit
from market.transfers.accounts import Transfer
from market.transfers.losses import Losses
from market.working import Figure, Filed, given, total

INTERCONNECTORS = {"moyle": "Moyle", "north_south": "North–South"}


@dataclass(frozen=True)
class Nominated:
    """A day's nominations, added up for any unit or supplier.

    Every figure is in kWh of sent-out energy. What was not filed is zero (ISC 9.2).
    """

    units: Sequence[Filed[LocalUnitNomination]]
    vipp: Sequence[Filed[VippDemandNomination]]
    transfers: Sequence[Transfer]
    losses: Losses

    def unit_nomination(self, unit: str, period: int) -> Figure:
        local = total(
            given(
                "Local Unit Nomination",
                sum(kwh[period - 1] for kwh in form.value.suppliers.values()),
                "kWh",
                form.source(form.value.lines[period - 1]),
            )
            for form in self.units
            if form.value.unit == unit
        )
        exports = self._adjusted(unit, "export", period)
        if exports:
            local += exports.named("Adjusted Export Unit Allocations", "kWh", "ISC 6.7.2")
        return local.named("Unit Nomination", "kWh", "ISC Schedule 1")

    def local_demand_nomination(self, supplier: str, period: int) -> Figure:
        return total(
            given(
                f"From {form.value.unit}",
                form.value.suppliers[supplier][period - 1],
                "kWh",
                form.source(form.value.lines[period - 1]),
            )
            for form in self.units
            if supplier in form.value.suppliers
        ).named("Local Demand Nomination", "kWh", "ISC 5.2")

    def imports(self, supplier: str, period: int) -> Figure:
        adjusted = self._adjusted(supplier, "import", period)
        return adjusted.named("Adjusted Import Allocation", "kWh", "ISC 6.6.2")

    def vipp_exports(self, supplier: str, period: int) -> Figure:
        adjusted = self._adjusted(supplier, "export", period)
        return adjusted.named("Adjusted VIPP Export Allocation", "kWh", "ISC 6.7.2")

    def vipp_demand(self, supplier: str, period: int) -> Figure:
        forms = (form for form in self.vipp if form.value.party == supplier)
        return total(
            given(
                "VIPP demand", f.value.kwh[period - 1], "kWh", f.source(f.value.lines[period - 1])
            )
            for f in forms
        ).named("VIPP Demand Nomination", "kWh", "ISC 5.3")

    def vipp_taken(self, supplier: str, period: int) -> Figure:
        """What ISC 5.3.1 caps."""
        return self.vipp_demand(supplier, period) + self.vipp_exports(supplier, period)

    @cached_property
    def _by_account(self) -> dict[tuple[str, Direction], list[tuple[Transfer, Figure]]]:
        found = defaultdict(list)
        for each in self.transfers:
            factor = self.losses.factor(each.leg.interconnector, each.leg.direction)
            found[each.account, each.leg.direction].append((each, factor))
        return found

    def _adjusted(self, account: str, direction: Direction, period: int) -> Figure:
        return total(
            given(
                f"{INTERCONNECTORS[each.leg.interconnector]} {direction} by {each.leg.holder}",
                each.kwh[period - 1],
                "kWh",
                *each.sources[period - 1],
            )
            * factor
            for each, factor in self._by_account.get((account, direction), ())
            if each.kwh[period - 1]
        )


def minimum_generation(unit: Unit) -> Figure:
    """A unit's Minimum Generation, as sent-out kWh in one period."""
    kwh = unit.figure("minimum_generation_mw") * KWH_PER_MW_PERIOD * unit.figure("works_adjustment")
    return kwh.named("Minimum Generation", "kWh", "ISC Schedule 1")


def sent_out_kwh(unit: Unit, mw: Decimal) -> Fraction:
    """The energy that a unit sends out in one period, at so many MW at its terminals."""
    return Fraction(mw) * Fraction(unit.works_adjustment) * KWH_PER_MW_PERIOD


def terminal_mw(unit: Unit, sent_out: Figure) -> Figure:
    """A period's sent-out energy as MW at the Generator Terminals (ISC 7.3, 7.4)."""
    mw = sent_out / unit.figure("works_adjustment") / KWH_PER_MW_PERIOD
    return mw.named("At the Generator Terminals", "MW", "ISC 7.4")
