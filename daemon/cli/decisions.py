"""What the commands that record a decision share."""

import getpass
from typing import Annotated

import typer

from daemon.actions.decisions import submit_decision
from daemon.config.site import Site, SiteError
from formats.words import printable
from market.trading.decisions import Decision

ReasonOption = Annotated[str, typer.Option(help="Why. It is recorded with the decision.")]
ByOption = Annotated[str | None, typer.Option(help="Who decides, if not the user logged in.")]


def whoever_is_asking() -> str:
    """The name of the user who is logged in."""
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # A container's user may have no name.
        raise SiteError("Say who is deciding, with --by.") from None


def decide(site: Site, decision: Decision) -> None:
    """Submit a decision, and say what became of it."""
    receipt = submit_decision(site, decision)
    done = "now counts" if decision.action == "accept-late" else "is rejected as asked"
    typer.echo(f"Receipt {decision.receipt} {done}. The decision is receipt {receipt.number}.")
    for warning in receipt.warnings:
        typer.echo(printable(warning.message))
