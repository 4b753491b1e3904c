"""Options and output that the commands share."""

import json
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Annotated

import typer

from daemon.config.config import Config, config_files
from daemon.site import OPERATOR, Site, SiteError
from daemon.subjects import RULE_SETS
from formats.tables.cells import read_date
from market.calendar.periods import BELFAST
from market.faults import FaultError, quoted

SiteOption = Annotated[
    Path | None,
    typer.Option(
        "--site", envvar="TIELINE_SITE", metavar="DIR", help="The site, if not this folder."
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def site_at(folder: Path | None) -> Site:
    return Site((folder or Path()).absolute())


def site_config(folder: Path | None) -> Config:
    """The configuration as it stands in config/."""
    return Config(config_files(site_at(folder)), RULE_SETS)


def config_if_any(folder: Path | None) -> Config | None:
    """For a command that needs no site. One that is named must exist."""
    return site_config(folder) if folder or site_at(folder).exists() else None


def party_id(name: str, config: Config) -> str:
    """The party that `--party` names, by id or full name."""
    if party := config.register.party_named(name):
        return party.id
    raise SiteError(f"No party is registered as {quoted(name)}. config/parties.toml lists them.")


def party_or_operator(name: str, config: Config) -> str:
    return OPERATOR if name.lower() == OPERATOR else party_id(name, config)


def parse_day(text: str) -> date:
    try:
        return read_date(text, "The day")
    except FaultError as error:
        raise typer.BadParameter(error.fault.message) from None


def parse_time(text: str) -> datetime:
    """ISO 8601, in Belfast time unless it has an offset."""
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter("Write it as 2005-10-26T16:00:00.") from None
    parse_day(moment.date().isoformat())
    return moment.replace(tzinfo=moment.tzinfo or BELFAST, microsecond=0).astimezone(UTC)


def print_json(value: object) -> None:
    typer.echo(json.dumps(value, indent=2))
