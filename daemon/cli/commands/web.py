"""`tieline web`."""

from contextlib import suppress
from typing import Annotated

import typer

from daemon.cli.decisions import whoever_is_asking
from daemon.cli.options import SiteOption, opened
from daemon.config.site import SiteError

PORT = 8275


def command(
    site: SiteOption = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="The port on 127.0.0.1. 0 picks a free one.")
    ] = PORT,
) -> None:
    """Serve the operator's console on this machine, and print its address."""
    from daemon.web.server import serve  # Brings in Flask, which no other command needs.

    user = ""
    with suppress(SiteError):  # The forms then ask for a name.
        user = whoever_is_asking()
    serve(opened(site), port, user, _announce)


def _announce(address: str) -> None:
    typer.echo(address)
    typer.echo("Open that address in a browser, and keep it private. Ctrl-C stops it.", err=True)
