"""A few lines from the middle of an archived text file, however large it is."""

import codecs
import io
import re
from collections import deque
from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

import formats.tables.delimited  # noqa: F401  It registers the handler "windows-1252".
from daemon.ledger.archive import CHUNK_BYTES, PACKED, chunks_of

LONGEST_LINE = 2000
FILES_REMEMBERED, CHUNKS_REMEMBERED = 16, 8
CR, LF = 13, 10

_UNITS = {
    "utf-16-le": "<u2",
    "utf-16-be": ">u2",
    "utf-32-le": "<u4",
    "utf-32-be": ">u4",
}
# Each under its file's hash and its place in that file.
_last_unpacked: deque[tuple[tuple[str, int], bytes]] = deque(maxlen=CHUNKS_REMEMBERED)


class _Mark(NamedTuple):
    """How things stand at the start of a chunk."""

    lines_ended: int = 0
    follows_return: bool = False


def text_lines(path: Path, encoding: str, first: int) -> Iterator[str]:
    """The lines from number `first` on. Each ends in CR, LF or both, and a long one is cut short.

    `encoding` is as the table reader names it.
    """
    codec = _codec(encoding, next(chunks_of(path), b""))
    marks, unit = _marks(path.stem), _UNITS.get(codec, "u1")
    # The last chunk that is known to start before the line does.
    start = max(sum(each.lines_ended < first - 1 for each in list(marks.values())) - 1, 0)
    chunks = _chunks_from(path, start)
    for index, chunk in enumerate(chunks, start):
        mark = marks[index]
        marks[index + 1] = after = _after(mark, chunk, unit)
        if after.lines_ended >= first - 1:
            lines = _lines(_decoded(chain([chunk], chunks), codec, mark))
            yield from islice(lines, first - 1 - mark.lines_ended, None)
            return


@lru_cache(FILES_REMEMBERED)
def _marks(_sha256: str) -> dict[int, _Mark]:
    """By chunk, as far as a file has been counted. The bytes under one hash never change."""
    return {0: _Mark()}


def _codec(encoding: str, head: bytes) -> str:
    """One that can start in the middle of a file, where no mark gives the order of the bytes."""
    if encoding in ("utf-16", "utf-32"):
        return f"{encoding}-{'le' if head.startswith(codecs.BOM_UTF16_LE) else 'be'}"
    return encoding if encoding in _UNITS else "utf-8"


def _chunks_from(path: Path, start: int) -> Iterator[bytes]:
    if path.suffix == PACKED:
        yield from _unpacked_from(path, start)
        return
    with path.open("rb") as stream:
        stream.seek(start * CHUNK_BYTES)
        yield from iter(partial(stream.read, CHUNK_BYTES), b"")


def _unpacked_from(path: Path, start: int) -> Iterator[bytes]:
    """A compressed file can only be read from its start, so the chunks last read are kept."""
    kept = dict(_last_unpacked.copy())
    while (path.stem, start) in kept:
        yield kept[path.stem, start]
        start += 1
    for index, chunk in islice(enumerate(chunks_of(path)), start, None):
        _last_unpacked.append(((path.stem, index), chunk))
        yield chunk


def _after(mark: _Mark, chunk: bytes, unit: str) -> _Mark:
    codes = np.frombuffer(chunk, unit, len(chunk) // np.dtype(unit).itemsize)
    if not len(codes):
        return mark
    feeds = codes == LF
    ends = np.count_nonzero(feeds) - int(mark.follows_return and feeds[0])
    if b"\r" in chunk:
        returns = codes == CR
        ends += np.count_nonzero(returns) - np.count_nonzero(returns[:-1] & feeds[1:])
    return _Mark(mark.lines_ended + int(ends), bool(codes[-1] == CR))


def _decoded(chunks: Iterator[bytes], codec: str, mark: _Mark) -> Iterator[str]:
    """Text whose lines all end in LF. Bytes that are not UTF-8 are Windows-1252, as in a table."""
    errors = "windows-1252" if codec == "utf-8" else "replace"
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(codec)(errors), True)
    feed = "\n".encode(codec) if mark.follows_return else b""
    yield decoder.decode(next(chunks).removeprefix(feed)).removeprefix("\ufeff")
    yield from map(decoder.decode, chunks)
    yield decoder.decode(b"", final=True)


def _lines(pieces: Iterator[str]) -> Iterator[str]:
    line = ""
    for piece in pieces:
        for part in re.finditer(r"([^\n]*)(\n?)", piece):
            line = (line + part[1])[: LONGEST_LINE + 1]
            if part[2]:
                yield _shortened(line)
                line = ""
    if line:
        yield _shortened(line)


def _shortened(line: str) -> str:
    return line if len(line) <= LONGEST_LINE else f"{line[:LONGEST_LINE]}…"
