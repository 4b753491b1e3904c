"""`tieline price`: GB imbalance prices from Elexon's files."""

from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

import typer

import tieline
from daemon.cli.options import (
    JsonOption,
    SiteOption,
    opened_if_any,
    parse_day,
    print_json,
)
from daemon.cli.screens.gb_price import answer_json, show_answer
from formats.tables.cells import read_number
from formats.words import printable
from market.faults import FaultError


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


def _price(help_: str) -> Any:
    return typer.Option(parser=_number, metavar="£/MWh", help=help_)


def _volume(help_: str, parser: Any = _above_zero) -> Any:
    return typer.Option(parser=parser, metavar="MWh", help=help_, rich_help_panel="What if")


def command(
    stacks: Annotated[
        list[Path],
        typer.Argument(
            exists=True,
            dir_okay=False,
            metavar="STACK",
            help="The period's actions: CSV, XLSX, or Insights JSON for offers and for bids.",
        ),
    ],
    day: Annotated[
        date | None,
        typer.Option("--date", parser=parse_day, metavar="DAY", help="The Settlement Day."),
    ] = None,
    period: Annotated[int | None, typer.Option(help="Which, if the file has several.")] = None,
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
) -> None:
    """Work out a GB period's imbalance prices, and show each action's part. Needs no site."""
    found = tieline.price(
        *stacks,
        day=day,
        period=period,
        market_price=market_price,
        bpa=bpa or 0,
        spa=spa or 0,
        par=par,
        rpar=rpar,
        dmat=dmat,
        single_price=single_price,
        site=opened_if_any(site),
    ).working
    for warning in found.warnings:
        typer.echo(f"warning: {printable(warning.message)}", err=True)
    if as_json:
        print_json(answer_json(found))
    else:
        show_answer(found)
