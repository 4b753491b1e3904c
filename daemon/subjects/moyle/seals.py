"""Which received files the operator may not yet open (Invitation to Bid 6.5, 6.6)."""

from daemon.config.site import SiteError
from daemon.core.view import View
from daemon.ledger.receipts import Receipt
from daemon.subjects.moyle import bids
from daemon.subjects.moyle.closes import coming_closes
from daemon.subjects.moyle.settings import MOYLE
from daemon.subjects.moyle.topics import BIDS, ROUNDS, rounds_of
from market.calendar.words import time_words
from market.moyle.auction.rounds import is_finished


def require_unsealed(view: View, receipt: Receipt, *, envelope: bool) -> None:
    """Refuse to give out a file that may hold sealed bids.

    A mail or ZIP file is sealed while anything in it is, and a copy while its original is.
    """
    for each in view.receipts_of(receipt.step) if envelope else [receipt]:
        copies = view.copies_of(each.sha256) if each.sha256 else [each]
        if seal := _seal(view, copies):
            raise SiteError(f"Receipt {each.number} {seal} (Moyle 6.6).")


def _seal(view: View, copies: list[Receipt]) -> str | None:
    numbers = {each.number for each in copies}
    forms = (form for name in view.scopes(BIDS) for form in view.records(BIDS, name).values())
    if not (accepted := [form.value for form in forms if form.receipt in numbers]):
        return next(filter(None, (_seal_on_rejected(view, each) for each in copies)), None)
    for form in accepted:
        cleared = view.record(ROUNDS, form.auction, form.letter)
        if not (cleared or is_finished(rounds_of(view, form.auction))):
            which = f"iteration {form.letter} of auction {form.auction}"
            return f"holds bids, which are sealed until {which} has closed and been cleared"
    return None


def _seal_on_rejected(view: View, receipt: Receipt) -> str | None:
    """It may be for any iteration. So may a bidder's file that could not be read, such as a PDF."""
    auctions = view.config_at(receipt.step)[MOYLE].auctions
    for close in reversed(coming_closes(view)):
        if auction := auctions.get(close.auction):
            is_unread = receipt.kind is None and receipt.sender in auction.bidders
            if is_unread or receipt.kind == bids.KIND.name:
                last = f"auction {close.auction} ends, by {time_words(close.at)}"
                return f"may hold bids, so it is sealed until {last}"
    return None
