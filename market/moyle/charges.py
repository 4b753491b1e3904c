"""What a month of Moyle capacity costs, before VAT (Invitation to Bid 4, Appendix 1)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction
from math import lcm
from typing import Literal, NamedTuple

from market.calendar.words import day_words
from market.dated import Span
from market.exact import PENCE_PER_POUND, plain, share
from market.moyle.auction.rounds import Purchase
from market.moyle.auction.terms import PRICE, PRODUCTS, Product, Rpi
from market.moyle.auction.working import charge_as_bid
from market.moyle.capacity import ROUTES
from market.trading.forms import Direction
from market.trading.register import Entitlement
from market.transfers.accounts import Transfer
from market.working import Figure, given, parameter, total, whole_share

INDEXING = "Moyle, Two and Three Year Products"


class PassThrough(NamedTuple):
    """A charge that Moyle has had to pay for a month, such as TNUoS. A credit is negative."""

    month: str
    name: str
    direction: Direction
    pounds: Decimal
    shared_by: Literal["use", "capacity"] = "use"


class Held(NamedTuple):
    """Capacity that a party bought in an auction that the site did not hold."""

    buyer: str
    product: Product
    starts: date
    mw: Decimal
    price: Decimal
    # The month from whose RPI a later year's price is indexed.
    index_month: str = ""

    @property
    def term(self) -> Span:
        return PRODUCTS[self.product].term(self.starts)

    @property
    def entitlement(self) -> Entitlement:
        return Entitlement(self.buyer, ROUTES[PRODUCTS[self.product].direction], self.mw, self.term)

    def charge(self) -> Figure:
        """Its monthly charge before any indexing."""
        price = parameter("Price", self.price, PRICE, "Moyle 4.2", self.starts)
        return price * parameter("Capacity held", self.mw, "MW", "Moyle 4.2", self.starts)


class Charge(NamedTuple):
    """One line of a party's month."""

    party: str
    pounds: Figure
    basis: Purchase | Held | PassThrough
    index_factor: Fraction | None = None

    @property
    def direction(self) -> Direction:
        basis = self.basis
        return (basis if isinstance(basis, PassThrough) else PRODUCTS[basis.product]).direction

    @property
    def words(self) -> str:
        """What it is for, as an invoice says it."""
        if isinstance(basis := self.basis, PassThrough):
            return f"{basis.name} ({basis.direction})"
        indexed = ", indexed" if self.index_factor else ""
        return (
            f"{PRODUCTS[basis.product].title}, {plain(basis.mw)} MW at £{basis.price:,.2f}{indexed}"
        )


def index_months(purchase: Purchase | Held, month: date) -> tuple[str, ...]:
    """The months whose RPI lifts the price, earlier first. The first year has none."""
    starts, base = purchase.term.first, purchase.index_month
    years = (12 * (month.year - starts.year) + month.month - starts.month) // 12
    return (base, f"{int(base[:4]) + years}{base[4:]}") if years else ()


def capacity_charge(purchase: Purchase | Held, month: date, rpi: Mapping[str, Decimal]) -> Charge:
    """A month's charge for a purchase.

    It falls on the buyer, whoever the capacity has been assigned to (5.4).
    """
    pounds = purchase.charge() if isinstance(purchase, Held) else charge_as_bid(purchase)
    factor = None
    if months := index_months(purchase, month):
        base, latest = (Rpi(each, rpi[each]).figure() for each in months)
        uplift = (latest / base).named("RPI uplift", "", INDEXING)
        pounds, factor = pounds * uplift, uplift.value
    pounds = pounds.named("Capacity charge", "£", "Moyle 4.2")
    return Charge(purchase.buyer, pounds, purchase, factor)


def weights_for(
    passed: PassThrough, transfers: Mapping[date, Iterable[Transfer]], held: Iterable[Entitlement]
) -> dict[str, Figure]:
    """What a charge is shared by: the energy used or, failing any, the capacity held (4.6).

    `transfers` has every day of the month. `held` is as bought or registered, before assignments.
    """
    used, capacity = defaultdict(list), defaultdict(list)
    for day, allocated in transfers.items() if passed.shared_by == "use" else ():
        for each in allocated:
            if each.leg[:2] == ("moyle", passed.direction):
                name = f"Allocated for {each.account} on {day_words(day)}"
                used[each.leg.holder].append(given(name, sum(each.kwh), "kWh"))
    if used:
        return {p: total(u).named("Energy allocated", "kWh", "ISC 12.3") for p, u in used.items()}
    for own in held:
        count = sum(day in own.span for day in transfers)
        if own.route == ROUTES[passed.direction] and own.mw and count:
            capacity[own.party].append(given("Holding", own.mw, "MW") * given("Days", count, ""))
    return {p: total(c).named("Capacity held", "MW-days", "Moyle 4.6") for p, c in capacity.items()}


def pass_through_shares(passed: PassThrough, weights: Mapping[str, Figure]) -> Iterator[Charge]:
    """Each party's pro rata share of a charge, in whole pence that add up to it (4.6)."""
    weights = {party: weight for party, weight in weights.items() if weight > 0}
    whole = total(weights.values()).value
    pence, sign = int(abs(passed.pounds) * PENCE_PER_POUND), -1 if passed.pounds < 0 else 1
    scale = pence * lcm(*(weight.value.denominator for weight in weights.values()))
    shares = share(pence, {party: int(each.value * scale) for party, each in weights.items()})
    amount = parameter(passed.name, passed.pounds, "£", "Moyle 4.6")
    for party, weight in weights.items():
        exact = (
            amount
            * PENCE_PER_POUND
            * weight
            / given("The same for all holders", whole, weight.unit)
        )
        pounds = whole_share(sign * shares[party], exact) / PENCE_PER_POUND
        yield Charge(party, pounds.named("Pass Through Charge", "£", "Moyle 4.6"), passed)
