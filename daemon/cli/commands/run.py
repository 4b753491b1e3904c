"""`tieline run`."""

from datetime import datetime
from typing import Annotated

import typer

from daemon.actions.start import run
from daemon.cli.options import SiteOption, parse_time, site_at


def command(
    site: SiteOption = None,
    once: Annotated[
        bool, typer.Option("--once", help="Take in what is waiting, do what is due, and exit.")
    ] = False,
    now: Annotated[
        datetime | None,
        typer.Option(
            parser=parse_time, metavar="TIME", help="Set a simulation's clock, as 2005-10-26T16:00."
        ),
    ] = None,
) -> None:
    """Run the daemon: watch the inboxes, allocate and settle."""
    if not run(site_at(site), now, once=once):
        raise typer.Exit(1)
