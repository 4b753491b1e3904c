"""What a site is known to have issued, apart from its ledger, so that no name is used twice.

Collectors empty the outboxes, so each name also goes in a list beside them before it is published.
A ledger that lacks a name from either place is older than its site.
"""

import errno
import os
import re
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from daemon.config.site import Site, SiteError
from daemon.ledger.issues import Series
from daemon.ledger.ledger import Ledger
from daemon.ledger.topics import RESERVED
from daemon.subjects.statements.topics import INVOICE_NUMBERS

# In place of a name, this marks where the site was restored.
RESTORED = "(restored)"
_ACK = re.compile(r"ACK_([0-9]+)_.*\.(json|txt)")
_MANIFEST = re.compile(r"MANIFEST_([0-9]{8,})_([A-Za-z0-9-]+)\.json")
_FILE = re.compile(
    r"(?!IANS_)([A-Z][A-Z-]*)_([0-9]{3,})_([A-Za-z0-9-]+)_([A-Z0-9]+)\.(CSV|XLSX|PDF|html|json)"
)
_TAIL_BYTES = 64 * 1024


class Entry(NamedTuple):
    """One line of the list: an issue's place in the ledger, its name, and its invoice numbers."""

    id: int
    name: str
    invoices: list[str]


class Number(NamedTuple):
    """A number that has been used, under its scope and key in `RESERVED`."""

    scope: str
    key: str
    value: int


def number_in(name: str) -> Number | None:
    """The receipt, manifest or version number that an issued file's name uses up."""
    if found := _ACK.fullmatch(name):
        return Number("receipt", "last", int(found[1]))
    if found := _MANIFEST.fullmatch(name):
        return Number("manifest", found[2], int(found[1]))
    if found := _FILE.fullmatch(name):
        return Number("version", Series(*found.group(1, 3, 4, 5)).key, int(found[2]))
    return None


def entries(site: Site, *, only_last: bool = False) -> list[Entry]:
    """The list's whole lines, or just the last few."""
    try:
        with site.issued_list.open("rb") as stream:
            start = stream.seek(
                max(0, stream.seek(0, os.SEEK_END) - _TAIL_BYTES) if only_last else 0
            )
            lines = stream.read().decode(errors="replace").split("\n")[bool(start) : -1]
    except FileNotFoundError:
        return []
    cells = (line.split("\t") for line in (lines[-8:] if only_last else lines))
    return [Entry(int(c[0]), c[1], c[2].split()) for c in cells if len(c) == 4 and c[0].isdecimal()]


def add_to_list(site: Site, new: list[Entry]) -> None:
    """Append to the list. A line ends in a tab, so that one which was cut short is passed over."""
    with site.issued_list.open("a+b") as stream:
        is_cut = stream.tell() and os.pread(stream.fileno(), 1, stream.tell() - 1) != b"\n"
        lines = (f"{id_}\t{name}\t{' '.join(invoices)}\t\n" for id_, name, invoices in new)
        stream.write(("cut\t\t\t\t\n" * bool(is_cut) + "".join(lines)).encode())


def list_new_issues(site: Site, ledger: Ledger) -> set[Path]:
    """Bring the list up to date with the ledger. Returns what must then be synced."""
    last = entries(site, only_last=True)[-1:]
    if not (issues := ledger.issues.after(last[0].id if last else 0)):
        return set()
    firsts = {e.step: e for e in reversed(issues) if e.kind not in ("ACK", "MANIFEST")}.values()
    invoices = {
        each.id: ledger.records.keys_of_step(INVOICE_NUMBERS.name, each.step) for each in firsts
    }
    try:
        add_to_list(site, [Entry(each.id, each.name, invoices.get(each.id, [])) for each in issues])
    except OSError as error:
        if error.errno not in (errno.EACCES, errno.EPERM, errno.EROFS):
            raise
        return set()  # Only the outboxes can then tell of an older ledger.
    return {site.issued_list} if last else {site.issued_list, site.root}


def in_outboxes(site: Site) -> Iterator[Path]:
    """The files in the outboxes whose names are such as Tieline gives."""
    with suppress(OSError):
        for folder in [*os.scandir(site.outbox)]:
            with suppress(OSError):
                names = (each.name for each in os.scandir(folder))
                yield from (Path(folder.path, name) for name in names if _is_for(name, folder.name))


def _is_for(name: str, party: str) -> bool:
    if found := _MANIFEST.fullmatch(name):
        return found[2] == party
    return bool(_ACK.fullmatch(name) or ((found := _FILE.fullmatch(name)) and found[3] == party))


def is_ours(path: Path, site: Site) -> bool:
    """Whether the site's own user wrote a file. A party may be able to write to its outbox."""
    try:
        return path.lstat().st_uid in (os.geteuid(), site.outbox.stat().st_uid)
    except OSError:
        return False


def require_current_ledger(site: Site) -> None:
    """Refuse a site whose ledger is missing, or does not know all that the site has issued."""
    # These come first, since a daemon that is running may issue more meanwhile.
    last, published = entries(site, only_last=True)[-1:], list(in_outboxes(site))
    has_ledger = site.ledger.exists() and site.ledger.stat().st_size > 0
    with closing(Ledger.for_reading(site)) as ledger:
        known, step = ledger.issues.names(), ledger.steps.last()

        def is_known(name: str) -> bool:
            if name in known or (used := number_in(name)) is None:
                return True
            reserved = ledger.records.latest(RESERVED, used.scope, step, used.key).get(used.key)
            return reserved is not None and used.value <= reserved.value

        unknown = [
            each.name for each in published if not is_known(each.name) and is_ours(each, site)
        ]
        unknown += (e.name for e in last if not is_known(e.name))
        is_before = any(
            e.name == RESTORED and not ledger.records.has_scope(RESERVED.name, e.invoices[0])
            for e in last
        )
    if not has_ledger and (unknown or last or any(site.archive.glob("*/*"))):
        raise SiteError(
            f"{site.ledger} is missing, but this site has run before. Starting afresh would use "
            "its file names and invoice numbers again. Put the ledger back, or run `tieline "
            "restore BACKUP`. With no backup, run `tieline promote --new-ledger`."
        )
    if unknown or is_before:
        raise SiteError(
            "The ledger is older than the site: it does not know of "
            f"{min(unknown, default='the last restore')}. Going on would use file names and "
            "invoice numbers again. Put the newer state/ back or, if this one is restored from a "
            "backup, run `tieline promote`."
        )
