"""Settlement stacks: System Actions, in our own layout or that of Elexon's Insights service."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from formats.balancing import cells
from formats.balancing.cells import WHEN, is_given, optional_number
from formats.tables.sheet import Sheet
from formats.tables.table import Entry, Table
from market.balancing.actions import Action, Service, Side
from market.balancing.price.comparison import PublishedTagging, missing_volume
from market.exact import plain
from market.faults import Fault, FaultError, Findings, quoted

# Far wider than any real multiplier; it catches a percentage or a slipped column.
HIGHEST_MULTIPLIER = 2


class Layout(NamedTuple):
    """The columns of one layout of a stack, and its names for those that differ."""

    table: Table
    pair: str
    stor_flag: str
    loss_multiplier: str
    # Of Elexon's results: the end of each stage's heading, and the mark of a repriced action.
    stage_volume: str = "volume"
    repriced: str = "repriced"


_COMMON = ("id", "acceptance_id", "cadl_flag", "so_flag", "original_price", "volume")
_EITHER = (*WHEN, "emergency_flag", "reserve_scarcity_price", "sequence_number", "final_price")
_STAGES = ("dmat", "arbitrage", "niv", "par")
_NAMED = (Service.DEMAND_CONTROL, Service.RESERVE_NEED, Service.RESERVE_AGGREGATE)

# Elexon's results, and those in Tieline's GBSTACK, are listed so that they draw no warning.
PLAIN = Layout(
    Table(
        ("side", "pair_id", *_COMMON),
        (
            *("stor_flag", "tlm", "date", "period", "repriced", *_EITHER),
            *("gas_emergency_flag", "second_stage_flagged", "sets_price"),
            *(f"{each}_volume" for each in (*_STAGES, "tagged", "repriced", "originally_priced")),
        ),
    ),
    "pair_id",
    "stor_flag",
    "tlm",
)
INSIGHTS = Layout(
    Table(
        ("bid_offer_pair_id", *_COMMON),
        (
            *("stor_provider_flag", "transmission_loss_multiplier", *_EITHER),
            *("start_time", "created_date_time", "repriced_indicator", "tlm_adjusted_cost"),
            *(f"{stage}_adjusted_volume" for stage in (*_STAGES, "tlm")),
        ),
    ),
    "bid_offer_pair_id",
    "stor_provider_flag",
    "transmission_loss_multiplier",
    "adjusted_volume",
    "repriced_indicator",
)


class StackRow(NamedTuple):
    """One action of a stack."""

    # The Settlement Day and Period, where the file gives them.
    when: tuple[date, int] | None
    action: Action
    reserve_scarcity_price: Decimal | None
    sequence: str
    line: int


def recognise(sheet: Sheet) -> bool:
    """Whether a sheet is a stack, in either layout."""
    return PLAIN.table.recognise(sheet) or comes_by_side(sheet)


def comes_by_side(sheet: Sheet) -> bool:
    """Whether a sheet is from Insights, which serves a period's Offers and its Bids apart."""
    return INSIGHTS.table.recognise(sheet)


def read(sheet: Sheet, findings: Findings) -> list[StackRow]:
    """Read a stack's actions, in the order of its rows."""
    layout = INSIGHTS if comes_by_side(sheet) else PLAIN
    return layout.table.read(sheet, findings, partial(_row, layout), _identity)


def read_tagging(sheet: Sheet) -> dict[int, PublishedTagging]:
    """What Elexon's own stages left to each action, by line, where the stack shows it.

    These columns take no part in a price, so a fault in one only leaves that row out.
    """
    layout = INSIGHTS if comes_by_side(sheet) else PLAIN
    columns = [f"{stage}_{layout.stage_volume}" for stage in _STAGES]

    def row(entry: Entry) -> tuple[int, PublishedTagging] | None:
        if not any(is_given(entry, each) for each in columns):
            return None
        # Insights gives no value for the stages after that which removed an action.
        de_minimis, arbitrage, niv, par = (
            optional_number(entry, each) or Decimal(0) if each in entry.columns else None
            for each in columns
        )
        repriced = cells.flag(entry, layout.repriced) if is_given(entry, layout.repriced) else None
        return entry.line, PublishedTagging(de_minimis, arbitrage, niv, par, repriced)

    return dict(filter(None, layout.table.read(sheet, Findings(), row)))


def check_whole(tagging: Iterable[PublishedTagging | None]) -> Iterator[Fault]:
    """Warn if the tagging that is published for one period's rows shows that some are missing."""
    if missing := missing_volume(tagging):
        yield Fault(
            "part_stack",
            f"The stack's own NIV tagging is out of balance by {plain(abs(missing), 4)} MWh, so "
            "rows seem to be missing. Fetch it again, and save it with no filter on.",
        )


def sides_given(rows: Iterable[StackRow], *, by_side: bool) -> set[Side]:
    """The sides of one period that a file speaks for. A volume of zero shows neither."""
    return {row.action.side for row in rows if row.action.volume} if by_side else set(Side)


def highest_scarcity_price(rows: Iterable[StackRow]) -> Decimal | None:
    """The Reserve Scarcity Price that a period's rows give, if any does."""
    prices = (row.reserve_scarcity_price for row in rows)
    return max((price for price in prices if price is not None), default=None)


def _identity(row: StackRow) -> object:
    return row.when, row.action, row.sequence if row.action.id else row.line


def _row(layout: Layout, entry: Entry) -> StackRow:
    dated = [each for each in (WHEN, ("date", "period")) if entry.columns.keys() & set(each)]
    return StackRow(
        cells.settlement_period(entry, dated[0]) if dated else None,
        _action(layout, entry),
        optional_number(entry, "reserve_scarcity_price"),
        entry.optional("sequence_number"),
        entry.line,
    )


def _action(layout: Layout, entry: Entry) -> Action:
    volume = entry.number("volume")
    accepted = is_given(entry, "acceptance_id") or is_given(entry, layout.pair)
    price = optional_number(entry, "original_price")
    if accepted and price is None:
        message = "original_price is empty. Only an adjustment action may have no price."
        raise FaultError("missing_value", message)
    name = cells.name(entry, "id") if accepted or entry.optional("id") else ""
    return Action(
        side=_side(entry, volume),
        id=name,
        volume=Fraction(volume),
        price=price,
        acceptance=entry.whole("acceptance_id") if accepted else None,
        pair=entry.whole(layout.pair) if accepted else None,
        cadl_flag=cells.flag(entry, "cadl_flag"),
        so_flag=cells.flag(entry, "so_flag"),
        emergency_flag=cells.flag(entry, "emergency_flag"),
        stor_flag=cells.flag(entry, layout.stor_flag),
        loss_multiplier=_loss_multiplier(entry, layout.loss_multiplier) if accepted else None,
        service=_service(entry, name, accepted=accepted),
    )


def _service(entry: Entry, name: str, *, accepted: bool) -> Service | None:
    """Tieline's own GBSTACK shows by its id what an action with no Acceptance is."""
    if accepted:
        return Service.GAS_EMERGENCY if cells.flag(entry, "gas_emergency_flag") else None
    return next((each for each in _NAMED if name.startswith(f"{each} ")), None)


def _side(entry: Entry, volume: Decimal) -> Side:
    by_sign = Side.BID if volume < 0 else Side.OFFER
    if "side" not in entry.columns:
        return by_sign
    if (said := entry.text("side").casefold()) not in tuple(Side):
        raise FaultError("bad_side", f"side is {quoted(entry.text('side'))}. Write offer or bid.")
    if volume and said != by_sign:
        raise FaultError(
            "wrong_sign",
            f"This {said}'s volume is {volume:f}. Offers are positive, and bids negative.",
        )
    return Side(said)


def _loss_multiplier(entry: Entry, column: str) -> Decimal | None:
    """Elexon writes 0.0000000 where it has given none."""
    multiplier = optional_number(entry, column) or None
    if multiplier is not None and not 0 < multiplier < HIGHEST_MULTIPLIER:
        message = f"{column} is {multiplier:f}. A loss multiplier is near 1, such as 0.99068."
        raise FaultError("out_of_range", message)
    return multiplier
