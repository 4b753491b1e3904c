"""What is for sale, and on what terms (Invitation to Bid, Appendix 1)."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Literal, NamedTuple, TypeAlias

from market.calendar.periods import ONE_DAY, month_start
from market.dated import Span
from market.trading.forms import Direction
from market.working import Figure, parameter

Product: TypeAlias = Literal["import_3_year", "import_2_year", "import_1_year", "export_1_year"]
Letter: TypeAlias = Literal["A", "B", "C"]

# Each iteration goes by the letter of its Bid Form.
LETTERS: tuple[Letter, ...] = ("A", "B", "C")
PRICE = "£/MW/month"


class CapacityType(NamedTuple):
    """What a product gives: capacity in one direction for some years."""

    years: int
    direction: Direction

    @property
    def title(self) -> str:
        return f"{self.years} Year Moyle {self.direction.title()}"

    def term(self, starts: date) -> Span:
        return Span(starts, month_start(starts, 12 * self.years) - ONE_DAY)


# In the order in which they are cleared.
PRODUCTS: dict[Product, CapacityType] = {
    "import_3_year": CapacityType(3, "import"),
    "import_2_year": CapacityType(2, "import"),
    "import_1_year": CapacityType(1, "import"),
    "export_1_year": CapacityType(1, "export"),
}


class Rpi(NamedTuple):
    """One month's Retail Prices Index."""

    # As "2004-10".
    month: str
    value: Decimal

    def figure(self) -> Figure:
        return parameter(f"RPI for {self.month}", self.value, "", "Moyle, Reserve Prices")


class Reserve(NamedTuple):
    """A price in the money of one month, to be indexed to another."""

    price: Decimal
    stated_in: Rpi
    indexed_to: Rpi

    def figure(self) -> Figure:
        clause = "Moyle, Reserve Prices"
        stated = parameter("Reserve before indexing", self.price, PRICE, clause)
        indexed = stated * self.indexed_to.figure() / self.stated_in.figure()
        return indexed.named("Reserve Price", PRICE, clause)


@dataclass(frozen=True)
class Iteration:
    """One round of bidding as it is announced: when it closes, and what it adds to the offer."""

    letter: Letter
    closes: datetime
    # Not counting what earlier iterations left unsold.
    new_units: Mapping[Product, int]


@dataclass(frozen=True, kw_only=True)
class Auction:
    """The terms of one auction, and who may bid in it."""

    name: str
    starts: date
    unit_mw: Decimal
    reserve: Reserve
    iterations: tuple[Iteration, ...]
    bidders: frozenset[str]
    # 3.2: the most Units that a bidder may win in the whole auction, if it has a limit.
    most_units: Mapping[str, int] = field(default_factory=dict)
    # 6.8, 8.3, 8.6
    disqualified: frozenset[str] = frozenset()
    # 1.9, 8.4
    cancelled: bool = False

    def iteration(self, letter: Letter) -> Iteration | None:
        return next((each for each in self.iterations if each.letter == letter), None)


def on_offer(iteration: Iteration, unsold: Mapping[Product, int]) -> dict[Product, int]:
    """The Units of each product that an iteration offers.

    Unsold Units return as the same product, but in the third iteration imports are 1 year.
    """
    offered = Counter(iteration.new_units)
    for product, units in unsold.items():
        is_residual = iteration.letter == "C" and PRODUCTS[product].direction == "import"
        offered["import_1_year" if is_residual else product] += units
    return {product: offered[product] for product in PRODUCTS}
