"""`tieline report`."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from daemon.cli.options import SiteOption, parse_day, site_at
from daemon.config.config import party_or_operator
from daemon.config.site import OPERATOR, SiteError
from daemon.core.view import View
from daemon.queries.current_view import current_view
from daemon.subjects.reports.day_report import DUTY, Day, page_of
from market.calendar.words import day_words


def command(
    day: Annotated[
        date | None,
        typer.Argument(
            parser=parse_day, metavar="DAY", help="The Trading Day. By default, the latest."
        ),
    ] = None,
    party: Annotated[
        str | None, typer.Option(help="This party's own page, not the operator's.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="A file or a folder to write it in."),
    ] = None,
    site: SiteOption = None,
) -> None:
    """Write a Trading Day's report as one HTML page, and print its path."""
    with current_view(site_at(site)) as view:
        reader, day = party_or_operator(party or OPERATOR, view.config), day or _latest_day(view)
        if not (figures := Day(view, day).figures(reader)):
            whose = "" if reader == OPERATOR else f" for {reader}"
            raise SiteError(f"Nothing has been allocated or settled{whose} on {day_words(day)}.")
        page = page_of(view, figures, None)
    path = output or Path()
    if path.is_dir():
        path /= f"REPORT_{reader}_{day:%Y%m%d}.html"
    path.write_bytes(page)
    typer.echo(path.absolute())


def _latest_day(view: View) -> date:
    scopes = {scope for topic in DUTY.started_by for scope in view.scopes(topic)}
    for day in map(date.fromisoformat, sorted(scopes, reverse=True)):
        if Day(view, day).figures(OPERATOR):
            return day
    raise SiteError("Nothing has been allocated or settled yet.")
