"""A period's prices from its day's records. The daemon and `tieline price` both work here."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from daemon.subjects.balancing import topics
from daemon.subjects.balancing.actions import DayActions
from daemon.subjects.balancing.topics import Filings, key
from formats.words import some
from market.balancing.actions import Action
from market.balancing.price.market_price import IndexData, market_price
from market.balancing.price.multipliers import multiplier_warnings
from market.balancing.price.scarcity import scarcity_warnings
from market.balancing.price.system_prices import PriceInputs, SystemPrices, system_prices
from market.balancing.rules import BalancingRules
from market.balancing.volumes.replacement_reserve import reserve_warnings
from market.faults import Fault
from market.working import Figure, given

SCARCITY_PRICE = "Reserve Scarcity Price"
MOST_NAMED = 5


class Priced(NamedTuple):
    """A period's prices, what they rest on, and what is doubtful about them."""

    prices: SystemPrices
    inputs: PriceInputs
    published: bool
    warnings: list[Fault]
    # With those that are not ranked, since a BM Unit's charges take them too.
    actions: Sequence[Action] = ()


class DayPrices:
    """One Settlement Day's actions, and the other inputs of its prices."""

    def __init__(
        self, view: Filings, day: date, rules: BalancingRules, thresholds: Mapping[str, Decimal]
    ) -> None:
        self._day, self._rules = day, rules
        self.actions = DayActions(view, day, rules)
        self._adjustments = view.records(topics.PRICE_ADJUSTMENTS, day)
        self.indices: dict[int, list[IndexData]] = defaultdict(list)
        for filed in view.records(topics.MARKET_INDEX, day).values():
            row, source = filed.value, filed.source(filed.value.line)
            price = given(f"Market Index Price of {row.provider}", row.price, "£/MWh", source)
            volume = given(f"Market Index Volume of {row.provider}", row.volume, "MWh", source)
            threshold = thresholds.get(row.provider, Decimal(0))
            self.indices[row.period].append(IndexData(price, volume, threshold))

    def inputs(self, period: int, stacks_scarcity_price: Figure | None) -> PriceInputs:
        """A period's inputs. A scarcity price that is published prevails over a probability."""
        scarcity = self.actions.scarcity
        scarcity_prices = (
            self._adjustment(period, "reserve_scarcity_price", SCARCITY_PRICE),
            stacks_scarcity_price,
            scarcity.price(period),
        )
        return PriceInputs(
            market_price=market_price(self.indices[period]),
            buy_price_adjustment=self._adjuster(period, "buy"),
            sell_price_adjustment=self._adjuster(period, "sell"),
            contingency_price=self._adjustment(period, "contingency_price", "The Panel's price"),
            reserve_scarcity_price=next((p for p in scarcity_prices if p is not None), None),
            in_stor_window=scarcity.in_stor_window(period),
        )

    def priced(
        self, period: int, actions: Sequence[Action], inputs: PriceInputs, *, published: bool
    ) -> Priced:
        """Price a period's actions, which are those of a stack if they are `published`."""
        rules, scarcity = self._rules, self.actions.scarcity
        prices = system_prices(actions, inputs, rules)
        scarcity_price, in_window = inputs.reserve_scarcity_price, inputs.in_stor_window
        warnings = list(scarcity_warnings(actions, scarcity_price, rules, in_window=in_window))
        # Acceptances never bring multipliers, and none is needed to average a single price.
        if published or len({each.price for each in prices.stack.final_ranked_set()}) > 1:
            warnings += multiplier_warnings(prices.stack, inputs, rules, self._day)
        if not published:
            warnings += reserve_warnings(actions, scarcity.auction(period))
            warnings += scarcity.warnings(period)
        return Priced(prices, inputs, published, warnings, actions)

    def lacks(self, period: int) -> Iterator[Fault]:
        """Warn where the Code's default stands in for an instructed BM Unit's data."""
        units = sorted(self.actions.instructed(period))
        if unpriced := [each for each in units if not self.actions.pairs(period, each)]:
            named = some(unpriced, MOST_NAMED)
            message = f"Acceptances are priced at zero for want of Bid-Offer Data: {named}."
            yield Fault("no_bid_offer_data", message)
        if unnotified := [each for each in units if not self.actions.is_notified(period, each)]:
            named = some(unnotified, MOST_NAMED)
            message = f"The FPN is the last one given, or zero, for {named} (BSC T3.2)."
            yield Fault("no_notification", message)

    def _adjuster(self, period: int, side: str) -> Figure:
        name = f"{side.title()} Price Price Adjustment"
        sent = self._adjustment(period, side, name)
        return given(name, 0, "£/MWh") if sent is None else sent

    def _adjustment(self, period: int, field: str, name: str) -> Figure | None:
        filed = self._adjustments.get(key(period))
        if filed is None or (price := getattr(filed.value, field)) is None:
            return None
        return given(name, price, "£/MWh", filed.source(filed.value.line))
