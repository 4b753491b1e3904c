"""The figures of an auction's results. Those for a bidder hold nothing of another's bids."""

from collections.abc import Sequence

from market.moyle.auction.bids import REASONS, Decision
from market.moyle.auction.rounds import Purchase, Round
from market.moyle.auction.terms import PRICE, Product
from market.working import Figure, Source, as_figure, given, parameter


def units_won(cleared: Round, decision: Decision, *, for_operator: bool) -> Figure:
    """Whether a bid won its Unit, as a figure with the grounds of the decision."""
    bid = decision.bid
    grounds = [
        given("Bid price", bid.price, PRICE, Source(decision.receipt, bid.line)),
        cleared.reserve.figure(),
        _offered(cleared, bid.product),
    ]
    if for_operator and (tie := decision.tie):
        left = given("Units left at this price", tie.units_left, "Units")
        own = given("The bidder's valid bids at this price", tie.own_bids, "")
        every = given("All valid bids at this price", tie.all_bids, "")
        grounds.append((left * own / every).named("Pro rata share", "Units", "Moyle 6.9"))
    reason = REASONS[decision.reason]
    won = as_figure(int(decision.accepted)).because(reason[0].lower() + reason[1:], *grounds)
    return won.named("Units won by this bid", "Units", "Moyle 7.1")


def average_price(cleared: Round, product: Product) -> Figure:
    """A product's average accepted price (7.3) or, if nothing was sold, the Units sold."""
    sold = cleared.sold(product)
    units = given("Units sold", len(sold), "Units")
    if not sold:
        return units.because("no bid was accepted", _offered(cleared, product))
    prices = given("Sum of the accepted prices", sum(each.bid.price for each in sold), PRICE)
    return (prices / units).named("Average successful bid price", PRICE, "Moyle 7.3")


def published_mw(rounds: Sequence[Round], bidder: str, product: Product) -> Figure:
    """The capacity that a bidder won of one product.

    It cites no line of a form, since everyone gets it.
    """
    units = sum(each.bidder == bidder for cleared in rounds for each in cleared.sold(product))
    mw = given("Units won in all iterations", units, "Units") * _unit_mw(rounds[0])
    return mw.named("Capacity obtained", "MW", "Moyle 7.3")


def charge_as_bid(purchase: Purchase) -> Figure:
    """A purchase's monthly charge. Each Unit is paid for at its own bid, used or not (4.2)."""
    price = given("Bid price", purchase.price, PRICE, *purchase.sources)
    units = given("Bids accepted at this price", purchase.units, "Units", *purchase.sources)
    charge = price * units * _unit_mw(purchase.round)
    return charge.named("Monthly charge as bid", "£", "Moyle 4.2")


def _offered(cleared: Round, product: Product) -> Figure:
    return parameter("Units on offer", cleared.offered[product], "Units", "Moyle Appendix 1")


def _unit_mw(cleared: Round) -> Figure:
    return parameter("Capacity of a Unit", cleared.unit_mw, "MW", "Moyle, Capacity Units")
