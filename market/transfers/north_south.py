"""ISC 6.5.9: a Northern party's allocated trades are deemed to be its Transfer Nominations."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from math import floor
from typing import NamedTuple, TypeAlias

from market.exact import share
from market.superposition.allocation import Stages
from market.superposition.nominations import Flow
from market.superposition.rationing import Trades
from market.trading.forms import Direction, ImportNomination, TradeNotification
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
# What no form accounts for, until it is given to the usual account.
_REST = "(rest)"


class Transit(NamedTuple):
    """A holder's transit from Moyle, as it would reach Louth."""

    kwh: int
    # Those to whom its forms say that it is supplied (ISC 6.6.3(b)).
    sinks: Collection[str]
    # What it had also been to carry, and no longer can.
    curtailed: int = 0


def transit_from(
    forms: Sequence[TransferForm], period: int, entering: int, curtailed: int, through: Fraction
) -> Transit:
    """What a holder's Moyle imports send on to the South, given their transit at Moyle."""
    sinks = {
        form.user
        for form in forms
        if isinstance(form, ImportNomination)
        if form.transit[period - 1] or form.curtailed_in(period)
    }
    kwh = floor(entering * through)
    return Transit(kwh, sinks, floor((entering + curtailed) * through) - kwh)


def curtailed_in(forms: Iterable[TransferForm], period: int) -> int:
    """The transit that some forms have given up in one period."""
    return sum(form.curtailed_in(period) for form in forms if isinstance(form, ImportNomination))


def deemed_parts(
    stages: Stages,
    forms: Mapping[Leg, Sequence[TransferForm]],
    transits: Mapping[str, Transit],
    register: Register,
    at_closure: Register | None = None,
) -> Deemed:
    """Split each of a period's allocated trades among its Northern party's accounts.

    A transit is found by the register `at_closure`, so that a later change cannot move it.
    """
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
            was = usual_account((at_closure or register).parties.get(holder), direction)
            stated = split_trades(trades, forms.get(leg, ()), stages.period, transit, usual, was)
            deemed[leg] = {s: share(allocated.get((holder, s), 0), stated[s]) for s in trades}
    return deemed


def split_trades(
    trades: Mapping[str, int],
    forms: Sequence[TransferForm],
    period: int,
    transit: Transit | None,
    usual: str,
    displaced: str | None = None,
) -> dict[str, Parts]:
    """Split one leg's trades, by Southern party, among the accounts that its forms state.

    A transit from Moyle is taken from what no form states, and then from the account `displaced`,
    which is by default the usual one. What is left unstated goes to the usual account.
    """
    stated = {
        southern: _stated(kwh, [form for form in forms if form.user == southern], period)
        for southern, kwh in trades.items()
    }
    if transit:
        sources = (_REST, displaced or usual)
        _carve_out(transit.kwh, stated, transit.sinks, sources)
        _carve_out(transit.kwh, stated, trades, sources)
        if transit.curtailed:
            for among in (transit.sinks, trades):
                _carve_out(transit.kwh + transit.curtailed, stated, among, (_REST,))
    for parts in stated.values():
        if rest := parts.pop(_REST, 0):
            parts[usual] = parts.get(usual, 0) + rest
    return stated


def _stated(kwh: int, forms: Sequence[TransferForm], period: int) -> Parts:
    """Split a trade as its Transfer Nomination does, or else its notification."""
    nominations = [form for form in forms if not isinstance(form, TradeNotification)]
    parts = split(kwh, parts_of(nominations or forms, period), _REST)
    _to_transit(min(curtailed_in(nominations, period), parts.get(_REST, 0)), parts, _REST)
    return parts


def _carve_out(
    transit: int, stated: dict[str, Parts], among: Collection[str], sources: Sequence[str]
) -> None:
    unplaced = transit - sum(parts.get(TRANSIT, 0) for parts in stated.values())
    spare = {
        southern: sum(parts.get(source, 0) for source in sources)
        for southern, parts in stated.items()
        if southern in among
    }
    for southern, kwh in share(max(unplaced, 0), spare).items():
        for source in sources:
            taken = min(kwh, stated[southern].get(source, 0))
            _to_transit(taken, stated[southern], source)
            kwh -= taken


def _to_transit(kwh: int, parts: Parts, source: str) -> None:
    if kwh:
        parts[source] -= kwh
        parts[TRANSIT] = parts.get(TRANSIT, 0) + kwh


def as_trades(deemed: Deemed) -> Trades:
    """Add split trades up again, by direction and pair."""
    trades: Trades = {"NS": {}, "SN": {}}
    for leg, parts_by_southern in deemed.items():
        for southern, parts in parts_by_southern.items():
            trades[FLOWS[leg.direction]][leg.holder, southern] = sum(parts.values())
    return trades
