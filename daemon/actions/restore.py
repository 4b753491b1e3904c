"""Put a backup in a site's place, and let it go on without using any name or number again."""

import re
import shutil
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from daemon.actions import takeover
from daemon.actions.backup import back_up
from daemon.actions.start import require_owner
from daemon.config.config import config_files
from daemon.config.site import Site, SiteError
from daemon.core.lock import is_running, site_lock
from daemon.engine import issued_names
from daemon.engine.books import Books
from daemon.engine.issued_names import RESTORED, Entry, Number
from daemon.ledger.disk import sync
from daemon.ledger.ledger import Ledger
from daemon.ledger.topics import RESERVED
from daemon.subjects.statements.topics import INVOICE_NUMBERS

_INVOICE = re.compile(rb"invoice,[^\r]*\r\n([A-Z][A-Z0-9-]*-[0-9]{6,}),")


class Promotion(NamedTuple):
    """What the site issued after its backup was taken, which its ledger does not have."""

    files: list[str]
    invoices: list[str]
    # Where the state/ that a restore replaced has gone.
    replaced: Path | None = None
    # Whether nothing was left to tell what had been issued, and no numbers were skipped.
    is_blind: bool = False


def restore(backup: Site, site: Site, skip: int = 0, *, force: bool = False) -> Promotion:
    """Give a site a backup's state, and promote it. Its own state is kept beside that.

    `force` takes a backup that has issued other files than the site under the same names.
    """
    config_files(backup)
    if not backup.ledger.exists() or backup.root.resolve() == site.root.resolve():
        raise SiteError(
            f"{backup.root} is not a backup. To use a backup where it lies, run `tieline promote`."
        )
    if site.backup_mark.exists() and not (backup.backup_mark.exists() or site.issued_list.exists()):
        raise SiteError(
            f"{site.root} is a backup, and {backup.root} is not. Name the backup first, and give "
            "the site to restore as --site."
        )
    # The site may be restored to a new place, and still be there in its old one.
    original = takeover.other_than(site, takeover.original_of(backup))
    takeover.require_stopped([backup, *original])
    site.root.mkdir(parents=True, exist_ok=True)
    require_owner(site)
    if is_running(site):
        raise SiteError(f"Tieline is running on {site.root}. Stop it first.")
    if not force:
        takeover.require_one_history(backup, [site, *original])
    is_blind = not (skip or any(map(takeover.has_history, [site, *original])))
    stamp = f"{datetime.now(UTC):%Y%m%dT%H%M%S}"
    incoming, replaced = Site(site.root / ".restoring"), Site(site.root / f"replaced-{stamp}")
    shutil.rmtree(incoming.root, ignore_errors=True)
    back_up(backup, incoming)
    for name in ("state", "config", "outbox", site.issued_list.name):
        # The site's own configuration may be newer, and is then taken up as any change is.
        if name == "state" and site.state.exists():
            replaced.root.mkdir()
            site.state.rename(replaced.state)
        if (incoming.root / name).exists() and not (site.root / name).exists():
            (incoming.root / name).rename(site.root / name)
    shutil.rmtree(incoming.root)
    site.inbox.mkdir(exist_ok=True)
    if replaced.root.exists():
        _make_readable(replaced, site)
    sync(site.root)
    return promote(site, [replaced, *original], skip, force=True)._replace(
        replaced=replaced.state if replaced.root.exists() else None, is_blind=is_blind
    )


def _make_readable(replaced: Site, site: Site) -> None:
    """With a configuration, `receipts` and `fetch` can give back what came after the backup."""
    replaced.config.mkdir(mode=0o700)
    for name, path in config_files(site).items():
        shutil.copy(path, replaced.config / name)
    replaced.backup_mark.write_text(f"{replaced.root.parent}\n")


def promote(
    site: Site,
    others: Iterable[Site] = (),
    skip: int = 0,
    *,
    new_ledger: bool = False,
    force: bool = False,
) -> Promotion:
    """Make a copy the real site. It learns what was used from its folders and from `others`.

    Each kind of number then leaves out `skip` more, for what none of them can tell. `force` takes
    a copy that has issued other files than they have under the same names.
    """
    config_files(site)
    require_owner(site)
    if not (site.ledger.exists() or new_ledger):
        raise SiteError(
            f"{site.ledger} is missing. Run `tieline restore BACKUP` or, with no backup, "
            "add --new-ledger."
        )
    original = takeover.original_of(site)
    has_moved = any(each.root.resolve() != site.root.resolve() for each in original)
    others = takeover.other_than(site, [*others, *original])
    takeover.require_stopped(others)
    if not force:
        takeover.require_one_history(site, others)
    with site_lock(site), closing(Ledger.for_writing(site)) as ledger:
        known, step = ledger.issues.names(), ledger.steps.last()
        found = [
            entry
            for each in (site, *others)
            for entry in _issued_by(each)
            if entry.name != RESTORED
        ]
        own = [
            key
            for series in ledger.records.scopes(INVOICE_NUMBERS.name, step)
            for key in ledger.records.keys(INVOICE_NUMBERS.name, series, step)
        ]
        files = sorted({each.name for each in found} - known - {""})
        invoices = sorted({number for each in found for number in each.invoices}.difference(own))
        used = [*filter(None, map(issued_names.number_in, files)), *map(_invoice_number, invoices)]
        if skip:
            used = _skipping(
                skip,
                used,
                [*filter(None, map(issued_names.number_in, known)), *map(_invoice_number, own)],
            )
        # A mark of its own, by which a ledger from before this promotion will be known.
        mark = f"restore-{datetime.now(UTC):%Y%m%dT%H%M%S%f}"
        highest = {each[:2]: each.value for each in sorted([*used, Number(mark, "", 0)])}
        at = ledger.clock() or datetime.now(UTC)
        Books(site, ledger).note(
            at, *(RESERVED.record(scope, key, value) for (scope, key), value in highest.items())
        )
        site.backup_mark.unlink(missing_ok=True)
        issued_names.add_to_list(site, [Entry(ledger.issues.last_id(), RESTORED, [mark])])
        sync(site.issued_list)
    is_blind = has_moved and not (skip or files or any(map(takeover.has_history, others)))
    return Promotion(files, invoices, is_blind=is_blind)


def _skipping(skip: int, used: list[Number], stored: list[Number]) -> list[Number]:
    every = [*used, *stored]
    lasts = {
        scope: max((n.value for n in every if n.scope == scope), default=0)
        for scope in ("receipt", "version", "invoice", "manifest")
    }
    floors = [
        Number(scope, "last" if scope == "receipt" else "", last + skip)
        for scope, last in lasts.items()
    ]
    return [*used, *floors]


def _invoice_number(number: str) -> Number:
    series, _, digits = number.rpartition("-")
    return Number("invoice", series, int(digits))


def _issued_by(site: Site) -> Iterator[Entry]:
    """All that its list, its outboxes and its ledger tell of, as far as each can be read."""
    yield from issued_names.entries(site)
    for path in issued_names.in_outboxes(site):
        with suppress(OSError), path.open("rb") as stream:
            found = _INVOICE.match(stream.read(4096))
            yield Entry(0, path.name, [found[1].decode()] if found else [])
    with suppress(sqlite3.Error), closing(Ledger.for_reading(site)) as ledger:
        yield from (Entry(0, name, []) for name in ledger.issues.names())
        for series in ledger.records.scopes(INVOICE_NUMBERS.name, step := ledger.steps.last()):
            numbers = ledger.records.keys(INVOICE_NUMBERS.name, series, step)
            yield Entry(0, "", numbers)
