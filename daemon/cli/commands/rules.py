"""`tieline rules`."""

from datetime import date
from typing import Annotated

import typer

from daemon.cli.options import JsonOption, SiteOption, opened_if_any, parse_day, print_json
from daemon.cli.screens.terminal import Screen, text
from daemon.config.site import Site, SiteError
from daemon.queries.current_view import current_view
from daemon.queries.rules import Rule, rules_on
from market.calendar.words import day_words
from market.faults import quoted


def command(
    day: Annotated[date, typer.Argument(parser=parse_day, metavar="DAY", help="The Trading Day.")],
    word: Annotated[
        str,
        typer.Argument(
            metavar="WORD", help="Only rules with this in their name, meaning or clause."
        ),
    ] = "",
    site: SiteOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show each rate, tolerance and deadline in force on a day, with its clause. Needs no site."""
    config = None
    if found := opened_if_any(site):
        with current_view(Site(found.folder)) as view:
            config = view.config
    rules = [
        r
        for r in rules_on(day, config)
        if word.casefold() in f"{r.name} {r.meaning} {r.clause}".casefold()
    ]
    if not rules:
        raise SiteError(f"No rule has {quoted(word)} in its name, meaning or clause.")
    if as_json:
        print_json([each._asdict() | {"since": each.since and str(each.since)} for each in rules])
        return
    screen = Screen()
    for each in rules:
        value = f"{each.value} {each.unit}".strip()
        screen.line(
            text(each.name, "bold"),
            " = ",
            text(value, "cyan"),
            text(f"  [{each.clause}]  ", "magenta"),
            each.meaning,
            text(_origin(each), "yellow"),
        )


def _origin(rule: Rule) -> str:
    since = f" from {day_words(rule.since)}" if rule.since and rule.since > date.min else ""
    return f" (this site's own{since})" if rule.is_own else f" ({since.strip()})" if since else ""
