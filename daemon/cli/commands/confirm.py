"""`tieline confirm`."""

from typing import Annotated

import typer

from daemon.cli.decisions import ByOption, ReasonOption, whoever_is_asking
from daemon.cli.options import SiteOption, opened


def command(
    receipt: Annotated[int, typer.Argument(metavar="RECEIPT", help="The flagged file's receipt.")],
    reason: ReasonOption,
    by: ByOption = None,
    site: SiteOption = None,
) -> None:
    """Say that a flagged file is right, which clears its alarm and its flags."""
    decision = opened(site).confirm(receipt, by=by or whoever_is_asking(), reason=reason)
    typer.echo(f"Receipt {receipt} is confirmed. The decision is receipt {decision.number}.")
