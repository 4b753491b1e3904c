"""`tieline withdraw`."""

from typing import Annotated

import typer

from daemon.cli.decisions import ByOption, ReasonOption, whoever_is_asking
from daemon.cli.options import SiteOption, opened


def command(
    receipt: Annotated[int, typer.Argument(metavar="RECEIPT", help="As `receipts` lists it.")],
    reason: ReasonOption,
    by: ByOption = None,
    site: SiteOption = None,
) -> None:
    """Make an operator's accepted file count for nothing, so what stood before stands again."""
    decision = opened(site).withdraw(receipt, by=by or whoever_is_asking(), reason=reason)
    typer.echo(
        f"Receipt {receipt} now counts for nothing. The decision is receipt {decision.number}."
    )
