"""AP06 7.2 and 8: sharing the room in the dominant direction."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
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


@dataclass(frozen=True)
class Rights:
    """By flow and exporting party, in kWh for one period."""

    long_term: Mapping[Flow, Mapping[str, int]]
    # Requests that use Short Term Units. None unless ISC 6.5.7(d) is applied.
    short_term: Mapping[str, int] | None = None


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

    entitled = rights.long_term[flow]
    long_term = {p: min(kwh, entitled[p]) for p, kwh in unserved.items() if entitled.get(p)}
    tiers.append(Tier("long_term", available, long_term, share(available, long_term)))
    available, unserved = _after(tiers[-1], unserved)

    if rights.short_term is None:
        shares = share(available, unserved)
    else:
        shares = _one_to_one(available, unserved, rights.short_term)
    tiers.append(Tier("remaining", available, dict(unserved), shares))
    return trades | {flow: _over_each_partys_trades(tiers, trades[flow], flow)}, tiers


def _after(tier: Tier, unserved: Counter[str]) -> tuple[int, Counter[str]]:
    return tier.available - sum(tier.shares.values()), unserved - Counter(tier.claims)


def _one_to_one(available: int, claims: Counter[str], asked: Mapping[str, int]) -> dict[str, int]:
    """ISC 6.5.7(d): half each, and what one kind cannot use goes to the other."""
    short_term = Counter({party: min(kwh, asked.get(party, 0)) for party, kwh in claims.items()})
    superposition = claims - short_term
    half = max(available - available // 2, available - superposition.total())
    shares = Counter(share(half, short_term))
    return dict(shares + Counter(share(available - shares.total(), superposition)))


def _over_each_partys_trades(
    tiers: list[Tier], trades: Mapping[Pair, int], flow: Flow
) -> dict[Pair, int]:
    by_party: dict[str, dict[Pair, int]] = defaultdict(dict)
    for pair, kwh in trades.items():
        by_party[exporter(pair, flow)][pair] = kwh
    allocated: dict[Pair, int] = {}
    for party, own in by_party.items():
        allocated |= share(sum(tier.shares.get(party, 0) for tier in tiers), own)
    return allocated


def ration_within_day(allocated: Trades, lowest: NtcPosting) -> Trades:
    """Cut the dominant direction pro rata to fit an NTC, and leave the other (AP06 8)."""
    if not lowest.in_service:
        return {"NS": {}, "SN": {}}
    flow = dominant_flow(allocated)
    return allocated | {flow: share(room(allocated, flow, lowest), allocated[flow])}
