"""`tieline check`."""

from pathlib import Path
from typing import Annotated

import typer

import tieline
from daemon.cli.options import (
    JsonOption,
    SiteOption,
    opened_if_any,
    print_json,
)
from daemon.engine.intake.commit import acknowledgement
from daemon.ledger.receipts import Receipt
from formats.answer_text import grouped
from formats.words import printable


def command(
    file: Annotated[
        Path,
        typer.Argument(exists=True, dir_okay=False, metavar="FILE", help="Any file for an inbox."),
    ],
    site: SiteOption = None,
    party: Annotated[
        str, typer.Option(help="As if from this party's folder, not the operator's.")
    ] = "",
    as_json: JsonOption = False,
) -> None:
    """Say what the daemon would make of a file. Without a site, check its format alone."""
    found = opened_if_any(site)
    receipts = found.check(file, party=party) if found else tieline.check(file)
    rejected = any(receipt.status == "rejected" for receipt in receipts)
    if as_json:
        each = [acknowledgement(receipt) | {"receipt": None} for receipt in receipts]
        # A mail or ZIP file stands or falls with the worst of its files, and lists them all.
        worst = next((one for one in each if one["status"] == "rejected"), each[0])
        print_json(worst | {"files": each} if len(each) > 1 else worst)
    else:
        for receipt in receipts:
            _show(receipt, "" if found else " (format only: no site)")
    raise typer.Exit(1 if rejected else 0)


def _show(receipt: Receipt, note: str) -> None:
    kind = f" as {receipt.kind}" if receipt.kind else ""
    typer.echo(f"{printable(receipt.file)}: {receipt.status}{kind}{note}")
    for name, value in receipt.understood.items():
        typer.echo(printable(f"  {name.replace('_', ' ')}: {value}"))
    for level, faults in (("fault", receipt.reasons), ("warning", receipt.warnings)):
        for code, words in grouped(faults, "-"):
            typer.echo(f"  {level} [{code}] {printable(words)}")
