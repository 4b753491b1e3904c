"""A day's records of scarcity and reserve, as the rules take them."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, date, datetime

from daemon.subjects.balancing import topics
from daemon.subjects.balancing.topics import Filings
from formats.balancing.scarcity import ControlRow, ProbabilityRow
from market.balancing.price.system_actions import reserve_scarcity_price
from market.balancing.rules import BalancingRules
from market.balancing.settlement_day import period_start
from market.balancing.volumes.demand_control import ControlStage
from market.balancing.volumes.notifications import Ramp
from market.balancing.volumes.replacement_reserve import AuctionResult
from market.calendar.periods import HALF_HOUR, ONE_DAY
from market.faults import Fault
from market.working import Figure, Filed, given

# A probability that does not say when it was published is the final one.
_LAST = datetime.max.replace(tzinfo=UTC)


class DayScarcity:
    """A day's Loss of Load Probabilities, STOR windows, demand control and RR auctions."""

    def __init__(self, view: Filings, day: date, rules: BalancingRules) -> None:
        self._day, self._rules = day, rules
        forecasts = sorted(view.records(topics.LOSS_OF_LOAD, day).values(), key=_recency)
        self._probabilities = {filed.value.period: filed for filed in forecasts}
        windows = view.records(topics.STOR_WINDOWS, day).values()
        self._windows = {filed.value.period: filed.value.is_within for filed in windows}
        self._auctions = view.records(topics.RESERVE_AUCTIONS, day).values()
        self._controls = list(_revised(view, day))
        self.stages = [
            ControlStage(
                row.instruction,
                Ramp(row.start, row.end, row.from_mw, row.to_mw, filed.source(row.line)),
                row.is_system,
            )
            for filed in self._controls
            if (row := filed.value).end
        ]

    def price(self, period: int) -> Figure | None:
        """The Reserve Scarcity Price, from the period's latest probability (T3.13)."""
        if (filed := self._probabilities.get(period)) is None:
            return None
        row = filed.value
        probability = given("Loss of Load Probability", row.probability, "", filed.source(row.line))
        return reserve_scarcity_price(probability, self._rules)

    def in_stor_window(self, period: int) -> bool:
        """On a day for which no windows are given, every period counts as within one."""
        return self._windows.get(period, not self._windows)

    def auction(self, period: int) -> list[AuctionResult]:
        return [
            AuctionResult(
                row.quarter, row.need_met, row.price, row.interconnectors, filed.source(row.line)
            )
            for filed in self._auctions
            if (row := filed.value).period == period
        ]

    def warnings(self, period: int) -> Iterator[Fault]:
        """Warn of demand control that has begun by a period's end, and has no end of its own."""
        ends = period_start(self._day, period) + HALF_HOUR
        rows = (filed.value for filed in self._controls if self._rules.value_of_lost_load)
        if open_ := [row for row in rows if row.from_mw and not row.end and row.start < ends]:
            message = f"Demand control {open_[0].instruction} has no time_to, so it is left out."
            yield Fault("demand_control", f"{message} Send it again with its end.")


def _recency(filed: Filed[ProbabilityRow]) -> tuple[datetime, int]:
    return filed.value.published or _LAST, -filed.value.hours_ahead


def _revised(view: Filings, day: date) -> Iterator[Filed[ControlRow]]:
    """The latest revision of each stage, whichever came first and whichever day it starts on."""
    stages = defaultdict(list)
    for each in (day - ONE_DAY, day, day + ONE_DAY):
        for filed in view.records(topics.DEMAND_CONTROL, each).values():
            stages[filed.value.instruction, filed.value.stage].append(filed)
    for revisions in stages.values():
        latest = max(filed.value.revision for filed in revisions)
        yield from (filed for filed in revisions if filed.value.revision == latest)
