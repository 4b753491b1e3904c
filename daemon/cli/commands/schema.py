"""`tieline schema`."""

from pathlib import Path
from typing import Annotated

import typer

from daemon.cli.options import SiteOption, print_json
from daemon.config.site import SiteError
from market.faults import quoted


def command(
    kind: Annotated[
        str,
        typer.Argument(
            metavar="KIND", help="Such as DAILY or ACK, or a file's name. Leave it out for a list."
        ),
    ] = "",
    site: SiteOption = None,  # Every site has the same schemas.
) -> None:
    """Print the Table Schema of a kind of issued CSV file, or the JSON Schema of a JSON one."""
    from formats.schemas import SCHEMAS

    if not kind:
        for name, schema in sorted(SCHEMAS.items()):
            typer.echo(f"{name:14} {schema['description']}")
    elif found := SCHEMAS.get(Path(kind).name.partition("_")[0].upper()):
        print_json(found)
    else:
        raise SiteError(
            f"There is no schema for {quoted(kind)}. Choose from: {', '.join(sorted(SCHEMAS))}."
        )
