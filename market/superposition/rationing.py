"""AP06 7.2 and 8: sharing the room in the dominant direction."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from market.exact import share
from market.superposition.nominations import Flow, NtcPosting, Pair
from market.superposition.validation import Validated, by_exporter, exporter

Trades: TypeAlias = dict[Flow, dict[Pair, int]]
TierName: TypeAlias = Literal["matched", "long_term", "remaining"]

OPPOSITE: dict[Flow, Flow] = {"NS": "SN", "SN": "NS"}


class Tier(NamedTuple):
    """How one tier went, by exporting party."""

    name: TierName
    available: int
    claims: dict[str, int]
    shares: dict[str, int]
    # The parts of those claims that rest on LTCCE which is tied to one trade.
    tied: tuple[tuple[Pair, int], ...] = ()

    def tied_to(self, party: str) -> dict[Pair, int]:
        """The tied claims of one exporter."""
        return {pair: kwh for pair, kwh in self.tied if party in pair}

    def tied_shares(self, party: str) -> dict[Pair, int]:
        """How much of an exporter's share goes to each of its tied claims."""
        tied = self.tied_to(party)
        others = {("", ""): self.claims.get(party, 0) - sum(tied.values())}
        shares = share(self.shares.get(party, 0), tied | others)
        return {pair: shares[pair] for pair in tied}


@dataclass(frozen=True)
class Rights:
    """What gives a trade priority, by flow and party, in kWh for one period."""

    long_term: Mapping[Flow, Mapping[str, int]]
    # Requests that use Short Term Units. None unless ISC 6.5.7(d) is applied.
    short_term: Mapping[str, int] | None = None
    # Whether an importer's LTCCE counts for its trades, as an exporter's does.
    importers_too: bool = False
    # What is assigned, by holder and assignee. `long_term` has it under the assignee.
    assigned: Mapping[Flow, Mapping[tuple[str, str], int]] = field(default_factory=dict)


def dominant_flow(trades: Trades) -> Flow:
    """The direction with more energy (AP06 7.2.1). If they are equal, either will do."""
    return "NS" if sum(trades["NS"].values()) >= sum(trades["SN"].values()) else "SN"


def room(trades: Trades, flow: Flow, ntc: NtcPosting) -> int:
    """The kWh that may go one way: the NTC, plus every kWh that goes the other way."""
    return ntc.kwh(flow) + sum(trades[OPPOSITE[flow]].values())


def allocate(validated: Validated, ntc: NtcPosting, rights: Rights) -> tuple[Trades, list[Tier]]:
    """Allocate one period's validated trades (AP06 7.2.2). It has tiers only if rationed."""
    trades = validated.trades
    if not ntc.in_service:
        return {"NS": {}, "SN": {}}, []
    flow = dominant_flow(trades)
    available = room(trades, flow, ntc)
    unserved = by_exporter(trades[flow], flow)
    if unserved.total() <= available:
        return trades, []

    matched = dict(by_exporter(validated.matches, flow))
    tiers = [Tier("matched", available, matched, share(available, matched))]
    available, unserved = _after(tiers[-1], unserved)

    entitled = Counter(rights.long_term[flow])
    tied = _tie(trades[flow], unserved, entitled, rights, flow)
    on_tied = by_exporter(tied, flow)
    own = {p: min(kwh, on_tied[p] + entitled[p]) for p, kwh in unserved.items()}
    long_term = {party: kwh for party, kwh in own.items() if kwh}
    shares = share(available, long_term)
    tiers.append(Tier("long_term", available, long_term, shares, tuple(sorted(tied.items()))))
    available, unserved = _after(tiers[-1], unserved)

    if rights.short_term is None:
        shares = share(available, unserved)
    else:
        shares = _one_to_one(available, unserved, rights.short_term)
    tiers.append(Tier("remaining", available, dict(unserved), shares))
    return trades | {flow: _over_each_partys_trades(tiers, trades[flow], flow)}, tiers


def _tie(
    trades: Mapping[Pair, int],
    unserved: Counter[str],
    entitled: Counter[str],
    rights: Rights,
    flow: Flow,
) -> Counter[Pair]:
    """Tie LTCCE to the trades that it is held for, and take that much out of `entitled`.

    What a holder assigns to a counterparty goes first to their own trade. An importer's LTCCE goes
    to its own imports, and not to whatever else their exporters sell.
    """
    tied: Counter[Pair] = Counter()
    importers = {exporter(pair, OPPOSITE[flow]) for pair in trades} if rights.importers_too else ()
    holders = sorted(party for party in importers if entitled[party])
    if not holders and not rights.assigned.get(flow):
        return tied
    unmatched: Counter[Pair] = Counter()
    for party, own in _by_party(trades, flow).items():
        unmatched.update(share(unserved[party], own))

    def tie(party: str, most: int, pairs: list[Pair]) -> None:
        shares = share(min(most, entitled[party]), {p: unmatched[p] - tied[p] for p in pairs})
        tied.update(shares)
        entitled[party] -= sum(shares.values())

    for (holder, assignee), kwh in sorted(rights.assigned.get(flow, {}).items()):
        tie(assignee, kwh, [p for p in ((holder, assignee), (assignee, holder)) if p in trades])
    for party in holders:
        tie(party, entitled[party], [pair for pair in trades if party in pair])
    return +tied


def _after(tier: Tier, unserved: Counter[str]) -> tuple[int, Counter[str]]:
    return tier.available - sum(tier.shares.values()), unserved - Counter(tier.claims)


def _one_to_one(available: int, claims: Counter[str], asked: Mapping[str, int]) -> dict[str, int]:
    """ISC 6.5.7(d): half each, and what one kind cannot use goes to the other."""
    short_term = Counter({party: min(kwh, asked.get(party, 0)) for party, kwh in claims.items()})
    superposition = claims - short_term
    half = max(available - available // 2, available - superposition.total())
    shares = Counter(share(half, short_term))
    return dict(shares + Counter(share(available - shares.total(), superposition)))


def _by_party(trades: Mapping[Pair, int], flow: Flow) -> dict[str, dict[Pair, int]]:
    by_party: dict[str, dict[Pair, int]] = defaultdict(dict)
    for pair, kwh in trades.items():
        by_party[exporter(pair, flow)][pair] = kwh
    return by_party


def _over_each_partys_trades(
    tiers: list[Tier], trades: Mapping[Pair, int], flow: Flow
) -> dict[Pair, int]:
    allocated: dict[Pair, int] = {}
    _, long_term, _ = tiers
    for party, own in _by_party(trades, flow).items():
        won = sum(tier.shares.get(party, 0) for tier in tiers)
        if tied := long_term.tied_to(party):
            got = long_term.tied_shares(party)
            rest = {pair: kwh - tied.get(pair, 0) for pair, kwh in own.items()}
            shares = share(won - sum(got.values()), rest)
            allocated |= {pair: kwh + got.get(pair, 0) for pair, kwh in shares.items()}
        else:
            allocated |= share(won, own)
    return allocated


def ration_within_day(allocated: Trades, lowest: NtcPosting) -> Trades:
    """Cut the dominant direction pro rata to fit an NTC, and leave the other (AP06 8)."""
    if not lowest.in_service:
        return {"NS": {}, "SN": {}}
    flow = dominant_flow(allocated)
    return allocated | {flow: share(room(allocated, flow, lowest), allocated[flow])}


def into_room_left(allocated: Trades, claims: Trades, lowest: NtcPosting) -> Trades:
    """As much of some further claims as fits, pro rata, with no allocated trade giving way."""
    if not lowest.in_service:
        return {"NS": {}, "SN": {}}
    together = plus(allocated, claims)
    flow = dominant_flow(together)
    left = room(together, flow, lowest) - sum(allocated[flow].values())
    return claims | {flow: share(max(left, 0), claims[flow])}


def plus(trades: Trades, more: Trades) -> Trades:
    """Two sets of trades added together, pair by pair."""
    return {
        flow: own | {pair: own.get(pair, 0) + kwh for pair, kwh in more[flow].items()}
        for flow, own in trades.items()
    }
