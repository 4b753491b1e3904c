"""AP06 7.1: a trade or a match stands only if both of its parties state it alike."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from market.superposition.nominations import (
    FLOWS,
    Flow,
    NominatedRow,
    Nomination,
    Pair,
    Rejection,
    TradeKey,
)
from market.superposition.rules import AllocationRules

Refusal: TypeAlias = Literal["", "not_filed", "mismatch", "other_mismatch", "excluded"]


class Sides(NamedTuple):
    """One trade or match as each party states it. A row that is absent is zero."""

    northern: NominatedRow
    southern: NominatedRow

    @property
    def trade_agreed(self) -> bool:
        north, south = self
        return north.north_south == south.north_south and north.south_north == south.south_north

    @property
    def match_agreed(self) -> bool:
        """Each states its own export; its other column is zero or the same amount."""
        north, south = self
        amount = north.north_south
        return amount == south.south_north and {north.south_north, south.north_south} <= {0, amount}


@dataclass
class Stated:
    """All that has been nominated for one period."""

    trades: dict[Pair, Sides] = field(default_factory=dict)
    matches: dict[Pair, Sides] = field(default_factory=dict)


@dataclass(frozen=True)
class Validated:
    """One period's trades and matches that stand, and why each other pair's do not."""

    # By flow, the amounts above zero.
    trades: dict[Flow, dict[Pair, int]]
    matches: dict[Pair, int]
    refusals: dict[Pair, Refusal]
    rejected: frozenset[TradeKey] = frozenset()

    def refusal(self, pair: Pair, flow: Flow) -> str:
        """Why a trade that was nominated does not stand."""
        refusal = self.refusals.get(pair, "")
        return "rejected" if refusal != "excluded" and (*pair, flow) in self.rejected else refusal


def exporter(pair: Pair, flow: Flow) -> str:
    """The party whose capacity a trade uses."""
    return pair[0] if flow == "NS" else pair[1]


def by_exporter(amounts: Mapping[Pair, int], flow: Flow) -> Counter[str]:
    """Add up trades in one direction by the party that exports."""
    totals: Counter[str] = Counter()
    side = 0 if flow == "NS" else 1
    for pair, kwh in amounts.items():
        totals[pair[side]] += kwh
    return totals


def side_by_side(nominations: Collection[Nomination]) -> dict[int, Stated]:
    """Each period's trades and matches, in an order that the files' order cannot affect."""
    stated: dict[int, Stated] = defaultdict(Stated)
    for period, pairs in _paired((each.party, each.trades) for each in nominations):
        stated[period].trades = pairs
    for period, pairs in _paired((each.party, each.matches) for each in nominations):
        stated[period].matches = pairs
    return stated


def _paired(
    files: Iterable[tuple[str, Iterable[NominatedRow]]],
) -> Iterator[tuple[int, dict[Pair, Sides]]]:
    by_north: dict[int, dict[Pair, NominatedRow]] = defaultdict(dict)
    by_south: dict[int, dict[Pair, NominatedRow]] = defaultdict(dict)
    for party, rows in files:
        for row in rows:
            (by_north if party == row.northern else by_south)[row.period][row[1:3]] = row
    for period in sorted(by_north | by_south):
        north, south = by_north[period], by_south[period]
        for one, other in ((north, south), (south, north)):
            one |= {pair: NominatedRow(period, *pair, 0, 0) for pair in other.keys() - one.keys()}
        yield period, {pair: Sides(north[pair], south[pair]) for pair in sorted(north)}


def validate(
    stated: Stated,
    filed: Collection[str],
    excluded: Collection[str],
    rules: AllocationRules,
    rejections: Collection[Rejection] = (),
) -> Validated:
    """Find which of one period's trades and matches stand (AP06 7.1)."""
    refusals = _refusals(stated.trades, filed, excluded, rules)
    standing = [(p, sides.northern) for p, sides in stated.trades.items() if p not in refusals]
    trades: dict[Flow, dict[Pair, int]] = {
        "NS": {pair: row.north_south for pair, row in standing if row.north_south},
        "SN": {pair: row.south_north for pair, row in standing if row.south_north},
    }
    keys = ((*pair, flow) for pair in (stated.trades if rejections else ()) for flow in FLOWS)
    rejected = frozenset(key for key in keys if any(each.covers(key) for each in rejections))
    for northern, southern, flow in rejected:
        trades[flow].pop((northern, southern), None)
    return Validated(trades, _validated_matches(stated.matches, trades), refusals, rejected)


def _refusals(
    trades: Mapping[Pair, Sides],
    filed: Collection[str],
    excluded: Collection[str],
    rules: AllocationRules,
) -> dict[Pair, Refusal]:
    refusals: dict[Pair, Refusal] = {
        pair: "mismatch" if pair[0] in filed and pair[1] in filed else "not_filed"
        for pair, sides in trades.items()
        if not sides.trade_agreed
    }
    if rules.mismatch_zeroes == "parties":
        at_fault = {party for pair in refusals for party in pair}
        for pair in trades:
            if at_fault.intersection(pair):
                refusals.setdefault(pair, "other_mismatch")
    if excluded:  # AP06 9.3
        refusals |= {pair: "excluded" for pair in trades if any(p in excluded for p in pair)}
    return refusals


def _validated_matches(
    matches: Mapping[Pair, Sides], trades: Mapping[Flow, Mapping[Pair, int]]
) -> dict[Pair, int]:
    """If a party's agreed matches exceed its validated exports, all of its matches fall."""
    agreed = {
        pair: sides.northern.north_south
        for pair, sides in matches.items()
        if sides.match_agreed and sides.northern.north_south
    }
    overreaching = {
        party
        for flow, amounts in trades.items()
        if agreed
        for party in by_exporter(agreed, flow) - by_exporter(amounts, flow)
    }
    return {pair: kwh for pair, kwh in agreed.items() if overreaching.isdisjoint(pair)}
