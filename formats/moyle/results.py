"""The lines of auction results, assignments and monthly charges, each with its figure."""

from collections.abc import Iterable, Iterator, Sequence

from formats.moyle import columns
from formats.output import Cell
from formats.worked import Row
from market.exact import pennies, plain, rounded
from market.moyle.assignments import Assignment
from market.moyle.auction import working
from market.moyle.auction.bids import REASONS, Decision
from market.moyle.auction.rounds import Purchase, Round, purchases
from market.moyle.auction.terms import PRODUCTS
from market.moyle.charges import Charge, PassThrough
from market.working import Figure, given, total

PRICE = columns.PRICE.name


def bids(cleared: Round, decisions: Iterable[Decision], *, for_operator: bool) -> Iterator[Row]:
    """The lines of BIDS: each bid, with its outcome and the reason (7.1)."""
    for each in decisions:
        cells = _round(cleared) | {
            "bidder": each.bidder,
            "product": each.bid.product,
            "capacity_unit": each.bid.capacity_unit,
            PRICE: pennies(each.bid.price),
            "outcome": "accepted" if each.accepted else "rejected",
            "discretionary": each.reason == "discretionary",
            "code": each.reason,
            "reason": REASONS[each.reason],
        }
        figure = working.units_won(cleared, each, for_operator=for_operator)
        yield Row(cells, figure, (each.bidder, each.bid.product, each.reason))


def confirmation(bought: Iterable[Purchase]) -> Iterator[Row]:
    """The lines of CONFIRMATION: what a winner bought, and its monthly charge (7.2)."""
    for each in bought:
        charge = working.charge_as_bid(each)
        cells: dict[str, Cell] = _round(each.round) | {
            "holder": each.buyer,
            "product": each.product,
            "from": each.term.first,
            "to": each.term.last,
            "units": each.units,
            "mw": plain(each.mw),
            PRICE: pennies(each.price),
            "indexed": PRODUCTS[each.product].years > 1,
            "monthly_gbp": pennies(charge.value),
        }
        yield Row(cells, charge, (each.product,))


def averages(cleared: Round) -> Iterator[Row]:
    """The lines of AVERAGES: each product's Units sold and average price (7.3)."""
    for product, units in cleared.offered.items():
        sold, average = len(cleared.sold(product)), working.average_price(cleared, product)
        cells = _round(cleared) | {
            "product": product,
            "units_offered": units,
            "units_sold": sold,
            f"average_{PRICE}": pennies(average.value) if sold else None,
            "units_offered_next": cleared.offered_next[product] if cleared.offered_next else 0,
        }
        yield Row(cells, average, (product,))


def holdings(rounds: Sequence[Round]) -> Iterator[Row]:
    """The lines of HOLDINGS: the MW that each bidder won of each product (7.3)."""
    bought = {(each.buyer, each.product): each for each in purchases(rounds)}
    for (buyer, product), each in sorted(bought.items(), key=lambda item: item[0]):
        mw = working.published_mw(rounds, buyer, product)
        cells: dict[str, Cell] = {
            "auction": each.round.auction,
            "holder": buyer,
            "name": each.round.parties.get(buyer),
            "product": product,
            "from": each.term.first,
            "to": each.term.last,
            "mw": plain(mw.value),
        }
        yield Row(cells, mw, (buyer, product))


def assignment_line(terms: Assignment, status: str, mw: Figure) -> Row:
    """A line of ASSIGNMENTS: an assignment's terms, and how it stands (5.4)."""
    cells: dict[str, Cell] = {
        "holder": terms.holder,
        "assignee": terms.assignee,
        "direction": terms.direction,
        "moyle_mw": plain(terms.mw),
        "from": terms.span.first,
        "to": terms.span.last,
        "reference": terms.reference,
        "status": status,
    }
    return Row(cells, mw, (terms.holder, terms.assignee, terms.direction))


def charges(month: str, charged: Iterable[Charge]) -> Iterator[Row]:
    """The lines of CAPACITY: each charge, and then their sum as they are rounded."""
    blank: dict[str, Cell] = dict.fromkeys(columns.CAPACITY.headings) | {"month": month}
    amounts: list[Figure] = []
    cells: dict[str, Cell]
    for party, pounds, basis, factor in charged:
        if not isinstance(basis, PassThrough):
            charge, item = "capacity", str(basis.product)
            cells = _round(basis.round) if isinstance(basis, Purchase) else {}
            cells |= {"mw": plain(basis.mw), PRICE: pennies(basis.price)}
            cells["index_factor"] = rounded(factor, 6) if factor else None
        else:
            charge, item, cells = "pass_through", f"{basis.name} ({basis.direction})", {}
        amount = pennies(pounds.value)
        cells |= {"party": party, "charge": charge, "item": item, "amount_gbp": amount}
        amounts.append(given(f"Line {len(amounts) + 2}", amount, "£"))
        yield Row(blank | cells, pounds, (party, charge, item))
    whole = total(amounts).named("Total before VAT", "£", "Moyle 4.2")
    cells = {"charge": "total", "item": "Before VAT", "amount_gbp": pennies(whole.value)}
    yield Row(blank | cells, whole, ("total",))


def _round(cleared: Round) -> dict[str, Cell]:
    return {"auction": cleared.auction, "iteration": cleared.iteration.letter}
