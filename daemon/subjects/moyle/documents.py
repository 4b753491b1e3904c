"""The files of an auction, an assignment or a month's charges."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from daemon.core.duties import Document
from daemon.ledger.topics import Scope
from formats.issued import TABLES
from formats.worked import Row, WorkedTable


def documents(
    kind: str, parties: Iterable[str], scope: Scope, lines: Iterable[Row]
) -> Iterator[Document]:
    """The same file for each party, unless it would have no lines."""
    if rows := list(lines):
        headings = TABLES[kind].headings if kind in TABLES else list(rows[0].cells)
        document = Document.of(kind, "", scope, WorkedTable(headings, rows))
        yield from (replace(document, party=party) for party in parties)
