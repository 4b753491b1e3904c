"""AP06 9: the Interconnector Usage Charge."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import partial
from typing import NamedTuple

from market.exact import KWH_PER_MW_PERIOD, KWH_PER_MWH, pennies, rounded
from market.statements.invoices import Item, Terms
from market.statements.lines import CHARGES, Line
from market.statements.rules import StatementRules
from market.superposition.allocation import Allocation, Trade
from market.superposition.nominations import Flow
from market.superposition.validation import exporter
from market.working import Figure, Source, given, total

USAGE_TERMS: dict[Flow, Terms] = {"NS": Terms("SONI", "EUR"), "SN": Terms("TSO", "EUR")}
_RATES: dict[Flow, str] = {"NS": "usage_rate_north_south", "SN": "usage_rate_south_north"}

# Where a trade of a period was nominated.
Sources = Callable[[int, Trade], Sequence[Source]]


class _Usage(NamedTuple):
    """One party's exports in one period."""

    period: int
    trades: list[Trade]
    long_term: Figure
    rate: Figure

    def excess(self, sources: Sources = lambda *_: ()) -> Figure:
        exports = total(
            given(
                f"Allocated {t.northern}–{t.southern}", t.allocated, "kWh", *sources(self.period, t)
            )
            for t in self.trades
        )
        excess = exports - self.long_term * KWH_PER_MW_PERIOD
        return excess.named("Exports above LTCCE", "kWh", "AP06 9.1")

    def charge(self, sources: Sources = lambda *_: ()) -> Figure:
        euro = self.excess(sources) / KWH_PER_MWH * self.rate
        return euro.named(CHARGES["IUC"].name, "€", CHARGES["IUC"].clause)


def usage_charges(
    day: date, allocation: Allocation, flow: Flow, rules: StatementRules, sources: Sources
) -> Iterator[Item]:
    """A day's charges on each party's final allocated exports above its LTCCE, by period."""
    rate, held = rules.figure(_RATES[flow]), allocation.long_term_mw.get(flow, {})
    for period in allocation.periods:
        exports = defaultdict(list)
        for trade in period.trades:
            if trade.flow == flow and trade.allocated:
                exports[exporter(trade.pair, flow)].append(trade)
        for party, trades in sorted(exports.items()):
            usage = _Usage(period.period, trades, given("LTCCE", held.get(party, 0), "MW"), rate)
            if (excess := usage.excess()) > 0:
                amounts = rounded(excess.value, 3), pennies(usage.charge().value)
                line = Line(day, period.period, party, "IUC", *amounts)
                yield Item(line, partial(usage.charge, sources))
