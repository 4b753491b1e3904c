"""`tieline init`."""

from pathlib import Path
from typing import Annotated

import typer

from daemon.actions.new_site import make_site
from daemon.cli.options import site_at


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to make the site.")],
) -> None:
    """Make a site with a commented configuration."""
    config = make_site(site_at(folder))
    parties, first_day = config.register.parties, config.site.first_trading_day
    typer.echo(
        f"Made a site in {folder}, with sample parties {', '.join(parties)}.\n"
        f"Its first Trading Day is {first_day}, the first with all its deadlines to come.\n"
        f"  1. Put your own parties, meters and rates in {folder / 'config'}.\n"
        f"  2. Start it:     tieline run --site {folder}\n"
        f"  3. Get a form:   tieline template ians --party NGEN --day {first_day} --site {folder}\n"
        f"  4. Drop it in {folder / 'inbox/NGEN'}, and find the answer in {folder / 'outbox/NGEN'}."
    )
