"""The lines of a statement or an invoice, and their totals."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple, TypeAlias, TypeVar

from market.calendar.words import day_words
from market.exact import pennies
from market.settlement.charges import PAID_BY_NIE
from market.working import Figure, as_figure, given, total

K = TypeVar("K", bound=Hashable)
# The two sides of a statement, which are never set off (ISC 19.9).
Side: TypeAlias = Literal["to_nie", "by_nie"]
SIDES: tuple[Side, ...] = ("to_nie", "by_nie")
NOTHING = Decimal("0.00")


class About(NamedTuple):
    """A charge's name, and the clause that makes it."""

    name: str
    clause: str


# In the order in which a statement lists them.
CHARGES = {
    "SMC": About("Supplier Makeup Charge", "ISC 13.5"),
    "SSP": About("Supplier Spill Payment", "ISC 13.3"),
    "SEP": About("Supplemental Energy Payment", "ISC 14.3"),
    "UNDP": About("Under Nomination Despatch Payment", "ISC 14.4"),
    "USP": About("Unit Spill Payment", "ISC 14.5"),
    "UMC": About("Unit Makeup Charge", "ISC 14.7"),
    "SSC": About("System Charges", "ISC 16"),
    "MCC": About("Makeup Capacity Charge instalment", "ISC 17.4"),
    "MCR": About("Makeup Capacity Charge reconciliation", "ISC 17.4"),
    "SAC": About("Settlement Administration Charge", "ISC 18"),
    "SFP": About("Shortfall Payment", "ISC 19.11"),
    "VAT": About("VAT on what is owed to NIE", "ISC 19.12"),
    "VATP": About("VAT on what NIE pays", "ISC 19.12"),
    "IUC": About("Interconnector Usage Charge", "AP06 9.2"),
    "MOC": About("Moyle capacity charge", "Moyle 4.2"),
    "MPT": About("Moyle Pass Through Charge", "Moyle 4.6"),
    "INT": About("Interest on the difference", "ISC 19.6"),
}
_ORDER = {code: place for place, code in enumerate(CHARGES)}


class Key(NamedTuple):
    """What a line is for. A total has no period, and what is monthly has no day either."""

    day: date | None
    period: int | None
    account: str
    charge: str

    @property
    def order(self) -> tuple[date, int, int, str, str]:
        place = _ORDER.get(self.charge, len(_ORDER))
        return self.day or date.max, self.period or 0, place, self.charge, self.account

    @property
    def words(self) -> str:
        when = f", {day_words(self.day)}" if self.day else ""
        period = f", period {self.period}" if self.period else ""
        return f"{self.charge} of {self.account}{when}{period}"


class Line(NamedTuple):
    """One amount of a statement or an invoice: a period's charge, a monthly one or a total."""

    day: date | None
    period: int | None
    account: str
    charge: str
    kwh: Decimal | None
    # Positive when the party owes it.
    amount: Decimal
    estimated: bool = False

    @property
    def key(self) -> Key:
        return Key(self.day, self.period, self.account, self.charge)

    @property
    def side(self) -> Side:
        refunded = self.charge in ("MCR", "SFP") and self.amount < 0
        paid_by_nie = self.charge in PAID_BY_NIE or self.charge == "VATP"
        return "by_nie" if refunded or paid_by_nie else "to_nie"

    def figure(self, currency: str = "£") -> Figure:
        """The rounded amount, as a term of a total."""
        figure = given(self.key.words, self.amount, currency)
        return figure.as_estimate("it rests on an estimate") if self.estimated else figure


def in_pennies(exact: Figure) -> Figure:
    """A figure rounded to the penny, which keeps its working."""
    return as_figure(pennies(exact.value)).because("it is rounded to the penny", exact)


def monthly_line(party: str, charge: str, pounds: Figure) -> Line:
    """The line of an amount that belongs to no one day."""
    return Line(None, None, party, charge, None, pennies(pounds.value), pounds.estimated)


def amount_of(lines: Iterable[Line]) -> Decimal:
    """The sum of some lines."""
    return sum((line.amount for line in lines), NOTHING)


def sum_figure(name: str, clause: str, lines: Iterable[Line], currency: str = "£") -> Figure:
    """The sum of some lines, as a named figure."""
    return total(line.figure(currency) for line in lines).named(name, currency, clause)


def grouped(lines: Iterable[Line], by: Callable[[Line], K]) -> dict[K, list[Line]]:
    """Lines in groups, each under what `by` gives for it."""
    groups = defaultdict(list)
    for line in lines:
        groups[by(line)].append(line)
    return groups


def day_totals(lines: Iterable[Line]) -> dict[Line, list[Line]]:
    """Each Trading Day's total of each charge, with the lines that make it (ISC 19.2)."""
    daily = (line for line in lines if line.day)
    return _totals(grouped(daily, lambda line: Key(line.day, None, line.account, line.charge)))


def month_totals(lines: Iterable[Line]) -> dict[Line, list[Line]]:
    """The month's total of each charge of each account, with the lines that make it."""
    return _totals(grouped(lines, lambda line: Key(None, None, line.account, line.charge)))


def _totals(groups: dict[Key, list[Line]]) -> dict[Line, list[Line]]:
    return {_sum(key, groups[key]): groups[key] for key in sorted(groups, key=lambda k: k.order)}


def _sum(key: Key, lines: list[Line]) -> Line:
    energies = [line.kwh for line in lines if line.kwh is not None]
    kwh = sum(energies, Decimal(0)) if energies else None
    return Line(*key, kwh, amount_of(lines), any(line.estimated for line in lines))
