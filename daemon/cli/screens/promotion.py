"""What a restore or a promotion found, on a terminal."""

import typer

from daemon.actions.restore import Promotion
from formats.words import counted, some


def show_promotion(done: Promotion) -> None:
    """Print what was issued after the backup, and what to do next."""
    typer.echo("The site can be started, and will use no name or number that it knows to be used.")
    if done.is_blind:
        typer.echo(
            "Nothing is left to tell what was issued after the backup, so invoice numbers may come "
            "again. Unless you know that nothing was, first run `tieline promote --skip 100`."
        )
    if done.replaced:
        typer.echo(f"Its earlier state is kept in {done.replaced}.")
    if done.files:
        typer.echo(f"Its ledger lacks {counted(len(done.files), 'file')} issued after the backup.")
        typer.echo("Send again what was received after it. docs/runbook.md has the steps.")
    if done.invoices:
        typer.echo(f"Cancel these invoices, which may be billed again: {some(done.invoices, 50)}.")
