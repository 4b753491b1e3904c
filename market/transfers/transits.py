"""ISC 12.4.2: when either leg of a transit is cut, the other is cut to match."""

from collections.abc import Mapping
from fractions import Fraction
from math import ceil, floor

from market.exact import share
from market.superposition.nominations import NtcPosting
from market.superposition.rationing import ration_within_day
from market.trading.forms import Direction
from market.transfers.accounts import OPPOSITE_DIRECTION, TRANSIT, Leg, Parts
from market.transfers.losses import Losses
from market.transfers.north_south import FLOWS, Deemed, as_trades


def leaving(entering: int, through: Fraction) -> int:
    """What reaches the second Connection Point, in whole kWh."""
    return floor(entering * through)


def consistent(entering: int, going_out: int, through: Fraction) -> tuple[int, int]:
    """The most that can enter and leave, when neither may rise."""
    if leaving(entering, through) > going_out:
        entering = ceil(going_out / through)
    return entering, leaving(entering, through)


def carried(parts_by_southern: Mapping[str, Parts]) -> int:
    """The kWh of transit in one holder's North–South trades."""
    return sum(parts.get(TRANSIT, 0) for parts in parts_by_southern.values())


def north_south_leg(moyle: Leg) -> Leg:
    """The other leg of a transit that uses this leg on Moyle."""
    return Leg("north_south", OPPOSITE_DIRECTION[moyle.direction], moyle.holder)


def reconcile(
    moyle: dict[Leg, Parts], deemed: Deemed, ntc: NtcPosting | None, losses: Losses
) -> None:
    """Cut both legs of every transit, in place, until they agree.

    A cut on the North–South interconnector takes away room that opposite trades were using. Those
    are then rationed as in AP06 8, which may cut another transit. Nothing rises, so this ends.
    """
    while _match_legs(moyle, deemed, losses) and ntc:
        rationed = ration_within_day(as_trades(deemed), ntc)
        for leg, parts_by_southern in deemed.items():
            for southern, parts in parts_by_southern.items():
                kwh = rationed[FLOWS[leg.direction]].get((leg.holder, southern), 0)
                parts_by_southern[southern] = share(kwh, parts)


def _match_legs(moyle: dict[Leg, Parts], deemed: Deemed, losses: Losses) -> bool:
    """Says whether a North–South trade was cut."""
    directions: tuple[Direction, ...] = ("import", "export")
    holders = {leg.holder for leg, parts in moyle.items() if parts.get(TRANSIT)}
    holders |= {leg.holder for leg, parts in deemed.items() if carried(parts)}
    cut = False
    for leg in (Leg("moyle", d, holder) for holder in sorted(holders) for d in directions):
        on_moyle, trades = moyle.get(leg, {}), deemed.get(north_south_leg(leg), {})
        here, there = on_moyle.get(TRANSIT, 0), carried(trades)
        if leg.direction == "import":
            here, kept = consistent(here, there, losses.through("moyle"))
        else:
            kept, here = consistent(there, here, losses.through("north_south"))
        on_moyle[TRANSIT] = here
        cut |= kept < there
        claims = {southern: parts.get(TRANSIT, 0) for southern, parts in trades.items()}
        for southern, kwh in share(kept, claims).items():
            trades[southern][TRANSIT] = kwh
    return cut
