"""Blank Bid Forms, assignments and consents."""

from decimal import Decimal
from math import floor

from formats.moyle.assignment import CONSENT, SIGNED
from formats.moyle.bid_form import AUCTION, BIDDER, ORDINALS
from formats.moyle.bid_table import CAPACITY_UNIT
from formats.output import Cell
from formats.templates.layout import Blank, Layout, Line, Request, one_of, table_layout
from market.calendar.words import time_words
from market.exact import plain
from market.moyle.auction.terms import PRICE, PRODUCTS, Auction, Letter, Product
from market.moyle.capacity import ROUTES

# As many as Forms A and B print.
ROWS = 33


def bid_form(letter: Letter, auction: Auction | None, request: Request) -> Layout:
    """A blank Bid Form.

    Forms B and C are printed with no export column, although unsold exports return in both.
    """
    products = [name for name, each in PRODUCTS.items() if letter != "C" or each.years == 1]
    stem = f"bid-form-{letter.lower()}-{request.party}"
    layout = Layout(stem, f"Bid Form {letter}", [28] + [26] * len(products))
    layout.lines.append(Line((f"Bid Form {letter} - {ORDINALS[letter]} Iteration",), "title"))
    layout.add(BIDDER, request.party)
    layout.add(AUCTION, auction.name if auction else Blank())
    if auction and (iteration := auction.iteration(letter)):
        least = Decimal(floor(auction.reserve.figure().value * 100) + 1).scaleb(-2)
        layout.add("Closes", time_words(iteration.closes))
        layout.add("Size of a Unit", f"{plain(auction.unit_mw)} MW")
        layout.add("Lowest valid price", least)
    layout.add(
        "Each price is a binding bid for one Unit. The form cannot be replaced or withdrawn."
    )
    layout.add()
    headings = (PRODUCTS[each].title + _on_offer(auction, letter, each) for each in products)
    layout.lines.append(Line((CAPACITY_UNIT, *headings), "heading"))
    layout.lines.append(Line(("", *[f"Price ({PRICE})"] * len(products)), "heading"))
    for number in range(1, ROWS + 1):
        layout.add(number, *[Blank("decimal")] * len(products))
    return layout


def _on_offer(auction: Auction | None, letter: Letter, product: Product) -> str:
    if not (auction and (iteration := auction.iteration(letter))):
        return ""
    units = iteration.new_units[product]
    mw = f"{plain(units * auction.unit_mw)} MW"
    words = mw if letter == "A" else f"{mw} and any unsold" if units else "any unsold"
    # So that a heading wraps before the bracket.
    return " " + f"({words})".replace(" ", "\N{NO-BREAK SPACE}")


def assignment(request: Request) -> Layout:
    """A blank assignment, for one side to sign."""
    row = (*_terms(request), request.party, Blank())
    stem = f"moyle-assignment-{request.party}"
    return table_layout(stem, (*SIGNED.required, *SIGNED.optional), [row])


def consent(request: Request) -> Layout:
    """A blank for Moyle's answer to an assignment."""
    flags = (Blank(choices=("Y", "N"), value=value) for value in "YN")
    row = (*_terms(request), Blank("date"), Blank(), *flags)
    stem = f"moyle-consent-{request.day}"
    return table_layout(stem, (*CONSENT.required, *CONSENT.optional), [row])


def _terms(request: Request) -> tuple[Cell | Blank, ...]:
    span = Blank("date", value=request.day), Blank("date")
    return Blank(), Blank(), one_of(list(ROUTES)), Blank("decimal"), *span
