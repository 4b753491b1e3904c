"""Each account that gets less than was nominated for it, and why (ISC 10.2, 12.3)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

from market.moyle.firm import MoyleShare
from market.superposition.allocation import Allocation, Trade
from market.trading.cross_checks import Mention, every_mention, route_of
from market.trading.forms import Profile, added
from market.trading.register import Register
from market.trading.trading_data import TradingData
from market.transfers.accounts import Leg, Transfer
from market.transfers.expected import expected_transfers
from market.transfers.losses import Losses
from market.transfers.north_south import DIRECTIONS

# By the party that filed, the route and the account.
Energy: TypeAlias = dict[tuple[str, str, str], Profile]


class Cut(NamedTuple):
    """What one party's nomination for one account lost in one period."""

    period: int
    filed_by: str
    route: str
    account: str
    nominated: int
    allocated: int
    # Each cause, joined by "+".
    reason: str


@dataclass(frozen=True, kw_only=True)
class Cuts:
    """Compares a day's forms as they were filed with what is left of them."""

    register: Register
    losses: Losses
    as_filed: TradingData
    unrejected: TradingData
    unlapsed: TradingData
    # As far as the interconnectors have been allocated.
    allocation: Allocation | None
    moyle: Sequence[MoyleShare]
    transfers: Sequence[Transfer]

    def by_party(self) -> dict[str, list[Cut]]:
        """For the party whose account it is, and for the one that filed, unless TRADES tells it."""
        found = defaultdict(list)
        for cut in self._cuts():
            unit = self.register.units.get(cut.account)
            told = {unit.owner if unit else cut.account, cut.filed_by}
            if cut.route.startswith("north_south") and "lapsed" not in cut.reason:
                told.remove(cut.filed_by)
            for party in told & self.register.parties.keys():
                found[party].append(cut)
        return found

    def _cuts(self) -> Iterator[Cut]:
        filed = self._stated(self.as_filed)
        unrejected = filed if self.unrejected == self.as_filed else self._stated(self.unrejected)
        unlapsed = unrejected if self.unlapsed == self.unrejected else self._stated(self.unlapsed)
        allocated = _added(map(_mention, self.transfers))
        for key, profile in filed.items():
            nothing, reasons = (0,) * len(profile), self._reasons.get(key[:2])
            left = unlapsed if reasons is None else allocated
            stages = (each.get(key, nothing) for each in (unrejected, unlapsed, left))
            for period, (kwh, kept, live, got) in enumerate(zip(profile, *stages, strict=True), 1):
                causes = ["rejected"] * (kept < kwh) + ["lapsed"] * (got <= live < kept)
                if reasons and (got < live or not causes):
                    causes += reasons[period]
                if got < kwh and causes:
                    yield Cut(period, *key, kwh, got, "+".join(dict.fromkeys(causes)))

    def _stated(self, data: TradingData) -> Energy:
        """Once there are trades, what a holder nominated for them is split as its forms say."""
        mentions = [
            each
            for each in every_mention(data)
            if not (each.route.startswith("north_south") and each.filed_by in self._nominated)
        ]
        forms = [each.value for each in data.transfer_forms]
        for holder, trades in self._nominated.items():
            split = expected_transfers(self.register.parties[holder], trades, forms, self.losses)
            mentions += map(_mention, split)
        return _added(mentions)

    @cached_property
    def _nominated(self) -> dict[str, list[list[Trade]]]:
        periods = self.allocation.periods if self.allocation else ()
        found: dict[str, list[list[Trade]]] = defaultdict(lambda: [[] for _ in periods])
        for index, period in enumerate(periods):
            for t in period.trades:
                asked = max(t.by_northern, t.validated)
                found[t.northern][index].append(Trade(*t[:6], asked, asked, t.reason, ""))
        return {party: day for party, day in found.items() if party in self.register.parties}

    @cached_property
    def _reasons(self) -> Mapping[tuple[str, str], Mapping[int, list[str]]]:
        """For each holder and route that has been allocated, the causes in each period."""
        found: dict[tuple[str, str], dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
        for holder, day in self._nominated.items():
            for flow, direction in DIRECTIONS.items():
                own = found[holder, route_of(Leg("north_south", direction, holder))]
                for period, trades in enumerate(day, start=1):
                    reasons = {t.reason for t in trades if t.flow == flow and t.allocated}
                    own[period] = _causes(sorted(reasons))
        for share in self.moyle:
            route = route_of(Leg("moyle", share.direction, share.holder))
            found[share.holder, route][share.period] = _causes([share.reason])
        return dict(found)


def _causes(reasons: Iterable[str]) -> list[str]:
    return [cause for reason in reasons for cause in reason.split("+") if cause]


def _mention(transfer: Transfer) -> Mention:
    return Mention(transfer.leg.holder, route_of(transfer.leg), transfer.account, transfer.kwh)


def _added(mentions: Iterable[Mention]) -> Energy:
    profiles = defaultdict(list)
    for each in mentions:
        profiles[each.filed_by, each.route, each.account].append(each.kwh)
    return {key: added(*own) for key, own in profiles.items()}
