"""`tieline backup`."""

from pathlib import Path
from typing import Annotated

import typer

from daemon.actions.backup import back_up
from daemon.cli.options import SiteOption, site_at
from daemon.config.config import config_files


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    site: SiteOption = None,
) -> None:
    """Take a consistent copy of the site, even while the daemon runs. The copy is a site."""
    config_files(site_at(site))
    step = back_up(site_at(site), site_at(folder))
    typer.echo(f"Copied the site, up to step {step:,}, to {folder}.")
