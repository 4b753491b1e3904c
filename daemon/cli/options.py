"""Options and output that the commands share."""

import json
from datetime import date, datetime
from pathlib import Path
from typing import Annotated

import typer

import tieline
from daemon.config.config import Config
from daemon.config.site import Site, SiteError
from daemon.engine.catalogue import config_of
from formats.tables.cells import read_date
from market.faults import FaultError
from tieline._arguments import as_time

SiteOption = Annotated[
    Path | None,
    typer.Option(
        "--site", envvar="TIELINE_SITE", metavar="DIR", help="The site, if not this folder."
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def site_at(folder: Path | None) -> Site:
    """The folders of the site that `--site` names, or else of this folder."""
    return Site((folder or Path()).absolute())


def site_config(folder: Path | None) -> Config:
    """The configuration as it stands in config/."""
    return config_of(site_at(folder))


def opened(folder: Path | None) -> tieline.Site:
    """The site that `--site` names, or else this folder."""
    return tieline.Site(folder or Path())


def opened_if_any(folder: Path | None) -> tieline.Site | None:
    """The site, for a command that needs none. One that is named must exist."""
    return opened(folder) if folder or site_at(folder).exists() else None


def config_if_any(folder: Path | None) -> Config | None:
    """The configuration, for a command that needs no site. One that is named must exist."""
    return site_config(folder) if folder or site_at(folder).exists() else None


def parse_day(text: str) -> date:
    """Read an option's day."""
    try:
        return read_date(text, "The day")
    except FaultError as error:
        raise typer.BadParameter(error.fault.message) from None


def parse_time(text: str) -> datetime:
    """Read an option's time: ISO 8601, in Belfast time unless it has an offset."""
    try:
        return as_time(text)
    except SiteError as error:
        raise typer.BadParameter(str(error)) from None


def print_json(value: object) -> None:
    """Print a value as indented JSON."""
    typer.echo(json.dumps(value, indent=2))


ForceOption = Annotated[
    bool,
    typer.Option("--force", help="Go on though the copy and the site have each used one name."),
]
SkipOption = Annotated[
    int,
    typer.Option(
        min=0, max=500, help="Leave out so many more numbers, if what was issued cannot be learnt."
    ),
]
