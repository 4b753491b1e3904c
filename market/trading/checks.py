"""ISC 10.1: whether a form complies with the Code, beside the others that stand."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property

from market.calendar.periods import periods
from market.calendar.words import period_words
from market.exact import KWH_PER_MW_PERIOD, Exact, plain, whole_kwh
from market.faults import Findings
from market.moyle.capacity import NO_HOLDING, MoyleDay
from market.superposition.allocation import Trade
from market.superposition.capacity import held_mw
from market.superposition.nominations import Flow
from market.trading.forms import (
    Direction,
    ExportNomination,
    Form,
    ImportNomination,
    LocalUnitNomination,
    TradeNotification,
    VippDemandNomination,
)
from market.trading.positions import minimum_generation, sent_out_kwh
from market.trading.register import Register, Route, Unit
from market.trading.rules import SlipRules
from market.trading.totals import Totals
from market.trading.trading_data import Availability, TradingData
from market.transfers.accounts import TRANSIT, Leg, Transfer, accounts_of, leg_of
from market.transfers.expected import expected_transfers
from market.transfers.losses import Losses
from market.working import Filed

Measure = Callable[[Totals, int], Exact]


@dataclass(frozen=True, kw_only=True)
class FormCheck:
    """Checks one form against each limit of the Code, and notes what it finds."""

    filed: Filed[Form]
    # Before this form.
    standing: TradingData
    # The transfers that are allocated. Until then another party's are only requests, and no limit.
    allocated: Sequence[Transfer] | None
    availability: Mapping[tuple[str, int], Availability]
    # LTCCE, after assignments.
    long_term_mw: Mapping[Flow, Mapping[str, Decimal]]
    moyle: MoyleDay
    # As it stands on the form's day.
    register: Register
    losses: Losses
    findings: Findings
    # The party's own North–South trades in each period, once they are allocated.
    trades: Sequence[Sequence[Trade]] | None = None
    # Assigned LTCCE from North to South, by holder and assignee.
    assigned_mw: Mapping[tuple[str, str], Decimal] = field(default_factory=dict)
    rules: SlipRules = field(default_factory=SlipRules)

    @property
    def form(self) -> Form:
        return self.filed.value

    def run(self) -> None:
        form = self.form
        if form.in_mw:
            self._mw_is_agreed()
        if isinstance(form, LocalUnitNomination):
            self._unit_can_meet(self.register.units[form.unit])
            self._above_minimum(self.register.units[form.unit])
        elif isinstance(form, VippDemandNomination):
            self._within_vipp_capacity(form.party)
        elif isinstance(form, ImportNomination | ExportNomination | TradeNotification):
            self._transfer(form)
        if isinstance(form, TradeNotification):
            self._notification(form)

    def _mw_is_agreed(self) -> None:
        is_transfer = isinstance(self.form, ImportNomination | ExportNomination | TradeNotification)
        if not (is_transfer and self.register.parties[self.form.party].nominates_in_mw):
            message = "Only a transfer may be in MW, and only by agreement (ISC 6.4). Give kWh."
            self.findings.fault("mw_not_agreed", message)

    def _transfer(self, form: ImportNomination | ExportNomination | TradeNotification) -> None:
        leg, accounts = leg_of(form), accounts_of(form)
        if leg.interconnector == "moyle":
            self._within_ice(leg.direction)
        elif not isinstance(form, TradeNotification):
            message = (
                "On the N/S Interconnector the transfer is what is allocated (ISC 6.5.9). "
                f"This form only says whose the energy traded with {form.user} is."
            )
            self.findings.warn("split_only", message)
        if any(accounts.pop(TRANSIT, ())):
            self._within_transit_capacity(leg)
        named = accounts.keys() if leg.direction == "export" else set()
        # A new split, or less transit, also moves energy to accounts that the form does not name.
        own = (t for t in self._after.allocated or () if t.leg[1:] == ("export", form.party))
        for account in sorted(named | {each.account for each in own}):
            if unit := self.register.units.get(account):
                self._unit_can_meet(unit)
                if account in named and unit.owner == form.party:
                    self._above_minimum(unit)
            elif account in named or account == form.party:
                self._within_vipp_capacity(account)

    def _notification(self, form: TradeNotification) -> None:
        if form.direction == "import":
            if any(map(any, form.matches.values())):
                message = "A Northern party matches its exports, not its imports (AP06 2)."
                self.findings.fault("bad_match", message)
            return
        held = self.long_term_mw["NS"].get(form.party, 0)
        held += self.assigned_mw.get((form.party, form.user), 0)
        if over := [n for n in self._numbers if form.long_term[n - 1] > whole_kwh(held)]:
            message = (
                f"The Long Term Units are above {form.party}'s {plain(held)} MW in "
                f"{period_words(over)}. The rest has no priority (AP06 7.2.2)."
            )
            self.findings.warn("above_holding", message, form.lines[over[0] - 1])

    def _within_ice(self, direction: Direction) -> None:
        """Refuse more on Moyle than the holder's capacity carries (ISC 6.3)."""
        holder = self.form.party

        def asked(totals: Totals, period: int) -> int:
            return totals.on_moyle(holder, direction, period)

        for period in periods(self.form.day):
            number = period.number
            holding = self.moyle.holdings(period, direction).get(holder, NO_HOLDING)
            if self._breaches(asked, number, holding.kwh):
                message = (
                    f"In period {number}, {holder}'s Moyle {direction}s come to "
                    f"{asked(self._after, number):,} kWh, but its {plain(holding.mw.value, 2)} MW "
                    f"carry {holding.kwh:,} kWh (ISC 6.3)."
                )
                self.findings.fault("above_capacity", message, self.form.lines[number - 1])

    def _within_transit_capacity(self, leg: Leg) -> None:
        """Refuse a transit above what the holder has on both interconnectors (ISC 6.3).

        What it assigns away is assigned only for the allocation (AP06 6.1), and so still counts.
        """
        southbound = (leg.interconnector == "moyle") == (leg.direction == "import")
        route: Route = "MOYLE_IMPORT" if southbound else "MOYLE_EXPORT"
        flow: Flow = "NS" if southbound else "SN"
        on_north_south, on_moyle = (
            held_mw(self.moyle.entitlements, each, self.form.day).get(leg.holder, Decimal(0))
            for each in (flow, route)
        )
        both = min(max(on_north_south, self.long_term_mw[flow].get(leg.holder, 0)), on_moyle)
        self._refuse(
            lambda n: self._breaches(lambda t, _: t.transit(leg, n), n, whole_kwh(both)),
            "above_transit_capacity",
            f"{leg.holder}'s transit is above its Transit Capacity of {plain(both)} MW in {{}}. "
            "That is the lesser of its holdings on the two interconnectors (ISC 6.3).",
        )
        if not southbound:
            self._within_ice("export")

    def _within_vipp_capacity(self, holder: str) -> None:
        """ISC 5.3.1. Another party's form is judged alone, lest it learn the holder's demand."""
        capacity = self.register.vipp_capacity_mw(holder, self.form.day) * KWH_PER_MW_PERIOD

        def is_over(period: int) -> bool:
            if holder != self.form.party:
                return self._alone.vipp(holder, period) > capacity
            return self._breaches(lambda totals, n: totals.vipp(holder, n), period, capacity)

        message = f"{holder}'s VIPP demand and exports are above its contracted capacity in {{}}"
        self._refuse(is_over, "above_vipp_capacity", f"{message} (ISC 5.3.1).")

    def _unit_can_meet(self, unit: Unit) -> None:
        """Another party's form is judged alone, and by Standing Data, lest it learn of the unit."""
        is_own, greatest = (
            unit.owner == self.form.party,
            unit.capacity_mw or self.rules.greatest_unit_mw,
        )

        def is_over(period: int, mw: Decimal) -> bool:
            limit = sent_out_kwh(unit, mw)
            if not is_own:
                return self._alone.unit(unit.id, period) > limit
            return self._breaches(lambda totals, n: totals.unit(unit.id, n), period, limit)

        def is_above_availability(period: int) -> bool:
            declared = self.availability.get((unit.id, period))
            return bool(is_own and declared and is_over(period, declared.mw))

        message = f"{unit.id}'s Unit Nomination is above its Availability in {{}} (ISC 7.3)."
        self._refuse(is_above_availability, "above_availability", message)
        whose = "its capacity" if unit.capacity_mw else "more than any plant can give"
        message = (
            f"{unit.id}'s Unit Nomination is above {plain(greatest)} MW in {{}}, which is {whose}. "
            "Amounts are kWh for the half hour, and 1 MW is 500 kWh (ISC 10.1)."
        )
        self._refuse(lambda period: is_over(period, greatest), "above_unit_capacity", message)

    def _above_minimum(self, unit: Unit) -> None:
        least = minimum_generation(unit).value
        if low := [n for n in self._numbers if 0 < self._after.unit(unit.id, n) < least]:
            message = (
                f"{unit.id}'s Unit Nomination so far is below its Minimum Generation in "
                f"{period_words(low)}. It would be despatched at that minimum (ISC 7.5)."
            )
            self.findings.warn("below_minimum_generation", message, self.form.lines[low[0] - 1])

    def _breaches(self, measure: Measure, period: int, limit: Exact) -> bool:
        """Whether the form is above a limit by itself, or adds to a total that ends above it.

        A limit can fall after forms are filed. Each of them can then be lowered in turn.
        """
        alone, before, after = (
            measure(totals, period) for totals in (self._alone, self._before, self._after)
        )
        return alone > limit or (after > limit and after > before)

    def _refuse(self, is_at_fault: Callable[[int], bool], code: str, message: str) -> None:
        if at_fault := list(filter(is_at_fault, self._numbers)):
            line = self.form.lines[at_fault[0] - 1]
            self.findings.fault(code, message.format(period_words(at_fault)), line)

    @property
    def _numbers(self) -> range:
        return range(1, len(self.form.lines) + 1)

    @cached_property
    def _alone(self) -> Totals:
        return Totals(TradingData([self.filed]), None, self.losses)

    @cached_property
    def _before(self) -> Totals:
        return self._totals(self.standing)

    @cached_property
    def _after(self) -> Totals:
        return self._totals(self.standing.replaced_by(self.filed))

    def _totals(self, data: TradingData) -> Totals:
        """The party's own transfers as its forms would have them, and others' as allocated."""
        party = self.register.parties[self.form.party]
        data, allocated = data.without_others_transfers(party.id), self.allocated
        if allocated is not None and self.trades is not None:
            forms = (each.value for each in data.transfer_forms)
            allocated = [each for each in allocated if each.leg.holder != party.id]
            allocated += expected_transfers(party, self.trades, forms, self.losses)
        return Totals(data, allocated, self.losses)
