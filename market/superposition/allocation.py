"""A day's allocation: each trade as nominated, validated and allocated."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Literal, NamedTuple

from market.exact import whole_kwh
from market.superposition.capacity import PeriodNtc
from market.superposition.nominations import Flow, Nomination, NtcPosting, Pair, Rejection, TradeKey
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

    @property
    def key(self) -> TradeKey:
        return self.northern, self.southern, self.flow


class Change(NamedTuple):
    """Something that befell a period after its allocation was issued."""

    cause: Literal["ntc", "rejected", "withdrawn", "late"]
    # Of the posting or the rejection.
    receipt: int = 0
    # The trades that it is about, with what each now asks for as `validated`. A late one has what
    # it was granted as `allocated`.
    trades: tuple[Trade, ...] = ()
    ntc: NtcPosting | None = None
    # Whether the posting came once the period had begun.
    after_start: bool = False


class Move(NamedTuple):
    """One step from a period's first allocation to what stands now."""

    # As TRADES gives it.
    reason: str
    before: Trades
    after: Trades
    # The lowest NTC by then.
    ntc: NtcPosting
    receipt: int = 0


@dataclass(frozen=True)
class PeriodAllocation:
    """One period's allocation, with the NTC and the tiers that decided it."""

    period: int
    ntc_at_gate: NtcPosting
    lowest_ntc: NtcPosting
    tiers: tuple[Tier, ...]
    trades: tuple[Trade, ...]
    # In the order in which they took effect.
    changes: tuple[Change, ...] = ()
    # The trades as they were first issued, once a late one has been put among `trades`.
    issued: tuple[Trade, ...] | None = None


@dataclass(frozen=True)
class Allocation:
    """A Trading Day's North–South allocation, as it is stored and issued."""

    # By flow and party, after assignments.
    long_term_mw: dict[Flow, dict[str, Decimal]]
    periods: tuple[PeriodAllocation, ...]
    # The step whose files and configuration it was made from. Format 1 did not note it.
    step: int = 0
    # The LTCCE that gave priority, if `long_term_mw` has since been corrected.
    priority_mw: dict[Flow, dict[str, Decimal]] | None = None

    @property
    def allocated_on_mw(self) -> dict[Flow, dict[str, Decimal]]:
        """The LTCCE as it stood when the allocation was made."""
        return self.priority_mw or self.long_term_mw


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
        """The period as it is stored. `final` is `within_day`, less any cut to a transit."""
        ntc, trades = self.ntc, tuple(self._trades(final))
        return PeriodAllocation(
            self.period, ntc.at_gate.value, ntc.lowest, tuple(self.tiers), trades
        )

    @property
    def moves(self) -> Sequence[Move]:
        """The steps from the first allocation to `within_day`."""
        lowest = self.ntc.lowest
        return [Move(cut_reason(lowest), self.first, self.within_day, lowest)]

    def first_issued(self, trade: Trade) -> Trade | None:
        """A trade as it was when the allocation was made, if it was there."""
        return trade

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
            causes.append(self.validated.refusal(pair, flow))
        if first < validated:
            causes.append(self._rationed_in[exporter(pair, flow)] if self.tiers else "outage")
        if within_day < first:
            causes.append(cut_reason(self.ntc.lowest))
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


def cut_reason(lowest: NtcPosting) -> str:
    """What TRADES calls a cut to fit a lower NTC."""
    return "within_day" if lowest.in_service else "outage"


def allocate_day(
    nominations: Collection[Nomination],
    ntc: Mapping[int, PeriodNtc],
    long_term_mw: Mapping[Flow, Mapping[str, Decimal]],
    rules: AllocationRules,
    *,
    excluded: Collection[str] = (),
    short_term: Mapping[str, Sequence[int]] | None = None,
    rejections: Mapping[int, Collection[Rejection]] | None = None,
    assigned_mw: Mapping[Flow, Mapping[tuple[str, str], Decimal]] | None = None,
    importers_too: bool = False,
) -> list[Stages]:
    """Validate and ration every period of a day (AP06 7, 8).

    `short_term` has each party's exports on Short Term Units, for every period. The last two
    arguments are as in `Rights`.
    """
    stated, filed = side_by_side(nominations), {each.party for each in nominations}
    long_term = {
        flow: {party: whole_kwh(mw) for party, mw in held.items()}
        for flow, held in long_term_mw.items()
    }
    assigned = {
        flow: {parties: whole_kwh(mw) for parties, mw in each.items()}
        for flow, each in (assigned_mw or {}).items()
    }
    day = []
    for period, posted in sorted(ntc.items()):
        asked = {party: kwh[period - 1] for party, kwh in (short_term or {}).items()}
        one_to_one = asked if rules.last_tier == "one_to_one" else None
        rights = Rights(long_term, one_to_one, importers_too, assigned)
        rejected = (rejections or {}).get(period, ())
        validated = validate(stated[period], filed, excluded, rules, rejected)
        first, tiers = allocate(validated, posted.at_gate.value, rights)
        within_day = ration_within_day(first, posted.lowest)
        day.append(Stages(period, posted, stated[period], validated, tiers, first, within_day))
    return day
