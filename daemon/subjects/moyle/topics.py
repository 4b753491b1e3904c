"""The records of Moyle's auctions and assignments."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from daemon.core.view import View
from daemon.ledger.topics import Record, Topic
from daemon.subjects.interconnectors.topics import HOLDINGS
from market.calendar.months import months
from market.moyle.assignments import Consent, Signature
from market.moyle.auction.bids import BidForm
from market.moyle.auction.rounds import Round
from market.statements.lines import Line
from market.trading.forms import Direction
from market.trading.register import Entitlement


class Charged(NamedTuple):
    """One line of a party's month of Moyle's charges, before VAT."""

    line: Line
    about: str
    direction: Direction


class Opening(NamedTuple):
    """What format 1 charged for a month, in files that had no invoice, by party."""

    charged: dict[str, tuple[Charged, ...]]
    # The step at which this was found. It keeps an upgrade from holding the record back.
    step: int


# Scoped by auction. By the form's letter and its bidder, as "A/NGEN".
BIDS = Topic("moyle_bid_form", BidForm)
# Scoped by auction, and by letter. Each is written once.
ROUNDS = Topic("moyle_round", Round)
# Scoped by the assignment's first day. By its terms and, for a signature, the signer.
SIGNATURES = Topic("moyle_assignment", Signature)
CONSENTS = Topic("moyle_consent", Consent)
# Scoped by month. What each party has been invoiced, and what was charged before there were any.
INVOICED = Topic("moyle_invoiced", tuple[Charged, ...])
OPENINGS = Topic("moyle_opening", Opening)


def rounds_of(view: View, auction: str) -> list[Round]:
    """An auction's iterations that have been cleared, in order."""
    return [each.value for each in view.records(ROUNDS, auction).values()]


def holding_records(key: str, entitlements: Sequence[Entitlement]) -> Iterator[Record]:
    """What the daily rules read: a record for each month in which any of them holds."""
    by_month: dict[str, list[Entitlement]] = {}
    for each in entitlements:
        for month in months(each.span):
            by_month.setdefault(str(month), []).append(each)
    return (HOLDINGS.record(month, key, tuple(held)) for month, held in sorted(by_month.items()))
