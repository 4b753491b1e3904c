"""One Settlement Day's records, put through the rules a period at a time."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from daemon.core.view import View
from daemon.subjects.balancing.pricing import SCARCITY_PRICE, DayPrices, Priced
from daemon.subjects.balancing.registered import Registered
from daemon.subjects.balancing.volumes import DayVolumes
from market.balancing.actions import Action, Side
from market.balancing.charges.bm_unit import Reallocation, UnitPeriod
from market.balancing.charges.losses import Losses, allocate_losses
from market.balancing.charges.period import PeriodCharges, period_charges
from market.balancing.charges.tally import IdleUnit, Tally, tally
from market.balancing.rules import BalancingRules
from market.balancing.settlement_day import midnight, period_numbers
from market.balancing.volumes.profile import period_fpn
from market.calendar.periods import ONE_DAY
from market.working import ZERO, Figure, given


class Metering(NamedTuple):
    """A period's Metered Volumes by BM Unit, most without their working, and its losses."""

    volumes: dict[str, Figure]
    losses: Losses


class Day:
    """One Settlement Day's prices and charges, worked out as each period is asked for.

    The files take `tallied`, and `explain` takes `charged`, which has every working. Only the
    latest period is kept, since a country's whole day would be large.
    """

    def __init__(self, view: View, day: date) -> None:
        self.date = day
        self.periods = period_numbers(day)
        self.ends = midnight(day + ONE_DAY)
        self.rules = view.config.rules(BalancingRules(), day)
        self.registered = Registered(view.config, day)
        self.prices = DayPrices(view, day, self.rules, self.registered.settings.thresholds_on(day))
        self.actions, self.indices = self.prices.actions, self.prices.indices
        self.volumes = DayVolumes(view, day, self.registered)
        self.metering = lru_cache(1)(self._metering)
        self.priced = lru_cache(1)(self._priced)
        self.charged = lru_cache(1)(self._charged)

    def has_stack(self, period: int) -> bool:
        return len(self.actions.stack_sides(period)) == len(Side)

    def tallied(self, period: int) -> Tally:
        """A period's charges, without their working."""
        metered, losses = self.metering(period)
        accepted, reallocations = self._accepted(period), self.volumes.reallocations(period)
        busy = {*accepted, *reallocations, *self.volumes.serving(period)}
        notified, multipliers = self.actions.notified_mwh(period), losses.multipliers
        units: list[UnitPeriod | IdleUnit] = [
            self._unit(period, name, metered[name], accepted, reallocations)
            if name in busy
            else (unit, metered[name], multipliers[name], notified.get(name, ZERO.value))
            for name, unit in self.registered.units.items()
        ]
        contracts, prices = self.volumes.contracts(period), self.priced(period).prices
        operator = self.registered.settings.system_operator
        return tally(units, losses.delivering, contracts, prices, operator, self.rules)

    def _charged(self, period: int) -> PeriodCharges:
        metered, delivering = self.volumes.metered(period), self.metering(period).losses.delivering
        accepted, reallocations = self._accepted(period), self.volumes.reallocations(period)
        units = [
            self._unit(period, name, metered[name], accepted, reallocations)
            for name in self.registered.units
        ]
        contracts, prices = self.volumes.contracts(period), self.priced(period).prices
        operator = self.registered.settings.system_operator
        return period_charges(units, delivering, contracts, prices, operator, self.rules)

    def _unit(
        self,
        period: int,
        name: str,
        metered: Figure,
        accepted: Mapping[str, list[Action]],
        reallocations: Mapping[str, list[Reallocation]],
    ) -> UnitPeriod:
        return UnitPeriod(
            unit=self.registered.units[name],
            metered=metered,
            loss_multiplier=self.metering(period).losses.multipliers[name],
            fpn=period_fpn(self.actions.fpn(period, name), name),
            applicable_services=self.volumes.applicable_services(period, name),
            actions=accepted.get(name, ()),
            reallocations=reallocations.get(name, ()),
        )

    def _accepted(self, period: int) -> dict[str, list[Action]]:
        accepted = defaultdict(list)
        for action in self.priced(period).actions:
            if action.volume and not action.is_adjustment:
                accepted[action.id].append(action)
        return accepted

    def _metering(self, period: int) -> Metering:
        volumes = self.volumes.metered(period, worked=False)
        units = list(self.registered.units.values())
        return Metering(volumes, allocate_losses(units, volumes, self.rules))

    def _priced(self, period: int) -> Priced:
        published = self.has_stack(period)
        actions = self.actions.published(period) if published else self.actions.derived(period)
        inputs = replace(
            self.prices.inputs(period, self._stacks_scarcity_price(period)),
            loss_multipliers=self._multipliers(period, actions),
        )
        priced = self.prices.priced(period, actions, inputs, published=published)
        if not (published or self.registered.units):
            priced.warnings.extend(self.prices.lacks(period))
        return priced

    def _stacks_scarcity_price(self, period: int) -> Figure | None:
        if (price := self.actions.published_scarcity_price(period)) is None:
            return None
        source = next(
            filed.source(row.line)
            for filed in self.actions.sides(period)
            for row in filed.value
            if row.reserve_scarcity_price == price
        )
        return given(SCARCITY_PRICE, price, "£/MWh", source)

    def _multipliers(self, period: int, actions: list[Action]) -> dict[str, Figure]:
        """T2's, once the period is metered, unless a published stack has brought its own."""
        brought = all(each.is_adjustment or each.loss_multiplier for each in actions)
        if brought or self.volumes.unmetered(period):
            return {}
        return self.metering(period).losses.multipliers
