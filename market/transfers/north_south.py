"""ISC 6.5.9: a Northern party's allocated trades are deemed to be its Transfer Nominations."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from market.exact import share
from market.superposition.allocation import Stages
from market.superposition.nominations import Flow
from market.superposition.rationing import Trades
from market.trading.forms import Direction, TradeNotification
from market.trading.register import Register
from market.transfers.accounts import (
    TRANSIT,
    Leg,
    Parts,
    TransferForm,
    parts_of,
    split,
    usual_account,
)

# For each Northern leg, its trade with each Southern party, by account.
Deemed: TypeAlias = dict[Leg, dict[str, Parts]]

DIRECTIONS: dict[Flow, Direction] = {"NS": "export", "SN": "import"}
FLOWS: dict[Direction, Flow] = {"export": "NS", "import": "SN"}


class Transit(NamedTuple):
    """A holder's transit from Moyle, as it would reach Louth."""

    kwh: int
    # Those to whom its forms say that it is supplied (ISC 6.6.3(b)).
    sinks: Collection[str]


def deemed_parts(
    stages: Stages,
    forms: Mapping[Leg, Sequence[TransferForm]],
    transits: Mapping[str, Transit],
    register: Register,
) -> Deemed:
    """Split each of a period's allocated trades among its Northern party's accounts."""
    deemed: Deemed = {}
    for flow, direction in DIRECTIONS.items():
        # Forms may be filed after the allocation, so they split that. A later cut is pro rata.
        first: dict[str, dict[str, int]] = defaultdict(dict)
        for (northern, southern), kwh in stages.first[flow].items():
            first[northern][southern] = kwh
        allocated = stages.within_day[flow]
        for holder, trades in first.items():
            leg = Leg("north_south", direction, holder)
            usual = usual_account(register.parties.get(holder), direction)
            transit = transits.get(holder) if direction == "export" else None
            if leg not in forms and not transit:
                deemed[leg] = {s: {usual: allocated.get((holder, s), 0)} for s in trades}
                continue
            stated = _stated(trades, forms.get(leg, ()), stages.period, usual)
            if transit:
                _carve_out(transit.kwh, stated, transit.sinks, usual)
                _carve_out(transit.kwh, stated, trades, usual)
            deemed[leg] = {s: share(allocated.get((holder, s), 0), stated[s]) for s in trades}
    return deemed


def _stated(
    trades: Mapping[str, int], forms: Sequence[TransferForm], period: int, usual: str
) -> dict[str, Parts]:
    """Split each trade as its Transfer Nomination does, or else its notification."""
    stated = {}
    for southern, kwh in trades.items():
        own = [form for form in forms if form.user == southern]
        nominations = [form for form in own if not isinstance(form, TradeNotification)]
        stated[southern] = split(kwh, parts_of(nominations or own, period), usual)
    return stated


def _carve_out(transit: int, stated: dict[str, Parts], among: Collection[str], usual: str) -> None:
    """A transit that no form places on a trade is taken from what would go to the usual account."""
    unplaced = transit - sum(parts.get(TRANSIT, 0) for parts in stated.values())
    spare = {
        southern: parts.get(usual, 0) for southern, parts in stated.items() if southern in among
    }
    for southern, kwh in share(max(unplaced, 0), spare).items():
        if kwh:
            stated[southern][usual] -= kwh
            stated[southern][TRANSIT] = stated[southern].get(TRANSIT, 0) + kwh


def as_trades(deemed: Deemed) -> Trades:
    """Add split trades up again, by direction and pair."""
    trades: Trades = {"NS": {}, "SN": {}}
    for leg, parts_by_southern in deemed.items():
        for southern, parts in parts_by_southern.items():
            trades[FLOWS[leg.direction]][leg.holder, southern] = sum(parts.values())
    return trades
