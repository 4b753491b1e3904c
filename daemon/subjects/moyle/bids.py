"""Take a Bid Form in, sealed. Nothing here looks at its bids."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from operator import attrgetter

from daemon.core.kinds import Admission, Kind, format_reader
from daemon.ledger.topics import Record
from daemon.subjects.moyle.settings import MOYLE
from daemon.subjects.moyle.topics import BIDS, rounds_of
from formats.moyle import bid_form
from market.calendar.words import time_words
from market.faults import FaultError
from market.moyle.auction.bids import BidForm
from market.moyle.auction.rounds import is_over
from market.moyle.auction.terms import Auction


def _admit(form: BidForm, admission: Admission) -> Iterator[Record]:
    view, findings, bidder = admission.view, admission.findings, admission.party
    auction = _auction_of(form, view.config[MOYLE].auctions)
    _require_open(auction, form, admission)
    if bidder not in auction.bidders:
        message = f"{bidder} is not registered to bid in auction {auction.name} (Moyle 6.2)."
        findings.fault("not_registered", message)
    key = f"{form.letter}/{bidder}"
    if first := view.record(BIDS, auction.name, key):
        message = (
            f"{bidder}'s Bid Form {form.letter} came as receipt {first.receipt}, and stands. "
            "Bids are binding, so it cannot be replaced, added to or withdrawn (Moyle 4.1, 6.2)."
        )
        findings.fault("binding", message)
    findings.understood["form"] = f"Bid Form {form.letter} of auction {auction.name}, sealed"
    yield BIDS.record(auction.name, key, replace(form, bidder=bidder, auction=auction.name))


def _auction_of(form: BidForm, auctions: Mapping[str, Auction]) -> Auction:
    if not auctions:
        raise FaultError("no_auction", "This market is holding no Moyle auction.")
    if not form.auction and len(auctions) == 1:
        return next(iter(auctions.values()))
    if auction := auctions.get(form.auction.upper()):
        return auction
    message = f"The form needs a line labelled {bid_form.AUCTION}, with one of these beside it"
    raise FaultError("no_auction", f"{message}: {', '.join(auctions)}.")


def _require_open(auction: Auction, form: BidForm, admission: Admission) -> None:
    rounds = rounds_of(admission.view, auction.name)
    cleared = next((r.iteration for r in rounds if r.iteration.letter == form.letter), None)
    iteration = cleared or auction.iteration(form.letter)
    which = f"Iteration {form.letter} of auction {auction.name}"
    if iteration is None or (is_over(auction, rounds) and not cleared):
        raise FaultError("not_held", f"{which} is not being held (Moyle 2.1, 8.4).")
    # Once the others' bids are open no form is in time, whatever the clock now says.
    if cleared or admission.received_at > iteration.closes:
        message = f"{which} closed at {time_words(iteration.closes)}."
        raise FaultError("late", f"{message} This form is rejected unopened (Moyle 6.4).")


KIND = Kind(
    name="bid_form",
    recognise=bid_form.recognise,
    read=format_reader(bid_form.read),
    admit=_admit,
    author=attrgetter("bidder"),
    size_limit=attrgetter("form_bytes"),
)
