"""`tieline reject`."""

from typing import Annotated

import typer

from daemon.cli.decisions import ByOption, ReasonOption, decide, whoever_is_asking
from daemon.cli.options import SiteOption, site_at
from formats.trading.decisions import read_periods
from market.faults import FaultError
from market.trading.decisions import Decision


def command(
    receipt: Annotated[int, typer.Argument(metavar="RECEIPT", help="The nomination's receipt.")],
    reason: ReasonOption,
    periods: Annotated[str, typer.Option(help="Only these, as 1-4,7. Otherwise all.")] = "",
    by: ByOption = None,
    site: SiteOption = None,
) -> None:
    """Reject an accepted nomination in whole or in part, which makes it zero (ISC 10.2)."""
    try:
        numbers = read_periods(periods)
    except FaultError as error:
        raise typer.BadParameter(error.fault.message) from None
    decide(site_at(site), Decision("reject", receipt, numbers, by or whoever_is_asking(), reason))
