"""`tieline accept-late`."""

from typing import Annotated

import typer

from daemon.cli.decisions import ByOption, ReasonOption, decide, whoever_is_asking
from daemon.cli.options import SiteOption, site_at
from market.trading.decisions import Decision


def command(
    receipt: Annotated[int, typer.Argument(metavar="RECEIPT", help="The late file's receipt.")],
    reason: ReasonOption,
    by: ByOption = None,
    site: SiteOption = None,
) -> None:
    """Consent to a file that missed its gate, until the Trading Day starts (ISC 9.1)."""
    decide(site_at(site), Decision("accept-late", receipt, (), by or whoever_is_asking(), reason))
