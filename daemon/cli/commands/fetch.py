"""`tieline fetch`."""

import re
import sys
from pathlib import Path
from typing import Annotated

import typer

from daemon.cli.options import SiteOption, site_at
from daemon.config.site import SiteError
from daemon.queries.current_view import current_view
from daemon.queries.files import issued_file, received_file


def command(
    receipt: Annotated[
        str,
        typer.Argument(
            metavar="RECEIPT", help="A receipt's number, or the name of an issued file."
        ),
    ],
    site: SiteOption = None,
    output: Annotated[
        str | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="A new file, or a folder to put it in."
        ),
    ] = None,
    envelope: Annotated[
        bool, typer.Option("--envelope", help="The mail or ZIP file that it came in.")
    ] = False,
) -> None:
    """Give back a file exactly as it was received, or as it was issued."""
    with current_view(site_at(site)) as view:
        if re.fullmatch(r"-?[0-9]{1,30}", receipt):
            name, chunks = received_file(view, int(receipt), envelope=envelope)
        elif envelope:
            raise SiteError("--envelope is for a file that was received. Give its receipt.")
        else:
            name, chunks = issued_file(view, Path(receipt).name)
    if output is None and sys.stdout.isatty():
        raise SiteError("A sender's bytes could upset a terminal. Use --output FILE, or a pipe.")
    if output is None:
        sys.stdout.buffer.writelines(chunks)
        return
    path = Path(output)
    if str(output).endswith("/"):
        path.mkdir(parents=True, exist_ok=True)
    if (path := path / name if path.is_dir() else path).exists():
        raise SiteError(f"{path} is there already. Name a new file.")
    with path.open("xb") as copy:
        copy.writelines(chunks)
