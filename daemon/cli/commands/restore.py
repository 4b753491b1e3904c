"""`tieline restore`."""

from pathlib import Path
from typing import Annotated

import typer

from daemon.actions.restore import restore
from daemon.cli.options import ForceOption, SiteOption, SkipOption, site_at
from daemon.cli.screens.promotion import show_promotion


def command(
    backup: Annotated[Path, typer.Argument(metavar="BACKUP", help="A folder that `backup` made.")],
    skip: SkipOption = 0,
    site: SiteOption = None,
    force: ForceOption = False,
) -> None:
    """Put a backup's state in the site, which then goes on from the numbers already used."""
    show_promotion(restore(site_at(backup), site_at(site), skip, force=force))
