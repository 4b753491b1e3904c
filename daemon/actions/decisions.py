"""Hand a decision to the site's one writer, by way of the inbox, and wait for its answer."""

import hashlib
import sqlite3
import time
import uuid
from contextlib import closing, suppress

from daemon.actions.start import started
from daemon.config.config import config_files
from daemon.config.site import Site, SiteError
from daemon.core.errors import RefusedError
from daemon.core.lock import AlreadyRunningError
from daemon.ledger.disk import write_whole
from daemon.ledger.ledger import Ledger
from daemon.ledger.receipts import Receipt
from formats.trading.decisions import decision_file
from market.trading.decisions import Decision

SECONDS_TO_WAIT = 120


def submit_decision(site: Site, decision: Decision) -> Receipt:
    """Have a decision taken in, and return its receipt. Raises `RefusedError` if it is refused."""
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
    if receipt.status != "accepted":
        raise RefusedError(*(f"Refused [{each.code}]: {each.message}" for each in receipt.reasons))
    return receipt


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
