"""`tieline explain`."""

from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.text import Text

from daemon.cli.options import JsonOption, SiteOption, opened, print_json
from daemon.cli.screens.explanation import as_tree
from formats.words import printable

MOST_LINES = 60


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An issued file, or just its name.")],
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="WORD", help="Only lines for this charge, account or party."),
    ] = None,
    line: Annotated[int | None, typer.Option(help="The line of the file, from 1.")] = None,
    period: Annotated[int | None, typer.Option(help="Only lines for this period.")] = None,
    depth: Annotated[int | None, typer.Option(min=0, help="Levels of working to show.")] = None,
    site: SiteOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show how a line of an issued file was reached: clause, formula, parameters and inputs."""
    most = None if as_json else MOST_LINES
    explained = opened(site).explain(file.name, *words or (), line=line, period=period, most=most)
    name = explained[0].file
    if as_json:
        lines = [{"line": n, "text": text, "working": node} for _, n, text, node, _ in explained]
        print_json({"file": name, "lines": lines, "decisions": explained[0].decisions})
        return
    console = Console(highlight=False)
    console.width = console.width if console.is_terminal else 120
    for _, number, text, node, _ in explained:
        console.print(Text(f"{name} line {number}: {printable(text)}", "reverse"))
        console.print(as_tree(node, depth), "")
    for decision in explained[0].decisions:
        console.print(Text(printable(decision)), soft_wrap=True)
