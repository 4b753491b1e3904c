"""GB imbalance prices from Elexon's files, with no site."""

from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from daemon.config import site as folders
from daemon.config.site import SiteError
from daemon.engine.catalogue import config_of
from daemon.queries.gb_price import Answer, Question, answers, write_page
from daemon.subjects.balancing.settings import GB, GbSettings
from formats.balancing.tagged_stack import price_cell, volume_cell
from formats.limits import Limits
from market.balancing.price.comparison import Difference, Published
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

    @property
    def published(self) -> Published | None:
        """The `sbp`, `ssp` and `niv` that were published for the period, if a file gave them."""
        return self.working.published

    @property
    def difference(self) -> Difference | None:
        """The `figures` that differ from those, the first `stage` that does, and the `cause`."""
        return self.working.difference


def price(
    *stacks: File,
    day: Day | None = None,
    period: int | None = None,
    market_price: Number | None = None,
    bpa: Number | None = None,
    spa: Number | None = None,
    par: Number | None = None,
    rpar: Number | None = None,
    dmat: Number | None = None,
    single_price: bool | None = None,
    site: Site | None = None,
    scarcity_price: Number | None = None,
    html: File | None = None,
) -> Prices:
    """Price one period, as `tieline price` does. Raises `RefusedError` for a faulty file.

    The files may be of any kinds that the command takes. `par`, `rpar`, `dmat` and `single_price`
    stand in for the rules of the day, and `html` names a page to write.
    """
    options = {name: value for name, value in locals().items() if name != "stacks"}
    return priced(stacks, lambda _: False, **options)[0]


def prices(*files: File, **options: Any) -> list[Prices]:
    """Price every period that some files hold, in order. The options are those of `price`."""
    return priced(files, lambda _: True, **options)


def priced(
    files: Sequence[File],
    takes_several: Callable[[bool], bool],
    *,
    day: Day | None = None,
    period: int | None = None,
    market_price: Number | None = None,
    bpa: Number | None = None,
    spa: Number | None = None,
    par: Number | None = None,
    rpar: Number | None = None,
    dmat: Number | None = None,
    single_price: bool | None = None,
    site: Site | None = None,
    scarcity_price: Number | None = None,
    html: File | None = None,
) -> list[Prices]:
    """Price some periods. `takes_several` says if it may, given whether any price is published."""
    if not files:
        raise SiteError("Give the file of at least one stack.")
    asked = {"par": par, "rpar": rpar, "dmat": dmat}
    volumes = {name: as_number(v, name, least=0) for name, v in asked.items() if v is not None}
    if 0 in (volumes.get("par"), volumes.get("rpar")):
        raise SiteError("par and rpar must be above zero.")
    one_price = {} if single_price is None else {"single_price": single_price}
    with own_errors():
        config = config_of(folders.Site(site.folder)) if site else None
        question = Question(
            stacks=list(map(Path, files)),
            day=as_day(day) if day else None,
            period=period,
            market_price=_number(market_price, "market_price"),
            bpa=_number(bpa, "bpa"),
            spa=_number(spa, "spa"),
            reserve_scarcity_price=_number(scarcity_price, "scarcity_price", least=0),
            overrides={**volumes, **one_price},
            amendments=config.amendments if config else (),
            limits=config.limits if config else Limits(),
            thresholds=((config and config[GB]) or GbSettings()).thresholds_on,
        )
        found = answers(question, takes_several)
        if html is not None:
            write_page(found, question.stacks, Path(html))
    return list(map(_prices, found))


def _number(value: Number | None, name: str, least: int | None = None) -> Decimal | None:
    return None if value is None else as_number(value, name, least=least)


def _prices(found: Answer) -> Prices:
    buy, sell, niv, _ = found.prices
    figures = price_cell(buy.value), price_cell(sell.value), volume_cell(niv.value)
    return Prices(found.day, found.period, *figures, found.warnings, found)
