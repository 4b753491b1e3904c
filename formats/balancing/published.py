"""Prices that have been published, to compare with: Insights' system prices, or a plain table."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from formats.balancing.cells import WHEN, optional_number, settlement_period
from formats.balancing.price_data import SYSTEM_PRICES
from formats.tables.sheet import Sheet
from formats.tables.table import Entry, Table
from market.balancing.price.comparison import Published
from market.faults import Findings

_SHORT_WHEN = ("date", "period")
_OTHERS = ("niv", "bpa", "spa", "market_price", "reserve_scarcity_price")
# These are in Tieline's own GBPRICES.
_UNUSED = ("replacement_price", "source", "estimated", "warnings")
_PLAIN = [Table((*when, "sbp", "ssp"), (*_OTHERS, *_UNUSED)) for when in (WHEN, _SHORT_WHEN)]
_INSIGHTS_NAMES = {
    "sbp": "system_buy_price",
    "ssp": "system_sell_price",
    "niv": "net_imbalance_volume",
    "bpa": "buy_price_adjustment",
    "spa": "sell_price_adjustment",
}


class PublishedRow(NamedTuple):
    """A period's published prices, and those of its inputs that were published with them."""

    day: date
    period: int
    published: Published
    bpa: Decimal | None
    spa: Decimal | None
    market_price: Decimal | None
    reserve_scarcity_price: Decimal | None
    contingency_price: Decimal | None
    line: int


def recognise(sheet: Sheet) -> bool:
    """Whether a sheet is a table of published prices."""
    return any(table.recognise(sheet) for table in (SYSTEM_PRICES, *_PLAIN))


def read(sheet: Sheet, findings: Findings) -> list[PublishedRow]:
    """Read a table of published prices."""
    table = next((each for each in _PLAIN if each.recognise(sheet)), SYSTEM_PRICES)
    names = _INSIGHTS_NAMES if table is SYSTEM_PRICES else {}

    def row(entry: Entry) -> PublishedRow:
        day, period = settlement_period(entry, WHEN if WHEN[0] in entry.columns else _SHORT_WHEN)
        sbp, ssp = (entry.number(names.get(each, each)) for each in ("sbp", "ssp"))
        niv, bpa, spa, market, scarcity = (optional_number(entry, names.get(n, n)) for n in _OTHERS)
        published, panel = Published(sbp, ssp, niv), optional_number(entry, "contingency_price")
        return PublishedRow(day, period, published, bpa, spa, market, scarcity, panel, entry.line)

    return table.read(sheet, findings, row, lambda r: (r.day, r.period))
