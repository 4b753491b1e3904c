"""Each party's allocated position, as ATISA and IENO give it (AP06 Appendices 4 and 5)."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from market.superposition.allocation import Allocation, Trade
from market.superposition.nominations import Flow


class Position(NamedTuple):
    """One party's trades in one period."""

    trades: Sequence[Trade]

    def allocated(self, flow: Flow) -> int:
        return sum(trade.allocated for trade in self.trades if trade.flow == flow)

    @property
    def net(self) -> int:
        """North–South is positive."""
        return sum(t.allocated if t.flow == "NS" else -t.allocated for t in self.trades)

    @property
    def green(self) -> bool | None:
        """None when nothing was allocated from North to South."""
        return flags == {"G"} if (flags := self._flags()) else None

    def chp(self, *, chp_supplier: bool) -> bool | None:
        """Given only to a CHP supplier whose energy is not green."""
        return self._flags() == {"C"} if chp_supplier and self.green is False else None

    def _flags(self) -> set[str]:
        return {trade.flag for trade in self.trades if trade.flow == "NS" and trade.allocated}


def positions(allocation: Allocation) -> dict[str, list[Position]]:
    """Each party's position in every period. A party with no trade has empty ones."""
    trades: dict[str, list[list[Trade]]] = defaultdict(lambda: [[] for _ in allocation.periods])
    for index, period in enumerate(allocation.periods):
        for trade in period.trades:
            trades[trade.northern][index].append(trade)
            trades[trade.southern][index].append(trade)
    found = {party: [Position(each) for each in day] for party, day in trades.items()}
    return defaultdict(lambda: [Position(())] * len(allocation.periods), found)
