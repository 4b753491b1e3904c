"""What a copy must know of the sites that it takes over from, before anything is changed."""

import hashlib
import sqlite3
from collections.abc import Iterable, Sequence
from contextlib import closing, suppress
from pathlib import Path

from daemon.config.site import Site, SiteError
from daemon.core.lock import is_running
from daemon.engine import issued_names
from daemon.ledger.ledger import Ledger
from daemon.subjects.statements.topics import INVOICE_NUMBERS
from formats.words import some


def original_of(copy: Site) -> list[Site]:
    """The site that a backup was taken of, if it is a backup."""
    if not copy.backup_mark.exists():
        return []
    return [Site(Path(copy.backup_mark.read_text().strip()))]


def other_than(site: Site, sites: Iterable[Site]) -> list[Site]:
    """Those that are not this one, and that this user can look into."""
    found = []
    for each in sites:
        with suppress(OSError):
            if each.root.resolve() != site.root.resolve() and any(each.root.iterdir()):
                found.append(each)
    return found


def has_history(site: Site) -> bool:
    """Whether anything is left to tell what a site has issued."""
    return site.issued_list.exists() or site.ledger.exists()


def require_stopped(others: Iterable[Site]) -> None:
    """Refuse to take over from a site that is still running."""
    if running := next(filter(is_running, others), None):
        raise SiteError(
            f"Tieline is still running on {running.root}. Stop it first, or both would bill."
        )


def require_one_history(copy: Site, others: Sequence[Site]) -> None:
    """Refuse a copy that has given a name or an invoice number to something else than they have."""
    files, invoices = _in_ledger(copy)
    for other in others:
        their_files, their_invoices = _in_ledger(other)
        their_files = their_files or _in_outboxes(other)
        twice = [
            name
            for own, theirs in ((invoices, their_invoices), (files, their_files))
            for name in sorted(own.keys() & theirs.keys())
            if own[name] != theirs[name]
        ]
        if twice:
            raise SiteError(
                f"{copy.root} and {other.root} have each issued their own {some(twice)}. It is "
                "another site's backup, or was run beside its original. Restore one of this site "
                "that has not been run. If there is none, add --force, and tell the parties."
            )


def _in_ledger(site: Site) -> tuple[dict[str, str], dict[str, str]]:
    """The hash of each issued file and the party of each invoice, if the ledger can be read."""
    with suppress(sqlite3.Error, SiteError), closing(Ledger.for_reading(site)) as ledger:
        step = ledger.steps.last()
        invoices = {
            number: filed.value
            for series in ledger.records.scopes(INVOICE_NUMBERS.name, step)
            for number, filed in ledger.records.latest(INVOICE_NUMBERS, series, step).items()
        }
        return {each.name: each.sha256 for each in ledger.issues.after(0)}, invoices
    return {}, {}


def _in_outboxes(site: Site) -> dict[str, str]:
    """The hash of each bill that has not been collected."""
    found = {}
    for path in issued_names.in_outboxes(site):
        if path.suffix == ".PDF":
            with suppress(OSError):
                found[path.name] = hashlib.sha256(path.read_bytes()).hexdigest()
    return found
