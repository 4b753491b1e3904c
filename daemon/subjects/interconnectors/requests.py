"""A party's own North–South trades, as its files are checked against them."""

from datetime import date

from daemon.core.kinds import Admission
from daemon.core.view import View
from daemon.subjects.forms.inputs import availability, trading_data
from daemon.subjects.interconnectors.inputs import losses, nominations
from daemon.subjects.interconnectors.topics import ALLOCATION
from market.calendar.periods import periods
from market.calendar.words import period_words
from market.superposition.allocation import Trade
from market.superposition.nominations import Nomination
from market.trading.excesses import unavailable
from market.trading.trading_data import TradingData
from market.transfers.expected import as_requested, expected_transfers


def allocated_trades(view: View, day: date, party: str) -> list[list[Trade]]:
    """A Northern party's allocated trades in each period."""
    if not (allocation := view.value(ALLOCATION, day)):
        return [[] for _ in periods(day)]
    return [[t for t in period.trades if t.northern == party] for period in allocation.periods]


def own_nomination(view: View, day: date, party: str) -> Nomination:
    """What a party asks for, in its IANS or its notifications."""
    filed = (each for each in nominations(view, day) if each.party == party)
    return next(filed, Nomination(party, day, 0, (), ()))


def warn_if_unavailable(
    nomination: Nomination, admission: Admission, data: TradingData | None = None
) -> None:
    """Warn that a party's trades, if all allocated, would take its unit above its Availability.

    They are not refused, since they may yet be rationed, or be put on another unit.
    """
    view, day, id_ = admission.view, nomination.day, nomination.party
    if not (units := view.config.register.units_of(id_, day)) or not (
        declared := availability(view, day)
    ):
        return
    data, party = data or trading_data(view, day), view.config.register.on(day).parties[id_]
    trades, forms = as_requested(nomination, len(periods(day))), data.transfer_forms
    transfers = expected_transfers(party, trades, (f.value for f in forms), losses(view, day))
    nominated = data.nominated(transfers, losses(view, day))
    for unit in (unit for unit in units if any(t.account == unit.id for t in transfers)):
        if over := unavailable(unit, nominated, declared):
            message = (
                f"If {id_}'s exports are allocated in full, {unit.id} will be above its "
                f"Availability in {period_words(over)}. Lower a nomination, or put the exports on "
                "another unit with an Export Nomination (ISC 7.3)."
            )
            admission.findings.warn("above_availability", message)
