"""`tieline approve`."""

from typing import Annotated

import typer

from daemon.cli.decisions import ByOption, ReasonOption, whoever_is_asking
from daemon.cli.options import SiteOption, opened
from daemon.config.site import SiteError
from formats.words import counted, printable


def command(
    reason: ReasonOption,
    ids: Annotated[
        list[str] | None, typer.Argument(metavar="ID", help="As `pending` lists them.")
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="All that have no flag.")] = False,
    by: ByOption = None,
    site: SiteOption = None,
) -> None:
    """Approve drafts or a change of configuration, exactly as `pending` showed them."""
    if bool(ids) == every:
        raise SiteError("Give either the ids that `tieline pending` lists, or --all.")
    found = opened(site)
    approved = found.approve(ids or None, by=by or whoever_is_asking(), reason=reason)
    for each in approved:
        typer.echo(printable(f"Approved {each.id}: {each.summary}"))
    if not approved:
        typer.echo("Nothing was approved.")
    if left := found.pending():
        flagged = sum(bool(each.flags) for each in left)
        typer.echo(f"`tieline pending` lists {counted(len(left), 'other')}, {flagged} with a flag.")
