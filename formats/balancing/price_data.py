"""Market Index Data and Balancing Services Adjustment Data (T1.6.1, Q6.3.2)."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from formats.balancing import cells
from formats.balancing.cells import WHEN, optional_number, settlement_period
from formats.tables.sheet import Sheet
from formats.tables.table import Entry, Table
from market.faults import Findings

MARKET_INDEX = Table((*WHEN, "data_provider", "price", "volume"), ("dataset", "start_time"))
ADJUSTMENT_ACTIONS = Table((*WHEN, "id", "price", "volume", "so_flag"), ("stor_flag",))
PRICE_ADJUSTMENTS = Table(
    (*WHEN, "buy_price_adjustment", "sell_price_adjustment"),
    ("reserve_scarcity_price", "contingency_price"),
)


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
    """Read a table of Balancing Services Adjustment Actions."""

    def row(entry: Entry) -> AdjustmentRow:
        return AdjustmentRow(
            *settlement_period(entry),
            cells.name(entry, "id"),
            optional_number(entry, "price"),
            entry.number("volume"),
            cells.flag(entry, "so_flag"),
            cells.flag(entry, "stor_flag"),
            entry.line,
        )

    return ADJUSTMENT_ACTIONS.read(sheet, findings, row, lambda r: (r.day, r.period, r.id))


def read_price_adjustments(sheet: Sheet, findings: Findings) -> list[PriceAdjustmentRow]:
    """Read a table of price adjusters."""

    def row(entry: Entry) -> PriceAdjustmentRow:
        return PriceAdjustmentRow(
            *settlement_period(entry),
            entry.number("buy_price_adjustment"),
            entry.number("sell_price_adjustment"),
            optional_number(entry, "reserve_scarcity_price"),
            optional_number(entry, "contingency_price"),
            entry.line,
        )

    return PRICE_ADJUSTMENTS.read(sheet, findings, row, lambda r: (r.day, r.period))
