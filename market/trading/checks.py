"""ISC 10.1: whether a form complies with the Code, beside the others that stand."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from market.calendar.periods import periods
from market.calendar.words import period_words
from market.exact import KWH_PER_MW_PERIOD, plain, whole_kwh
from market.faults import Findings
from market.moyle.capacity import NO_HOLDING, MoyleDay
from market.superposition.capacity import held_mw
from market.trading.forms import (
    Direction,
    ExportNomination,
    Form,
    ImportNomination,
    LocalUnitNomination,
    TradeNotification,
    VippDemandNomination,
)
from market.trading.positions import Nominated, minimum_generation, terminal_mw
from market.trading.register import Register
from market.trading.standing import Availability, TradingData
from market.transfers.accounts import TRANSIT, Leg, Transfer, accounts_of, leg_of, parts_of
from market.transfers.losses import Losses
from market.transfers.transits import leaving


@dataclass(frozen=True, kw_only=True)
class FormCheck:
    form: Form
    # With this form in place of any that it replaces.
    standing: TradingData
    # North–South transfers as allocated so far.
    allocated: Sequence[Transfer]
    availability: Mapping[tuple[str, int], Availability]
    moyle: MoyleDay
    register: Register
    losses: Losses
    findings: Findings

    def run(self) -> None:
        form = self.form
        if form.in_mw:
            self._mw_is_agreed()
        if isinstance(form, LocalUnitNomination):
            self._unit_can_meet(form.unit)
        elif isinstance(form, VippDemandNomination):
            self._within_vipp_capacity(form.party, form.kwh)
        elif isinstance(form, ImportNomination | ExportNomination | TradeNotification):
            self._transfer(form)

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
        if isinstance(form, TradeNotification) and leg.direction == "import":
            if any(map(any, form.matches.values())):
                message = "A Northern party matches its exports, not its imports (AP06 2)."
                self.findings.fault("bad_match", message)
        elif leg.direction == "export":
            for account, profile in accounts.items():
                if account not in self.register.units:
                    self._within_vipp_capacity(account, profile)
                elif leg.interconnector == "moyle" and any(profile):
                    self._unit_can_meet(account)

    def _within_ice(self, direction: Direction) -> None:
        """ISC 6.3, over all of the holder's Interconnector Users."""
        holder, through = self.form.party, self.losses.through("north_south")
        for period in periods(self.form.day):
            number = period.number
            asked = sum(self._parts(Leg("moyle", direction, holder), number).values())
            if direction == "export":
                transit = self._parts(Leg("north_south", "import", holder), number).get(TRANSIT, 0)
                asked += leaving(transit, through)
            holding = self.moyle.holdings(period, direction).get(holder, NO_HOLDING)
            if asked > holding.kwh:
                message = (
                    f"In period {number}, {holder}'s Moyle {direction}s come to {asked:,} kWh, but "
                    f"its {plain(holding.mw.value, 2)} MW carry {holding.kwh:,} kWh (ISC 6.3)."
                )
                self.findings.fault("above_capacity", message, self.form.lines[number - 1])

    def _within_transit_capacity(self, leg: Leg) -> None:
        """ISC 6.3: Transit Capacity is what the holder has on both interconnectors."""
        southbound = (leg.interconnector == "moyle") == (leg.direction == "import")
        entitlements, day = self.moyle.entitlements, self.form.day
        both = min(
            held_mw(entitlements, "NS" if southbound else "SN", day).get(leg.holder, 0),
            held_mw(entitlements, "MOYLE_IMPORT" if southbound else "MOYLE_EXPORT", day).get(
                leg.holder, 0
            ),
        )
        self._refuse(
            lambda period: self._parts(leg, period).get(TRANSIT, 0) > whole_kwh(both),
            "above_transit_capacity",
            f"{leg.holder}'s transit is above its Transit Capacity of {plain(both)} MW in {{}}. "
            "That is the lesser of its holdings on the two interconnectors (ISC 6.3).",
        )
        if not southbound:
            self._within_ice("export")

    def _within_vipp_capacity(self, holder: str, own: Sequence[int]) -> None:
        """ISC 5.3.1. The message has no figures, since some may be another party's."""
        capacity = self.register.vipp_capacity_mw(holder, self.form.day) * KWH_PER_MW_PERIOD
        nominated = self._nominated

        def is_over(period: int) -> bool:
            taken = nominated.vipp_demand(holder, period) + nominated.vipp_exports(holder, period)
            return own[period - 1] > 0 and (taken > capacity or not capacity)

        message = f"{holder}'s VIPP demand and exports are above its contracted capacity in {{}}"
        self._refuse(is_over, "above_vipp_capacity", f"{message} (ISC 5.3.1).")

    def _unit_can_meet(self, unit_id: str) -> None:
        unit = self.register.units[unit_id]
        unit = unit.on(self.form.day, unit.changes)
        nomination = {n: self._nominated.unit_nomination(unit_id, n) for n in self._numbers}

        def is_over(period: int) -> bool:
            declared = self.availability.get((unit_id, period))
            return declared is not None and terminal_mw(unit, nomination[period]) > declared.mw

        message = f"{unit_id}'s Unit Nomination is above its Availability in {{}} (ISC 7.3)."
        self._refuse(is_over, "above_availability", message)
        low = [n for n, kwh in nomination.items() if kwh and kwh < minimum_generation(unit)]
        if low and unit.owner == self.form.party:
            message = (
                f"{unit_id}'s Unit Nomination so far is below its Minimum Generation in "
                f"{period_words(low)}. It would be despatched at that minimum (ISC 7.5)."
            )
            self.findings.warn("below_minimum_generation", message, self.form.lines[low[0] - 1])

    def _refuse(self, is_at_fault: Callable[[int], bool], code: str, message: str) -> None:
        if at_fault := list(filter(is_at_fault, self._numbers)):
            line = self.form.lines[at_fault[0] - 1]
            self.findings.fault(code, message.format(period_words(at_fault)), line)

    @property
    def _numbers(self) -> range:
        return range(1, len(self.form.lines) + 1)

    def _parts(self, leg: Leg, period: int) -> dict[str, int]:
        forms = [each.value for each in self.standing.transfer_forms if leg_of(each.value) == leg]
        # A Transfer Nomination takes the place of the notification of the same trade.
        stated = {form.user for form in forms if not isinstance(form, TradeNotification)}
        counted = (f for f in forms if not (isinstance(f, TradeNotification) and f.user in stated))
        return parts_of(counted, period)

    @cached_property
    def _nominated(self) -> Nominated:
        return self.standing.nominated([*self.allocated, *self._moyle_as_filed()], self.losses)

    def _moyle_as_filed(self) -> Iterator[Transfer]:
        for each in self.standing.transfer_forms:
            if (leg := leg_of(each.value)).interconnector == "moyle":
                for account, kwh in accounts_of(each.value).items():
                    yield Transfer(leg, account, kwh, ((),) * len(kwh))
