"""`tieline price`: GB imbalance prices from Elexon's files."""

from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

import typer

from daemon.cli.options import (
    JsonOption,
    SiteOption,
    opened_if_any,
    parse_day,
    print_json,
)
from daemon.cli.screens.gb_price import answers_json, show_answers
from formats.balancing.report import warnings_in_words
from formats.tables.cells import read_number
from formats.words import printable
from market.faults import FaultError
from tieline._prices import priced


def _number(text: str) -> Decimal:
    try:
        return read_number(text, "It")
    except FaultError as error:
        raise typer.BadParameter(error.fault.message) from None


def _above_zero(text: str) -> Decimal:
    if (value := _number(text)) <= 0:
        raise typer.BadParameter("It must be above zero.")
    return value


def _not_negative(text: str) -> Decimal:
    if (value := _number(text)) < 0:
        raise typer.BadParameter("It cannot be negative.")
    return value


def _price(help_: str, parser: Any = _number) -> Any:
    return typer.Option(parser=parser, metavar="£/MWh", help=help_)


def _volume(help_: str, parser: Any = _above_zero) -> Any:
    return typer.Option(parser=parser, metavar="MWh", help=help_, rich_help_panel="What if")


def command(
    stacks: Annotated[
        list[Path],
        typer.Argument(
            exists=True,
            dir_okay=False,
            metavar="FILE...",
            help="Stacks, or Acceptances with their notifications and Bid-Offer Data; and any "
            "adjustment actions, index data or published prices. In any order.",
        ),
    ],
    day: Annotated[
        date | None,
        typer.Option("--date", parser=parse_day, metavar="DAY", help="The Settlement Day."),
    ] = None,
    period: Annotated[int | None, typer.Option(help="Which, if the files have several.")] = None,
    market_price: Annotated[Decimal | None, _price("The Market Price.")] = None,
    bpa: Annotated[Decimal | None, _price("The Buy Price Price Adjustment.")] = None,
    spa: Annotated[Decimal | None, _price("The Sell Price Price Adjustment.")] = None,
    par: Annotated[Decimal | None, _volume("Price Average Reference Volume.")] = None,
    rpar: Annotated[Decimal | None, _volume("Replacement Price Average Reference Volume.")] = None,
    dmat: Annotated[
        Decimal | None, _volume("De Minimis Acceptance Threshold.", _not_negative)
    ] = None,
    single_price: Annotated[
        bool | None,
        typer.Option(
            "--single-price/--two-prices", help="One price or two.", rich_help_panel="What if"
        ),
    ] = None,
    site: SiteOption = None,
    as_json: JsonOption = False,
    scarcity_price: Annotated[
        Decimal | None, _price("The Reserve Scarcity Price.", _not_negative)
    ] = None,
    html: Annotated[
        Path | None,
        typer.Option(
            "--html",
            "--output",
            "-o",
            dir_okay=False,
            metavar="PAGE",
            help="Also write an HTML page.",
        ),
    ] = None,
) -> None:
    """Work out GB imbalance prices from Elexon's files, and compare them. Needs no site."""
    if html and html.suffix.lower() in (".csv", ".json", ".xlsx", ".txt"):
        raise typer.BadParameter(
            "The page is HTML, so end its name with .html.", param_hint="--html"
        )
    prices = priced(
        stacks,
        lambda is_compared: is_compared or html is not None,
        day=day,
        period=period,
        market_price=market_price,
        bpa=bpa,
        spa=spa,
        par=par,
        rpar=rpar,
        dmat=dmat,
        single_price=single_price,
        site=opened_if_any(site),
        scarcity_price=scarcity_price,
        html=html,
    )
    found = [each.working for each in prices]
    for warning in warnings_in_words(found):
        typer.echo(f"warning: {printable(warning)}", err=True)
    if as_json:
        print_json(answers_json(found))
    else:
        show_answers(found)
        if html:
            typer.echo(f"\nWrote {printable(str(html))}.")
