"""`tieline rework`."""

from typing import Annotated

import typer

from daemon.cli.decisions import ByOption, ReasonOption, whoever_is_asking
from daemon.cli.options import SiteOption, opened


def command(
    scope: Annotated[str, typer.Argument(metavar="DAY", help="A day, or a month such as 2005-11.")],
    reason: ReasonOption,
    by: ByOption = None,
    site: SiteOption = None,
) -> None:
    """Issue again, by today's corrected rules, a day or month that an earlier release issued."""
    decision = opened(site).rework(scope, by=by or whoever_is_asking(), reason=reason)
    typer.echo(f"{scope} is worked by today's rules. The decision is receipt {decision.number}.")
