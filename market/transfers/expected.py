"""How a holder's forms would split its North–South trades, before the transfers are worked out."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from market.exact import share
from market.superposition.allocation import Trade
from market.superposition.nominations import FLOWS, Nomination
from market.trading.forms import Direction
from market.trading.register import Party
from market.transfers.accounts import (
    TRANSIT,
    Leg,
    Transfer,
    TransferForm,
    by_leg,
    parts_of,
    usual_account,
)
from market.transfers.losses import Losses
from market.transfers.north_south import DIRECTIONS, curtailed_in, split_trades, transit_from


def as_requested(nomination: Nomination, count: int) -> list[list[Trade]]:
    """A Northern party's trades in each of `count` periods, as if all were allocated in full."""
    trades: list[list[Trade]] = [[] for _ in range(count)]
    for row in nomination.trades:
        for flow in FLOWS:
            if kwh := row.kwh(flow):
                trade = Trade(row.northern, row.southern, flow, kwh, kwh, kwh, kwh, kwh, "", "")
                trades[row.period - 1].append(trade)
    return trades


class Part(NamedTuple):
    """One account's part in one of a holder's trades."""

    period: int
    direction: Direction
    southern: str
    account: str


def expected_parts(
    holder: Party, trades: Sequence[Sequence[Trade]], forms: Iterable[TransferForm], losses: Losses
) -> Iterator[tuple[Part, int]]:
    """The kWh of each part, given the holder's trades in each period. No transit is cut."""
    own = [form for form in forms if form.party == holder.id]
    splitting = by_leg(own, "north_south")
    imports = by_leg(own, "moyle").get(Leg("moyle", "import", holder.id), [])
    for flow, direction in DIRECTIONS.items():
        leg, usual = Leg("north_south", direction, holder.id), usual_account(holder, direction)
        for period, each in enumerate(trades, start=1):
            by_southern, transit = {t.southern: t for t in each if t.flow == flow}, None
            if not own:
                for southern, trade in by_southern.items():
                    yield Part(period, direction, southern, usual), trade.allocated
                continue
            if by_southern and imports and direction == "export":
                entering = parts_of(imports, period).get(TRANSIT, 0), curtailed_in(imports, period)
                transit = transit_from(imports, period, *entering, losses.through("moyle"))
            first = {southern: trade.first_allocated for southern, trade in by_southern.items()}
            stated = split_trades(first, splitting.get(leg, ()), period, transit, usual)
            for southern, parts in stated.items():
                for account, kwh in share(by_southern[southern].allocated, parts).items():
                    yield Part(period, direction, southern, account), kwh


def expected_transfers(
    holder: Party, trades: Sequence[Sequence[Trade]], forms: Iterable[TransferForm], losses: Losses
) -> list[Transfer]:
    """Those parts, added up by direction and account."""
    profiles: dict[tuple[Direction, str], list[int]] = defaultdict(lambda: [0] * len(trades))
    for (period, direction, _, account), kwh in expected_parts(holder, trades, forms, losses):
        profiles[direction, account][period - 1] += kwh
    return [
        Transfer(Leg("north_south", direction, holder.id), account, tuple(kwh), ((),) * len(kwh))
        for (direction, account), kwh in sorted(profiles.items())
        if any(kwh)
    ]
