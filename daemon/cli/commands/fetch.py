"""`tieline fetch`."""

import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer

from daemon.cli.options import SiteOption, site_at
from daemon.config.site import SiteError
from daemon.ledger.archive import Archive, digest_of
from daemon.queries.current_view import current_view
from daemon.subjects.moyle.seals import require_unsealed
from formats.words import printable


def command(
    receipt: Annotated[
        int, typer.Argument(min=1, max=2**62, metavar="RECEIPT", help="As `receipts` lists it.")
    ],
    site: SiteOption = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="A new file, or a folder to put it in."
        ),
    ] = None,
    envelope: Annotated[
        bool, typer.Option("--envelope", help="The mail or ZIP file that it came in.")
    ] = False,
) -> None:
    """Give back a file exactly as it was received."""
    with current_view(site_at(site)) as view:
        if found := view.receipt(receipt):
            require_unsealed(view, found, envelope=envelope)
    if found is None:
        raise SiteError(f"There is no receipt {receipt}. `tieline receipts` lists them.")
    if envelope and not found.envelope:
        raise SiteError(f"Receipt {receipt} did not come in a mail or a ZIP file.")
    name, sha256 = found.file, found.sha256
    if envelope and found.envelope:
        name, sha256 = str(found.envelope["file"]), found.envelope["sha256"]
    if sha256 is None:
        raise SiteError(f"Receipt {receipt} was refused unread, so the archive has no copy.")
    path = Archive(view.site).path(sha256)
    if not path.exists() or digest_of(path) != sha256:
        raise SiteError(f"The archive's copy is lost or changed. Restore {path} from a backup.")
    if output and output.is_dir():
        output /= _plain_name(name) or f"receipt {receipt}"
    _copy(path, output)


def _copy(path: Path, output: Path | None) -> None:
    if output is None and sys.stdout.isatty():
        raise SiteError("A sender's bytes could upset a terminal. Use --output FILE, or a pipe.")
    if output and output.exists():
        raise SiteError(f"{output} is there already. Name a new file.")
    with path.open("rb") as original:
        if output is None:
            shutil.copyfileobj(original, sys.stdout.buffer)
        else:
            with output.open("xb") as copy:
                shutil.copyfileobj(original, copy)


def _plain_name(name: str) -> str:
    """A sender chose it, so it must not lead out of the folder or hide in it."""
    return printable(name).replace("\\", "/").rpartition("/")[2].lstrip(".")
