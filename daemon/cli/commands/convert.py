"""`tieline convert`, which prints any meter file in Tieline's own layout."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import tieline
from daemon.cli.options import SiteOption, opened_if_any
from formats.words import fault_words, printable


def command(
    file: Annotated[Path, typer.Argument(exists=True, dir_okay=False, metavar="FILE")],
    meter: Annotated[
        str | None, typer.Option(metavar="ID", help="The meter, for a file that names none.")
    ] = None,
    layout: Annotated[
        str | None, typer.Option(metavar="NAME", help="A layout in the site's tieline.toml.")
    ] = None,
    site: SiteOption = None,
) -> None:
    """Print any meter file as meter_id,trading_day,period,kwh, and say how it was read."""
    found = tieline.convert(
        file, meter=meter, layout=layout, site=opened_if_any(site), output=sys.stdout
    )
    for name, value in found.understood.items():
        typer.echo(printable(f"{name.replace('trading_day', 'trading day', 1)}: {value}"), err=True)
    for warning in found.warnings:
        typer.echo(printable(fault_words(file.name, "warning", warning)), err=True)
