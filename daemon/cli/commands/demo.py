"""`tieline demo`."""

import tempfile
from pathlib import Path
from typing import Annotated

import typer

from daemon.cli.demo.player import Player
from daemon.cli.demo.story import Story
from daemon.cli.options import site_at


def command(
    folder: Annotated[
        Path | None,
        typer.Argument(metavar="DIR", help="A new or empty folder. By default, a temporary one."),
    ] = None,
) -> None:
    """Make a small site, play some days through the real daemon, and show what came out."""
    Story(Player(site_at(folder or Path(tempfile.mkdtemp(prefix="tieline-demo-"))))).tell()
