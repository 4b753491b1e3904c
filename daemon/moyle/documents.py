"""Lines that carry their figures, as a document."""

from collections.abc import Iterable, Iterator
from functools import partial

from daemon.core.duties import Document, line_workings
from daemon.core.records import Scope
from formats.moyle.results import Line
from formats.output import csv_bytes


def documents(
    kind: str, parties: Iterable[str], scope: Scope, lines: Iterable[Line]
) -> Iterator[Document]:
    """The same file for each party, unless it would have no lines."""
    if listed := list(lines):
        content = csv_bytes([listed[0].cells, *(line.cells.values() for line in listed)])
        working = partial(line_workings, [(line.figure, None, line.words) for line in listed])
        yield from (Document(kind, party, scope, content, working=working) for party in parties)
