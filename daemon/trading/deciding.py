"""Hand a decision to the site's one writer, by way of the inbox, and wait for its answer."""

import getpass
import hashlib
import sqlite3
import time
import uuid
from contextlib import closing, suppress
from typing import Annotated

import typer

from daemon.config.config import config_files
from daemon.disk import write_whole
from daemon.ledger.ledger import Ledger
from daemon.ledger.receipts import Receipt
from daemon.process.lock import AlreadyRunningError
from daemon.process.running import started
from daemon.site import Site, SiteError
from formats.trading.decisions import decision_file
from formats.words import printable
from market.trading.decisions import Decision

SECONDS_TO_WAIT = 120

ReasonOption = Annotated[str, typer.Option(help="Why. It is recorded, and the party is told.")]
ByOption = Annotated[str | None, typer.Option(help="Who decides, if not the user logged in.")]


def whoever_is_asking() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # A container's user may have no name.
        raise SiteError("Say who is deciding, with --by.") from None


def decide(site: Site, decision: Decision) -> None:
    """Say what became of it. The exit status is 1 if it was refused."""
    if not decision.reason.strip():
        raise SiteError("Give the reason for the decision, with --reason.")
    config_files(site)
    # The reference tells this decision from an earlier one in the same words.
    reference = uuid.uuid4().hex
    content = decision_file(decision, reference)
    site.inbox.mkdir(exist_ok=True)
    path = site.inbox / f"{decision.action} {decision.receipt} {reference[:8]}.csv"
    write_whole(path, content)
    try:
        receipt = _answer(site, hashlib.sha256(content).hexdigest())
    except (SiteError, OSError, sqlite3.Error):
        # The user is told that it failed, so it must not take effect at the next start.
        path.unlink(missing_ok=True)
        raise
    if receipt is None:
        raise SiteError("The decision is in the inbox, but not yet taken in. See `tieline status`.")
    for fault in receipt.reasons:
        typer.echo(f"Refused [{fault.code}]: {printable(fault.message)}", err=True)
    if receipt.status != "accepted":
        raise typer.Exit(1)
    done = "now counts" if decision.action == "accept-late" else "is rejected as asked"
    typer.echo(f"Receipt {decision.receipt} {done}. The decision is receipt {receipt.number}.")
    for warning in receipt.warnings:
        typer.echo(printable(warning.message))


def _answer(site: Site, sha256: str) -> Receipt | None:
    deadline = time.monotonic() + SECONDS_TO_WAIT
    while time.monotonic() < deadline:
        # If no daemon is running, be one for a single pass.
        with suppress(AlreadyRunningError), started(site, None, once=True) as daemon:
            daemon.run_once()
        with closing(Ledger.for_reading(site)) as ledger:
            if receipts := ledger.receipts.with_bytes(sha256):
                return receipts[0]
        time.sleep(0.2)
    return None
