"""The part of a received file that lies around one line, read from the archive."""

import tempfile
from collections.abc import Iterable
from itertools import dropwhile, islice
from pathlib import Path
from typing import NamedTuple

from daemon.config.site import SiteError
from daemon.core.view import View
from daemon.ledger.archive import CHUNK_BYTES, Archive, chunks_of
from daemon.ledger.receipts import Receipt
from daemon.queries.browse.text_lines import text_lines
from daemon.subjects.moyle.seals import require_unsealed
from formats.limits import Limits
from formats.tables.delimited import open_delimited
from formats.tables.json_table import is_json
from formats.tables.opener import open_sheets
from formats.tables.sheet import Row, Sheet
from market.faults import FaultError, Findings

LINES_BEFORE, LINES_SHOWN = 10, 60
# A file that takes more of the disk is shown without its hash being checked, which takes too long.
MOST_BYTES_CHECKED = 8 * 1024 * 1024
# How a workbook begins, whether it is a ZIP file or an old Office file.
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Part(NamedTuple):
    """Neighbouring lines of a text file or of one sheet. A line of text is one cell."""

    # A workbook's name for the sheet.
    title: str
    # Its first line, unless that is among `rows`. It usually has the headings.
    top: Row | None
    rows: list[Row]
    has_more: bool


class Excerpt(NamedTuple):
    """What a file has from one line on. A workbook gives a part for each sheet."""

    is_text: bool
    parts: list[Part]
    first: int

    @property
    def earlier(self) -> int | None:
        """The first line of the excerpt before this one, if there is one."""
        return max(self.first - LINES_SHOWN, 1) if self.first > 1 else None

    @property
    def later(self) -> int | None:
        """The first line of the excerpt after this one, if there is one."""
        return min((part.rows[-1].line + 1 for part in self.parts if part.has_more), default=None)


def excerpt(view: View, receipt: Receipt, line: int | None, first: int | None = None) -> Excerpt:
    """The lines around `line`, or from `first`. Raises `SiteError` to say why none can be shown."""
    require_unsealed(view, receipt, envelope=False)
    if receipt.sha256 is None:
        raise SiteError("It was refused unread, so the archive has no copy.")
    archive, first = Archive(view.site), first or max((line or 1) - LINES_BEFORE, 1)
    with archive.stored(receipt.sha256) as path, tempfile.NamedTemporaryFile() as copy:
        is_small = not path.exists() or path.stat().st_size <= MOST_BYTES_CHECKED
        if is_small and archive.trouble_with(receipt.sha256):
            raise SiteError(f"The archive's copy is lost or changed. Restore {path} from a backup.")
        try:
            sheets = _sheets(path, Path(copy.name), receipt.file, view.config.limits)
            if text := sheets[0].text_file:
                return Excerpt(True, [_of_text(path, text.encoding, first)], first)
            parts = [_part(each.title, each.head, each.rows(), first) for each in sheets]
        except FaultError:
            raise SiteError("It cannot be shown as text or as a table. Download it.") from None
        return Excerpt(False, parts, first)


def _sheets(path: Path, copy: Path, name: str, limits: Limits) -> list[Sheet]:
    """Of a text file only the start is copied, which is enough to show its encoding."""
    chunks = chunks_of(path)
    copy.write_bytes(head := next(chunks, b""))
    is_workbook = head.startswith(_WORKBOOKS)
    if is_workbook or is_json(copy):
        with copy.open("ab") as stream:
            stream.writelines(islice(chunks, limits.table_bytes // CHUNK_BYTES + 1))
        try:
            return open_sheets(copy, name, limits, Findings())
        except FaultError:
            if is_workbook:
                raise
    return [open_delimited(copy, name, limits)]


def _of_text(path: Path, encoding: str, first: int) -> Part:
    def rows(start: int) -> Iterable[Row]:
        return (Row(n, (text,)) for n, text in enumerate(text_lines(path, encoding, start), start))

    return _part("", rows(1), rows(first), first)


def _part(title: str, head: Iterable[Row], rows: Iterable[Row], first: int) -> Part:
    top = next(iter(head), None)
    shown = list(islice(dropwhile(lambda row: row.line < first, rows), LINES_SHOWN + 1))
    above = top if top and top.line < first else None
    return Part(title, above, shown[:LINES_SHOWN], len(shown) > LINES_SHOWN)
