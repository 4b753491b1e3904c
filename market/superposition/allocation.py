"""A day's allocation: each trade as nominated, validated and allocated."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from market.exact import whole_kwh
from market.superposition.capacity import PeriodNtc
from market.superposition.nominations import Flow, Nomination, NtcPosting, Pair
from market.superposition.rationing import Rights, Tier, Trades, allocate, ration_within_day
from market.superposition.rules import AllocationRules
from market.superposition.validation import Stated, Validated, exporter, side_by_side, validate


class Trade(NamedTuple):
    """One direction of one pair's trade in one period, in kWh."""

    northern: str
    southern: str
    flow: Flow
    by_northern: int
    by_southern: int
    validated: int
    first_allocated: int
    allocated: int
    # Why less was allocated than was nominated: each cause, joined by "+".
    reason: str
    # The Southern party's green or CHP flag.
    flag: str

    @property
    def pair(self) -> Pair:
        return self.northern, self.southern


@dataclass(frozen=True)
class PeriodAllocation:
    """One period's allocation, with the NTC and the tiers that decided it."""

    period: int
    ntc_at_gate: NtcPosting
    lowest_ntc: NtcPosting
    tiers: tuple[Tier, ...]
    trades: tuple[Trade, ...]


@dataclass(frozen=True)
class Allocation:
    """A Trading Day's North–South allocation, as it is stored and issued."""

    # By flow and party, after assignments.
    long_term_mw: dict[Flow, dict[str, Decimal]]
    periods: tuple[PeriodAllocation, ...]


@dataclass(frozen=True)
class Stages:
    """One period at each stage of AP06 7 and 8."""

    period: int
    ntc: PeriodNtc
    stated: Stated
    validated: Validated
    tiers: list[Tier]
    first: Trades
    within_day: Trades

    def result(self, final: Trades) -> PeriodAllocation:
        """`final` is `within_day`, less any cut that keeps a transit's two legs alike."""
        ntc, trades = self.ntc, tuple(self._trades(final))
        return PeriodAllocation(
            self.period, ntc.at_gate.value, ntc.lowest, tuple(self.tiers), trades
        )

    def _trades(self, final: Trades) -> Iterator[Trade]:
        for pair, (north, south) in self.stated.trades.items():
            if north.north_south or south.north_south:
                yield self._trade(
                    pair, "NS", north.north_south, south.north_south, south.flag, final
                )
            if north.south_north or south.south_north:
                yield self._trade(
                    pair, "SN", north.south_north, south.south_north, south.flag, final
                )

    def _trade(
        self, pair: Pair, flow: Flow, north: int, south: int, flag: str, final: Trades
    ) -> Trade:
        validated = self.validated.trades[flow].get(pair, 0)
        first, within_day = self.first[flow].get(pair, 0), self.within_day[flow].get(pair, 0)
        allocated = final[flow].get(pair, 0)
        causes: list[str] = []
        if not validated:
            causes.append(self.validated.refusals[pair])
        if first < validated:
            causes.append(self._rationed_in[exporter(pair, flow)] if self.tiers else "outage")
        if within_day < first:
            causes.append("within_day" if self.ntc.lowest.in_service else "outage")
        if allocated < within_day:
            causes.append("transit")
        return Trade(*pair, flow, north, south, validated, first, allocated, "+".join(causes), flag)

    @cached_property
    def _rationed_in(self) -> dict[str, str]:
        """The first tier in which each party's claim was not met."""
        return {
            party: f"rationed_{tier.name}"
            for tier in reversed(self.tiers)
            for party, claim in tier.claims.items()
            if tier.shares.get(party, 0) < claim
        }


def allocate_day(
    nominations: Collection[Nomination],
    ntc: Mapping[int, PeriodNtc],
    long_term_mw: Mapping[Flow, Mapping[str, Decimal]],
    rules: AllocationRules,
    *,
    excluded: Collection[str] = (),
    short_term: Mapping[str, Sequence[int]] | None = None,
) -> list[Stages]:
    """Validate and ration every period of a day (AP06 7, 8).

    `short_term` has each party's exports on Short Term Units, for every period.
    """
    stated, filed = side_by_side(nominations), {each.party for each in nominations}
    long_term = {
        flow: {party: whole_kwh(mw) for party, mw in held.items()}
        for flow, held in long_term_mw.items()
    }
    day = []
    for period, posted in sorted(ntc.items()):
        asked = {party: kwh[period - 1] for party, kwh in (short_term or {}).items()}
        rights = Rights(long_term, asked if rules.last_tier == "one_to_one" else None)
        validated = validate(stated[period], filed, excluded, rules)
        first, tiers = allocate(validated, posted.at_gate.value, rights)
        within_day = ration_within_day(first, posted.lowest)
        day.append(Stages(period, posted, stated[period], validated, tiers, first, within_day))
    return day
