"""One Settlement Day's records, put through the rules a period at a time."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from daemon.core.view import View
from daemon.subjects.balancing import topics
from daemon.subjects.balancing.actions import DayActions
from daemon.subjects.balancing.registered import Registered
from daemon.subjects.balancing.topics import key
from daemon.subjects.balancing.volumes import DayVolumes
from market.balancing.actions import Action, Side
from market.balancing.charges.bm_unit import UnitPeriod
from market.balancing.charges.losses import Losses, allocate_losses
from market.balancing.charges.period import PeriodCharges, period_charges
from market.balancing.price.market_price import IndexData, market_price
from market.balancing.price.multipliers import multiplier_warnings
from market.balancing.price.scarcity import scarcity_warnings
from market.balancing.price.system_prices import PriceInputs, SystemPrices, system_prices
from market.balancing.rules import BalancingRules
from market.balancing.settlement_day import midnight, period_numbers
from market.balancing.volumes.profile import period_fpn
from market.calendar.periods import ONE_DAY
from market.faults import Fault
from market.working import Figure, given


class Metering(NamedTuple):
    """A period's Metered Volumes, by BM Unit, and its losses."""

    volumes: dict[str, Figure]
    losses: Losses


class Priced(NamedTuple):
    """A period's prices, what they rest on, and what is doubtful about them."""

    prices: SystemPrices
    inputs: PriceInputs
    published: bool
    warnings: list[Fault]


class Day:
    """One Settlement Day's prices and charges, worked out as each period is asked for.

    Only the latest period's working is kept, since a country's for a day would be large.
    """

    def __init__(self, view: View, day: date) -> None:
        self.date = day
        self.periods = period_numbers(day)
        self.ends = midnight(day + ONE_DAY)
        self.rules = view.config.rules(BalancingRules(), day)
        self.registered = Registered(view.config, day)
        self.actions = DayActions(view, day, self.rules)
        self.volumes = DayVolumes(view, day, self.registered)
        self._adjustments = view.records(topics.PRICE_ADJUSTMENTS, day)
        self.indices: dict[int, list[IndexData]] = defaultdict(list)
        thresholds = self.registered.settings.thresholds_on(day)
        for filed in view.records(topics.MARKET_INDEX, day).values():
            row, source = filed.value, filed.source(filed.value.line)
            price = given(f"Market Index Price of {row.provider}", row.price, "£/MWh", source)
            volume = given(f"Market Index Volume of {row.provider}", row.volume, "MWh", source)
            threshold = thresholds.get(row.provider, Decimal(0))
            self.indices[row.period].append(IndexData(price, volume, threshold))
        self.metering = lru_cache(1)(self._metering)
        self.priced = lru_cache(1)(self._priced)
        self.charged = lru_cache(1)(self._charged)

    def has_stack(self, period: int) -> bool:
        return len(self.actions.stack_sides(period)) == len(Side)

    def _metering(self, period: int) -> Metering:
        volumes = self.volumes.metered(period)
        units = list(self.registered.units.values())
        return Metering(volumes, allocate_losses(units, volumes, self.rules))

    def _priced(self, period: int) -> Priced:
        published = self.has_stack(period)
        actions = self.actions.published(period) if published else self.actions.derived(period)
        inputs = PriceInputs(
            market_price=market_price(self.indices[period]),
            buy_price_adjustment=self._adjuster(period, "buy"),
            sell_price_adjustment=self._adjuster(period, "sell"),
            contingency_price=self._adjustment(period, "contingency_price", "The Panel's price"),
            loss_multipliers=self._multipliers(period, actions),
        )
        filed = self._adjustments.get(key(period))
        scarcity_price = filed.value.reserve_scarcity_price if filed else None
        if scarcity_price is None:
            scarcity_price = self.actions.published_scarcity_price(period)
        prices = system_prices(actions, inputs, self.rules)
        warnings = [
            *scarcity_warnings(actions, scarcity_price, self.rules),
            *multiplier_warnings(prices.stack, inputs, self.rules, self.date),
        ]
        return Priced(prices, inputs, published, warnings)

    def _multipliers(self, period: int, actions: list[Action]) -> dict[str, Figure]:
        """T2's, once the period is metered, unless a published stack has brought its own."""
        brought = all(each.is_adjustment or each.loss_multiplier for each in actions)
        if brought or self.volumes.unmetered(period):
            return {}
        return self.metering(period).losses.multipliers

    def _adjuster(self, period: int, side: str) -> Figure:
        name = f"{side.title()} Price Price Adjustment"
        sent = self._adjustment(period, side, name)
        return given(name, 0, "£/MWh") if sent is None else sent

    def _adjustment(self, period: int, field: str, name: str) -> Figure | None:
        filed = self._adjustments.get(key(period))
        if filed is None or (price := getattr(filed.value, field)) is None:
            return None
        return given(name, price, "£/MWh", filed.source(filed.value.line))

    def _charged(self, period: int) -> PeriodCharges:
        prices, (metered, losses) = self.priced(period).prices, self.metering(period)
        accepted = defaultdict(list)
        for action in prices.stack.actions:
            if action.volume and not action.is_adjustment:
                accepted[action.id].append(action)
        reallocations = self.volumes.reallocations(period)
        units = [
            UnitPeriod(
                unit=unit,
                metered=metered[name],
                loss_multiplier=losses.multipliers[name],
                fpn=period_fpn(self.actions.fpn(period, name), name),
                applicable_services=self.volumes.applicable_services(period, name),
                actions=accepted.get(name, ()),
                reallocations=reallocations.get(name, ()),
            )
            for name, unit in self.registered.units.items()
        ]
        contracts, operator = (
            self.volumes.contracts(period),
            self.registered.settings.system_operator,
        )
        return period_charges(units, losses.delivering, contracts, prices, operator, self.rules)
