"""`tieline promote`."""

from pathlib import Path
from typing import Annotated

import typer

from daemon.actions.restore import promote
from daemon.cli.options import ForceOption, SiteOption, SkipOption, site_at
from daemon.cli.screens.promotion import show_promotion


def command(
    after: Annotated[
        Path | None,
        typer.Option(
            exists=True,
            metavar="DIR",
            help="The site that it takes over from, if any of that is left.",
        ),
    ] = None,
    skip: SkipOption = 0,
    new_ledger: Annotated[
        bool, typer.Option("--new-ledger", help="Go on with no ledger and no backup.")
    ] = False,
    site: SiteOption = None,
    force: ForceOption = False,
) -> None:
    """Make a backup the real site, so that it sends mail and uses no number again."""
    others = [site_at(after)] if after else []
    show_promotion(promote(site_at(site), others, skip, new_ledger=new_ledger, force=force))
