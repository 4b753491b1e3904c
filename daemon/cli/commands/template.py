"""`tieline template`."""

import re
import sys
from datetime import date
from pathlib import Path
from typing import Annotated, Literal

import typer

from daemon.cli.options import SiteOption, config_if_any, parse_day
from daemon.config.config import Config, party_id
from daemon.config.site import SiteError
from daemon.core.subject import TemplateRequest
from daemon.engine.catalogue import TEMPLATES
from formats.words import printable
from market.faults import quoted

_BY_NAME = {name.replace("_", "-"): template for name, template in TEMPLATES.items()}
_NAMES = ", ".join(sorted(_BY_NAME))


def command(
    form: Annotated[str, typer.Argument(metavar="FORM", help=f"One of: {_NAMES}.")],
    day: Annotated[
        date, typer.Option("--day", parser=parse_day, metavar="DAY", help="The Trading Day.")
    ],
    party: Annotated[str, typer.Option(help="Whose form it is.")] = "",
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="A .xlsx or .csv file, a folder, or - to print CSV.",
        ),
    ] = Path(),
    as_csv: Annotated[bool, typer.Option("--csv", help="Write CSV and not XLSX.")] = False,
    site: SiteOption = None,
) -> None:
    """Write a blank form, ready to fill in. With a site, it has the market's names in it."""
    template = _BY_NAME.get(form.lower().replace("_", "-"))
    if template is None:
        raise SiteError(f"There is no template {quoted(form)}. Choose from: {_NAMES}.")
    config = config_if_any(site)
    request = TemplateRequest(config, _party(party, config), day, _format(output, as_csv=as_csv))
    name, content = template.build(request)
    if str(output) == "-":
        sys.stdout.write(content.decode("utf-8-sig"))
        return
    if output.is_dir() and (output := output / name).exists():
        # It may have been filled in, and the user did not name it.
        raise SiteError(f"{output} is there already. Move it, or name a file with --output.")
    output.write_bytes(content)
    typer.echo(printable(str(output)))


def _party(name: str, config: Config | None) -> str:
    if not name:
        return ""
    if config is None:
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9-]{0,15}", name):
            raise SiteError(f"{quoted(name)} is not a party's id. A full name needs --site.")
        return name.upper()
    return party_id(name, config)


def _format(output: Path, *, as_csv: bool) -> Literal["xlsx", "csv"]:
    if output.is_dir():
        return "csv" if as_csv else "xlsx"
    if output.suffix.lower() == ".csv" or str(output) == "-":
        return "csv"
    if output.suffix.lower() == ".xlsx" and not as_csv:
        return "xlsx"
    raise SiteError(
        f"--output must be a folder, or end in {'.csv' if as_csv else '.xlsx or .csv'}."
    )
