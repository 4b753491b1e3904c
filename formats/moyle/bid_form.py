"""Bid Forms A, B and C (Invitation to Bid, Appendix 2).

Bids are sealed, and the operator can read every acknowledgement. So no message about a form
repeats a cell or names a product.
"""

import re
from collections.abc import Sequence

from formats.forms.labels import label_key
from formats.moyle.bid_table import BidTable, is_heading
from formats.tables.sheet import Row, Sheet
from market.faults import FaultError, Findings
from market.moyle.auction.bids import BidForm
from market.moyle.auction.terms import LETTERS, Letter

BIDDER = "From"
AUCTION = "Auction"
ORDINALS: dict[Letter, str] = {"A": "First", "B": "Second", "C": "Third"}

_LABELS = {BIDDER: ("from", "bidder", "nameofbidder"), AUCTION: ("auction",)}
_TITLE = re.compile(r"\bbid[\s_]*form[\s_]*([abc])(?![a-z])", re.IGNORECASE)


def recognise(sheet: Sheet) -> bool:
    """Whether a sheet is a Bid Form.

    A title is enough, so that broken headings get a clear message.
    """
    return any(map(is_heading, sheet.head)) or (
        len(sheet.siblings) < 2 and any(_TITLE.match(c) for row in sheet.head for c in row.cells)
    )


def read(sheet: Sheet, findings: Findings) -> BidForm:
    """Read a Bid Form: its letter, its bidder, its auction and its bids."""
    rows = sheet.form_rows()
    letter, bidder = _letter(rows), _labelled(rows, BIDDER)
    if not bidder:
        message = f"The form does not name its bidder. Write the party's id beside {BIDDER}."
        raise FaultError("missing_value", message)
    bids = BidTable(sheet, rows, findings).bids()
    return BidForm(bidder, _labelled(rows, AUCTION), letter, bids)


def _letter(rows: Sequence[Row]) -> Letter:
    titles = [cell.casefold() for row in rows for cell in row.cells if _TITLE.search(cell)]
    said = {letter.upper() for title in titles for letter in _TITLE.findall(title)}
    said |= {k for k, v in ORDINALS.items() if any(f"{v.lower()} iteration" in t for t in titles)}
    if len(said) != 1:
        message = "The title must say which one of Bid Forms A, B and C this is."
        raise FaultError("bad_title", f"{message} Give each form a file or a sheet of its own.")
    return next(letter for letter in LETTERS if letter in said)


def _labelled(rows: Sequence[Row], label: str) -> str:
    """The printed Schedule has a date on the bidder's line, so later cells are passed over."""
    values = {}
    for row in rows:
        first, *rest = filter(None, row.cells)
        written, _, inline = first.partition(":")
        if label_key(written) in _LABELS[label]:
            values[inline.strip() or next(iter(rest), "")] = row.line
    if len(values) > 1:
        raise FaultError("repeated", f"{label} is given twice. Keep one.", max(values.values()))
    return next(iter(values), "")
