"""What a set of forms adds up to, against each limit that the Code puts on them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from market.trading.forms import Direction, TradeNotification
from market.trading.positions import Nominated
from market.trading.trading_data import TradingData
from market.transfers.accounts import TRANSIT, Leg, Transfer, accounts_of, leg_of
from market.transfers.losses import Losses
from market.transfers.transits import leaving


@dataclass(frozen=True)
class Totals:
    """Adds up a set of forms against each limit, in kWh for one period."""

    data: TradingData
    # What is allocated, which takes the place of the North–South forms. Until then they count.
    allocated: Sequence[Transfer] | None
    losses: Losses

    def on_moyle(self, holder: str, direction: Direction, period: int) -> int:
        """ISC 6.3, over all of the holder's Interconnector Users."""
        leg = Leg("moyle", direction, holder)
        kwh = sum(each.kwh[period - 1] for each in self._as_filed if each.leg == leg)
        if direction == "export":
            northbound = self.transit(Leg("north_south", "import", holder), period)
            kwh += leaving(northbound, self.losses.through("north_south"))
        return kwh

    def transit(self, leg: Leg, period: int) -> int:
        own = (each for each in self._as_filed if (each.leg, each.account) == (leg, TRANSIT))
        return sum(each.kwh[period - 1] for each in own)

    def vipp(self, holder: str, period: int) -> Fraction:
        return self._nominated.vipp_taken(holder, period).value

    def unit(self, unit: str, period: int) -> Fraction:
        return self._nominated.unit_nomination(unit, period).value

    @cached_property
    def _nominated(self) -> Nominated:
        if self.allocated is None:
            return self.data.nominated(self._as_filed, self.losses)
        moyle = (each for each in self._as_filed if each.leg.interconnector == "moyle")
        return self.data.nominated([*self.allocated, *moyle], self.losses)

    @cached_property
    def _as_filed(self) -> list[Transfer]:
        return list(transfers_as_filed(self.data))


def transfers_as_filed(data: TradingData) -> Iterator[Transfer]:
    """The transfers that the forms state, before any allocation.

    A Transfer Nomination takes the place of the notification of the same trade.
    """
    forms = [each.value for each in data.transfer_forms]
    stated = {(leg_of(f), f.user) for f in forms if not isinstance(f, TradeNotification)}
    for form in forms:
        if not (isinstance(form, TradeNotification) and (leg_of(form), form.user) in stated):
            for account, kwh in accounts_of(form).items():
                yield Transfer(leg_of(form), account, kwh, ((),) * len(kwh))
