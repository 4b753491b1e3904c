"""moyle.toml: the auctions, the Retail Prices Index and the Pass Through Charges."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, date, datetime
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Annotated, Literal, NamedTuple

from pydantic import AfterValidator, Field, NonNegativeInt, Strict, StringConstraints

from daemon.config.config import Config, toml_part
from daemon.config.tables import Amount, Location, MonthName, Table
from market.calendar.periods import EARLIEST_DAY, LATEST_DAY, day_start, instant
from market.moyle.auction.terms import LETTERS, PRODUCTS, Auction, Iteration, Product, Reserve, Rpi
from market.moyle.charges import Held, PassThrough
from market.trading.forms import Direction

FILE = "moyle.toml"
_BY_THE_MONTH = "capacity is sold by the month, so this must be the first of one"


def _in_utc(moment: datetime) -> datetime:
    return moment.astimezone(UTC) if moment.tzinfo else instant(moment.date(), moment.time())


# An auction's name goes into the names of its files.
Name = Annotated[str, StringConstraints(pattern=r"^[A-Z0-9]{1,7}$")]
Positive = Annotated[Decimal, Field(gt=0)]


class IterationTable(Table):
    """`[[auctions.NAME.iterations]]`: one iteration's close and offer."""

    # Strict, since a date alone would close at midnight.
    closes: Annotated[datetime, Strict(), AfterValidator(_in_utc)]
    offered_mw: dict[Product, Amount] = Field(default_factory=dict)


class AuctionTable(Table):
    """`[auctions.NAME]`: the terms of one auction."""

    starts: Annotated[date, Field(ge=EARLIEST_DAY, le=LATEST_DAY)]
    unit_mw: Positive = Decimal(5)
    reserve_price: Amount
    reserve_month: MonthName
    index_month: MonthName
    bidders: frozenset[str]
    most_units: NonNegativeInt | None = None
    most_units_for: dict[str, NonNegativeInt] = Field(default_factory=dict)
    disqualified: frozenset[str] = frozenset()
    cancelled: bool = False
    iterations: Annotated[tuple[IterationTable, ...], Field(min_length=1, max_length=len(LETTERS))]


class PassThroughTable(Table):
    """`[[pass_through]]`: a charge that Moyle passes on for one month."""

    month: MonthName
    name: Annotated[str, StringConstraints(min_length=1)]
    direction: Direction
    amount_gbp: Annotated[Decimal, Field(decimal_places=2)]
    shared_by: Literal["use", "capacity"] = "use"


class CapacityHeldTable(Table):
    """`[[capacity_held]]`: capacity that was bought before the site began, and its price."""

    party: str
    product: Product
    starts: Annotated[date, Field(ge=EARLIEST_DAY, le=LATEST_DAY)]
    mw: Positive
    price: Annotated[Decimal, Field(ge=0, decimal_places=2)]
    index_month: MonthName | None = None

    @property
    def held(self) -> Held:
        return Held(
            self.party, self.product, self.starts, self.mw, self.price, self.index_month or ""
        )


class MoyleFile(Table):
    """The sections of moyle.toml."""

    auctions: dict[Name, AuctionTable] = Field(default_factory=dict)
    rpi: dict[MonthName, Positive] = Field(default_factory=dict)
    pass_through: tuple[PassThroughTable, ...] = ()
    capacity_held: tuple[CapacityHeldTable, ...] = ()


class MoyleSettings(NamedTuple):
    """What moyle.toml says, as the rules take it."""

    auctions: Mapping[str, Auction]
    rpi: Mapping[str, Decimal]
    pass_through: tuple[PassThrough, ...]
    held: tuple[Held, ...] = ()


def _build(file: MoyleFile, config: Config) -> MoyleSettings:
    for name, table in file.auctions.items():
        for location, message in (*_faults(table, file.rpi, config), *_iteration_faults(table)):
            raise config.toml(FILE).error(("auctions", name, *location), message)
    for index, each in enumerate(file.capacity_held):
        for key, message in _held_faults(each.held, config):
            raise config.toml(FILE).error(("capacity_held", index, key), message)
    return MoyleSettings(
        {
            name: _auction(name, table, file.rpi, config.register.parties)
            for name, table in file.auctions.items()
        },
        file.rpi,
        tuple(
            PassThrough(each.month, each.name, each.direction, each.amount_gbp, each.shared_by)
            for each in file.pass_through
        ),
        tuple(each.held for each in file.capacity_held),
    )


def _held_faults(held: Held, config: Config) -> Iterator[tuple[str, str]]:
    if held.buyer not in config.register.parties:
        yield "party", f"there is no party `{held.buyer}`"
    if held.starts.day != 1:
        yield "starts", _BY_THE_MONTH
    if PRODUCTS[held.product].years > 1 and not held.index_month:
        yield "index_month", "a price for more than one year is indexed, so this is required"
    own = held.entitlement
    if any(e[:3] == own[:3] and e.span.overlaps(own.span) for e in config.register.entitlements):
        yield "mw", "[[entitlements]] in parties.toml has this capacity too. Remove it from there"


def _faults(
    table: AuctionTable, rpi: Mapping[str, Decimal], config: Config
) -> Iterator[tuple[Location, str]]:
    if table.starts.day != 1:
        yield ("starts",), _BY_THE_MONTH
    for key in ("reserve_month", "index_month"):
        if (month := getattr(table, key)) not in rpi:
            yield (key,), f"[rpi] has no value for {month}"
    for key in ("bidders", "most_units_for", "disqualified"):
        for party in sorted(set(getattr(table, key)) - config.register.parties.keys()):
            yield (key,), f"there is no party `{party}`"


def _iteration_faults(table: AuctionTable) -> Iterator[tuple[Location, str]]:
    for index, (before, each) in enumerate(pairwise(table.iterations), start=1):
        if each.closes <= before.closes:
            yield ("iterations", index, "closes"), "this must be after the iteration before"
    for index, each in enumerate(table.iterations):
        if each.closes >= day_start(table.starts):
            yield ("iterations", index, "closes"), "this must be before the capacity starts"
        for product, mw in each.offered_mw.items():
            at = ("iterations", index, "offered_mw", product)
            if Fraction(mw) % Fraction(table.unit_mw):
                yield at, f"this is not a whole number of {table.unit_mw} MW Units"
            if mw and LETTERS[index] == "C" and PRODUCTS[product].years > 1:
                yield at, "the third iteration sells only 1 year products"


def _auction(
    name: str, table: AuctionTable, rpi: Mapping[str, Decimal], parties: Iterable[str]
) -> Auction:
    indices = (Rpi(month, rpi[month]) for month in (table.reserve_month, table.index_month))
    limits = {} if table.most_units is None else dict.fromkeys(parties, table.most_units)
    return Auction(
        name=name,
        starts=table.starts,
        unit_mw=table.unit_mw,
        reserve=Reserve(table.reserve_price, *indices),
        iterations=tuple(
            Iteration(
                letter,
                each.closes,
                {p: int(each.offered_mw.get(p, 0) / table.unit_mw) for p in PRODUCTS},
            )
            for letter, each in zip(LETTERS, table.iterations, strict=False)
        ),
        bidders=table.bidders,
        most_units=limits | table.most_units_for,
        disqualified=table.disqualified,
        cancelled=table.cancelled,
    )


MOYLE = toml_part(FILE, MoyleFile, _build)
