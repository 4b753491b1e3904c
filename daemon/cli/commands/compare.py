"""`tieline compare`."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from daemon.cli.options import JsonOption, SiteOption, parse_day, print_json, site_at
from daemon.cli.screens import comparison
from daemon.config.site import SiteError
from daemon.core.view import View
from daemon.queries.compare.shadow import shadow
from daemon.queries.compare.what_if import CodeVersion, under_version, what_if, with_files
from daemon.queries.current_view import current_view
from formats.words import located, printable
from market.dated import Span
from market.faults import Findings


def command(
    file: Annotated[
        Path | None,
        typer.Argument(
            exists=True, dir_okay=False, metavar="FILE", help="A statement that was received."
        ),
    ] = None,
    party: Annotated[str | None, typer.Option(help="Whose it is, if FILE does not say.")] = None,
    rules: Annotated[
        CodeVersion | None, typer.Option(help="Settle under this version of the Code.")
    ] = None,
    config: Annotated[
        Path | None,
        typer.Option(
            exists=True,
            metavar="PATH",
            help="Settle with this file, or this folder's files, in place of the site's own.",
        ),
    ] = None,
    against: Annotated[
        CodeVersion | None,
        typer.Option(help="Measure from this version, not from the days as they were settled."),
    ] = None,
    first: Annotated[
        date | None, typer.Option("--from", parser=parse_day, metavar="DAY", help="The first day.")
    ] = None,
    last: Annotated[
        date | None, typer.Option("--to", parser=parse_day, metavar="DAY", help="The last day.")
    ] = None,
    site: SiteOption = None,
    as_json: JsonOption = False,
) -> None:
    """Check a received statement, or settle stored days under other rules. Nothing is issued."""
    if any((rules, config, against, first, last)) if file else party or not (rules or config):
        raise SiteError("Give either a FILE to check, or --rules or --config to settle under.")
    with current_view(site_at(site)) as latest:
        # What is stored was worked out under the configuration of the last run.
        view = latest.as_of(latest.step)
        if file:
            differs = _check(view, file, party, as_json=as_json)
        else:
            span = Span(first or date.min, last or date.max)
            differs = _settle_again(view, rules, config, against, span, as_json=as_json)
    raise typer.Exit(1 if differs else 0)


def _check(view: View, file: Path, party: str | None, *, as_json: bool) -> bool:
    findings = Findings()
    found = shadow(view, file, party, findings)
    if as_json:
        refusal = {"file": file.name, "status": "rejected"}
        print_json(
            (comparison.described_shadowed(found, file.name) if found else refusal)
            | {"reasons": [each._asdict() for each in findings.faults]}
            | {"warnings": [each._asdict() for each in findings.warnings]}
        )
    else:
        for _, message, line in [*findings.faults, *findings.warnings]:
            typer.echo(printable(f"{located(file.name, line)}: {message}"), err=True)
        if found:
            comparison.show_shadowed(found, file.name)
    return found is None or bool(found.differences)


def _settle_again(
    view: View,
    rules: CodeVersion | None,
    files: Path | None,
    against: CodeVersion | None,
    span: Span,
    *,
    as_json: bool,
) -> bool:
    before = under_version(view.config, against) if against else view.config
    after = with_files(view.config, files) if files else view.config
    found = what_if(view, before, under_version(after, rules) if rules else after, span)
    names = str(against or "As settled"), ", ".join(map(str, filter(None, (rules, files))))
    if as_json:
        print_json(comparison.described_what_if(found, *names))
    else:
        comparison.show_what_if(found, *names)
    return any(each.moves for each in found.effects)
