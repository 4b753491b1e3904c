from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.text import Text

from daemon.books import Books
from daemon.config.config import config_files
from daemon.explaining.finding import find
from daemon.explaining.text import as_tree
from daemon.explaining.tree import Explainer
from daemon.options import JsonOption, SiteOption, print_json, site_at
from daemon.site import SiteError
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
    config_files(site_at(site))
    found = find(Books.for_reading(site_at(site)), file.name)
    name = found.issue.name
    chosen = found.matching(line, period, words or ())
    if not chosen or (len(chosen) > MOST_LINES and not as_json):
        numbers = [working.line for working in found.workings]
        has = f"figures on lines {min(numbers)} to {max(numbers)}" if numbers else "no figures"
        problem = f"{len(chosen)} lines match" if chosen else "No line matches"
        raise SiteError(f"{problem}. {name} has {has}: pick one with --line or --period.")
    explainer = Explainer(found.view)
    explained = [(w.line, found.lines[w.line - 1], explainer.node(w.figure())) for w in chosen]
    if as_json:
        lines = [{"line": n, "text": text, "working": node} for n, text, node in explained]
        print_json({"file": name, "lines": lines})
        return
    console = Console(highlight=False)
    console.width = console.width if console.is_terminal else 120
    for number, text, node in explained:
        console.print(Text(f"{name} line {number}: {printable(text)}", "reverse"))
        console.print(as_tree(node, depth), "")
