"""A received or an issued file, exactly as it was."""

from collections.abc import Iterator
from typing import NamedTuple

from daemon.config.site import SiteError
from daemon.core.view import View
from daemon.engine.books import Books
from daemon.ledger.archive import Archive, chunks_of
from daemon.queries.explain.lookup import issue_named
from daemon.subjects.moyle.seals import require_unsealed
from formats.words import printable


class Original(NamedTuple):
    """A file's bytes, and a name that is safe to save them under."""

    name: str
    chunks: Iterator[bytes]


def received_file(view: View, receipt: int, *, envelope: bool = False) -> Original:
    """The file of a receipt, or the mail or ZIP file that it came in."""
    if (found := view.receipt(receipt) if 0 < receipt < 2**62 else None) is None:
        raise SiteError(f"There is no receipt {receipt}. `tieline receipts` lists them.")
    require_unsealed(view, found, envelope=envelope)
    if envelope and not found.envelope:
        raise SiteError(f"Receipt {receipt} did not come in a mail or a ZIP file.")
    name, sha256 = found.file, found.sha256
    if envelope and found.envelope:
        name, sha256 = str(found.envelope["file"]), found.envelope["sha256"]
    if sha256 is None:
        raise SiteError(f"Receipt {receipt} was refused unread, so the archive has no copy.")
    if (archive := Archive(view.site)).trouble_with(sha256):
        path = archive.path(sha256)
        raise SiteError(f"The archive's copy is lost or changed. Restore {path} from a backup.")
    return Original(_plain_name(name) or f"receipt {receipt}", _chunks(archive, sha256))


def issued_file(view: View, name: str) -> Original:
    """An issued file, whether or not it has been collected."""
    issue = issue_named(Books(view.site, view.ledger), name)
    return Original(issue.name, iter([view.ledger.issues.content(issue)]))


def _chunks(archive: Archive, sha256: str) -> Iterator[bytes]:
    with archive.stored(sha256) as path:
        yield from chunks_of(path)


def _plain_name(name: str) -> str:
    """A sender chose it, so it must not lead out of the folder or hide in it."""
    return printable(name).replace("\\", "/").rpartition("/")[2].lstrip(".")
