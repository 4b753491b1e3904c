"""Market Index Data and Balancing Services Adjustment Data (T1.6.1, Q6.3.2)."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from formats.balancing import cells
from formats.balancing.cells import WHEN, optional_number, settlement_period
from formats.tables.sheet import Sheet
from formats.tables.table import Entry, Table
from market.exact import plain
from market.faults import Findings

MARKET_INDEX = Table((*WHEN, "data_provider", "price", "volume"), ("dataset", "start_time"))
ADJUSTMENT_ACTIONS = Table((*WHEN, "id", "price", "volume", "so_flag"), ("stor_flag",))
PRICE_ADJUSTMENTS = Table(
    (*WHEN, "buy_price_adjustment", "sell_price_adjustment"),
    ("reserve_scarcity_price", "contingency_price"),
)
# Insights' DISBSAD and system prices. What is not used is listed so that it draws no warning.
COSTED_ACTIONS = Table(
    (*WHEN, "id", "cost", "volume", "so_flag"),
    (
        *("price", "stor_flag", "dataset", "start_time"),
        *("party_id", "asset_id", "is_tendered", "service"),
    ),
)
SYSTEM_PRICES = Table(
    (*PRICE_ADJUSTMENTS.required, "system_buy_price", "system_sell_price"),
    (
        *(*PRICE_ADJUSTMENTS.optional, "net_imbalance_volume", "dataset", "start_time"),
        *("created_date_time", "bsad_defaulted", "price_derivation_code"),
        *("replacement_price", "replacement_price_reference_volume"),
        *(
            f"total_{tagged}{actions}_volume"
            for tagged in ("", "system_tagged_")
            for actions in ("accepted_offer", "accepted_bid", "adjustment_sell", "adjustment_buy")
        ),
    ),
)
# Of a price that is a cost over a volume. So many that no price of a period can feel the rounding.
COSTED_PLACES = 12


class IndexRow(NamedTuple):
    """One provider's index price and volume for a period."""

    day: date
    period: int
    provider: str
    price: Decimal
    volume: Decimal
    line: int


class AdjustmentRow(NamedTuple):
    """One action that the System Operator took outside the Balancing Mechanism."""

    day: date
    period: int
    id: str
    price: Decimal | None
    volume: Decimal
    so_flag: bool
    stor_flag: bool
    line: int


class PriceAdjustmentRow(NamedTuple):
    """A period's two price adjusters, and the prices that may be set for it from outside."""

    day: date
    period: int
    buy: Decimal
    sell: Decimal
    reserve_scarcity_price: Decimal | None
    contingency_price: Decimal | None
    line: int


def read_market_index(sheet: Sheet, findings: Findings) -> list[IndexRow]:
    """Read a table of Market Index Data."""

    def row(entry: Entry) -> IndexRow:
        return IndexRow(
            *settlement_period(entry),
            cells.name(entry, "data_provider").upper(),
            entry.number("price"),
            entry.amount("volume"),
            entry.line,
        )

    return MARKET_INDEX.read(sheet, findings, row, lambda r: (r.day, r.period, r.provider))


def read_adjustment_actions(sheet: Sheet, findings: Findings) -> list[AdjustmentRow]:
    """Read a table of Balancing Services Adjustment Actions, each with a price or a cost."""
    table = COSTED_ACTIONS if COSTED_ACTIONS.recognise(sheet) else ADJUSTMENT_ACTIONS

    def row(entry: Entry) -> AdjustmentRow:
        price, cost = optional_number(entry, "price"), optional_number(entry, "cost")
        has_none = table is COSTED_ACTIONS and not cells.is_given(entry, "volume")
        volume = Decimal(0) if has_none else entry.number("volume")
        if price is None and cost is not None and volume:
            price = Decimal(plain(Fraction(cost) / Fraction(volume), COSTED_PLACES))
        if cost and not volume:
            message = f"This action costs £{cost:f} but has no volume, so it is not ranked."
            findings.warn("passed_over", message, entry.line)
        return AdjustmentRow(
            *settlement_period(entry),
            cells.name(entry, "id"),
            price,
            volume,
            cells.flag(entry, "so_flag"),
            cells.flag(entry, "stor_flag"),
            entry.line,
        )

    return table.read(sheet, findings, row, lambda r: (r.day, r.period, r.id))


def read_price_adjustments(sheet: Sheet, findings: Findings) -> list[PriceAdjustmentRow]:
    """Read a table of price adjusters, such as Insights' system prices."""
    table = SYSTEM_PRICES if SYSTEM_PRICES.recognise(sheet) else PRICE_ADJUSTMENTS

    def row(entry: Entry) -> PriceAdjustmentRow:
        return PriceAdjustmentRow(
            *settlement_period(entry),
            entry.number("buy_price_adjustment"),
            entry.number("sell_price_adjustment"),
            optional_number(entry, "reserve_scarcity_price"),
            optional_number(entry, "contingency_price"),
            entry.line,
        )

    return table.read(sheet, findings, row, lambda r: (r.day, r.period))
