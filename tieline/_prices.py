"""A GB Settlement Period's imbalance prices, with no site."""

from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from daemon.config import site as folders
from daemon.config.site import SiteError
from daemon.engine.catalogue import config_of
from daemon.queries.gb_price import Answer, Question, answer
from formats.balancing.tagged_stack import price_cell, volume_cell
from formats.limits import Limits
from market.faults import Fault
from tieline._arguments import Day, File, Number, as_day, as_number, own_errors
from tieline._site import Site


class Prices(NamedTuple):
    """A period's prices in £/MWh, and its Net Imbalance Volume in MWh, as GBPRICES gives them."""

    day: date
    period: int | None
    sbp: Decimal
    ssp: Decimal
    niv: Decimal
    warnings: list[Fault]
    # The tagged stack and the rules, which are internal.
    working: Answer


def price(
    *stacks: File,
    day: Day | None = None,
    period: int | None = None,
    market_price: Number | None = None,
    bpa: Number = 0,
    spa: Number = 0,
    par: Number | None = None,
    rpar: Number | None = None,
    dmat: Number | None = None,
    single_price: bool | None = None,
    site: Site | None = None,
) -> Prices:
    """Price a period's stack, as `tieline price` does. Raises `RefusedError` for a faulty file.

    `par`, `rpar`, `dmat` and `single_price` stand in for the rules of the day.
    """
    if not stacks:
        raise SiteError("Give the file of at least one stack.")
    asked = {"par": par, "rpar": rpar, "dmat": dmat}
    volumes = {name: as_number(v, name, least=0) for name, v in asked.items() if v is not None}
    if 0 in (volumes.get("par"), volumes.get("rpar")):
        raise SiteError("par and rpar must be above zero.")
    with own_errors():
        config = config_of(folders.Site(site.folder)) if site else None
        found = answer(
            Question(
                stacks=list(map(Path, stacks)),
                day=as_day(day) if day else None,
                period=period,
                market_price=None
                if market_price is None
                else as_number(market_price, "market_price"),
                bpa=as_number(bpa, "bpa"),
                spa=as_number(spa, "spa"),
                overrides=volumes
                if single_price is None
                else {**volumes, "single_price": single_price},
                amendments=config.amendments if config else (),
                limits=config.limits if config else Limits(),
            )
        )
    buy, sell, niv = (
        each.value for each in (found.prices.buy, found.prices.sell, found.prices.niv)
    )
    figures = price_cell(buy), price_cell(sell), volume_cell(niv)
    return Prices(found.day, found.period, *figures, found.warnings, found)
