"""A cut after the gate outlasts the NTC that made it (AP06 8), so a correction is no remedy."""

from collections.abc import Iterator, Sequence
from datetime import date

from daemon.core.kinds import Concern
from daemon.core.view import View
from daemon.ledger.receipts import Receipt
from daemon.subjects.controls.flags import days_of_line
from daemon.subjects.interconnectors.topics import ALLOCATION, NTC
from market.superposition.nominations import NtcPosting


def _cuts(view: View, day: date) -> Iterator[tuple[int, NtcPosting]]:
    """The receipt and row of each posting that is a fall in a period whose trades are cut."""
    allocation = view.value(ALLOCATION, day)
    for period in allocation.periods if allocation else ():
        if any(trade.allocated < trade.first_allocated for trade in period.trades):
            yield from ((each.receipt, each.ntc) for each in period.changes if each.ntc)


def concerns(view: View, receipt: Receipt, line: int | None) -> Iterator[Concern]:
    """A flagged NTC matters while it stands, and for as long as its figures cut some trade."""
    yield from days_of_line(view, receipt, line)
    for day in sorted({date.fromisoformat(p.scope) for p in view.brought_by(receipt.number)}):
        own = (each.value for each in view.history(NTC, day) if each.receipt == receipt.number)
        flagged = {_figures(each) for each in own if each.line == line}
        cuts = _cuts(view, day) if flagged else ()
        if any(by == receipt.number and _figures(ntc) in flagged for by, ntc in cuts):
            yield Concern(day)


def unrestored(view: View, day: date, new: Sequence[NtcPosting]) -> str:
    """What to tell an operator whose posting is above one that has cut trades, or nothing."""
    posted = {each.period: each for each in new}
    below = {
        receipt
        for receipt, ntc in _cuts(view, day)
        if (own := posted.get(ntc.period)) and own.lowered_by(ntc) != own
    }
    if not below:
        return ""
    return (
        f" A rise restores nothing (AP06 8): if receipt {max(below)} was a slip, withdraw it to "
        "undo its cut in the periods that have not begun."
    )


def _figures(ntc: NtcPosting) -> tuple[object, ...]:
    return ntc.north_south_mw, ntc.south_north_mw, ntc.in_service
