"""`tieline promote`."""

from pathlib import Path
from typing import Annotated

import typer

from daemon.actions.restore import promote
from daemon.cli.options import SiteOption, SkipOption, site_at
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
) -> None:
    """Make a backup the real site, so that it sends mail and uses no number again."""
    own = site_at(site)
    original = own.backup_mark.read_text().strip() if own.backup_mark.exists() else None
    others = [site_at(Path(each)) for each in (after, original) if each]
    show_promotion(promote(own, others, skip, new_ledger=new_ledger))
