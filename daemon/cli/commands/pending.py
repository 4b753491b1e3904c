"""`tieline pending`."""

from pathlib import Path
from typing import Annotated

import typer

from daemon.cli.options import JsonOption, SiteOption, opened, print_json
from daemon.cli.screens.pending import show_item, show_list
from daemon.config.site import SiteError
from daemon.core.errors import RefusedError
from daemon.queries.pending import described, pending_named
from daemon.subjects.controls.pending import not_pending


def command(
    id_: Annotated[str | None, typer.Argument(metavar="ID", help="Show this one in full.")] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="Write its draft files here."),
    ] = None,
    site: SiteOption = None,
    as_json: JsonOption = False,
) -> None:
    """List what waits for approval, with its effect on each party."""
    found = opened(site)
    listed = found.pending()
    if id_ is None:
        if output:
            raise SiteError("--output needs the id of one draft.")
        return print_json(list(map(described, listed))) if as_json else show_list(listed)
    if (item := pending_named(listed, id_)) is None:
        raise RefusedError(not_pending(id_))
    written = _write(found.draft_files(item.id), output, found.folder) if output else []
    if as_json:
        return print_json(described(item, in_full=True))
    return show_item(item, written)


def _write(files: dict[str, bytes], folder: Path, site: Path) -> list[Path]:
    if any(folder.resolve().is_relative_to((site / box).resolve()) for box in ("inbox", "outbox")):
        raise SiteError(
            "A draft must not be taken in or collected. Name a folder outside inbox/ and outbox/."
        )
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return [folder / name for name in files]
