"""A sheet of any length as blocks of columns, each row with its line."""

import codecs
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from io import SEEK_END
from itertools import islice
from typing import AnyStr, NamedTuple, TypeAlias, TypeVar

import numpy as np
import polars as pl
from numpy.typing import NDArray

from formats.limits import MEBIBYTE, Limits
from formats.tables.delimited import text_of
from formats.tables.sheet import Sheet, TextFile, too_many_rows
from market.faults import FaultError

T = TypeVar("T")
Progress: TypeAlias = Callable[[int], None]

BLOCK_BYTES = 16 * MEBIBYTE
# In one block: of text, however short its lines, and of rows that are read one by one.
MOST_CELLS = 6_000_000
MOST_SLOW_CELLS = 500_000
LONGEST_LINE = MEBIBYTE
# Columns read beyond the headings, so that a cell split in two by a stray separator is noticed.
SPARE_COLUMNS = 3
_STEP = MEBIBYTE // 4


class Cells(NamedTuple):
    """A block of rows, with a column for each heading and perhaps more. An empty cell is null."""

    frame: pl.DataFrame
    lines: NDArray[np.uint32]


class Wanted(NamedTuple):
    """What to read: the rows below a line, so many columns, and which may hold numbers."""

    below: int
    width: int
    numbers: Mapping[int, pl.DataType]


def blocks(
    sheet: Sheet, wanted: Wanted, limits: Limits, progress: Progress | None = None
) -> Iterator[Cells]:
    """A sheet's rows in blocks. The next is parsed while the caller works on this one."""
    parsed = _blocks(sheet, wanted, limits, progress)
    return ahead(parsed, 2) if _is_long(sheet.text_file) else parsed


def _is_long(text: TextFile | None) -> bool:
    return bool(text and text.path.stat().st_size > BLOCK_BYTES)


def _blocks(
    sheet: Sheet, wanted: Wanted, limits: Limits, progress: Progress | None
) -> Iterator[Cells]:
    if text := sheet.text_file:
        most = MOST_CELLS // (wanted.width + SPARE_COLUMNS)
        pieces = _pieces(text, wanted.below)
        cuts = ((*cut, at) for piece, at in pieces for cut in _cut(piece, most))
        for data, lines, done in ahead(cuts) if _is_long(text) else cuts:
            first, last = wanted.below + 1, wanted.below + lines
            if last > limits.metering_rows:
                raise too_many_rows(limits.metering_rows)
            frame = _parsed(data, text.delimiter, wanted)
            if frame is None or frame.height != lines:
                break
            yield Cells(frame, np.arange(first, last + 1, dtype=np.uint32))
            wanted = wanted._replace(below=last)
            if progress:
                progress(done)
        else:
            return
    # A workbook, or text in which a row is no longer simply a line.
    rows = (row for row in sheet.read_rows(limits.metering_rows) if row.line > wanted.below)
    columns = range(wanted.width + SPARE_COLUMNS)
    while taken := list(islice(rows, MOST_SLOW_CELLS // len(columns))):
        cells = {str(index): [row.cell(index) or None for row in taken] for index in columns}
        frame = pl.DataFrame(cells, schema=dict.fromkeys(cells, pl.String))
        yield Cells(frame, np.array([row.line for row in taken], dtype=np.uint32))


def _pieces(text: TextFile, below: int) -> Iterator[tuple[bytes, int]]:
    """Whole lines in UTF-8, and the bytes done. Each piece starts with the line end before it.

    Polars would unpack a piece that happened to start like a compressed file.
    """
    with text.path.open("rb") as stream:
        top = stream.read(LONGEST_LINE // 16)
        size = stream.seek(0, SEEK_END)
        plain = codecs.lookup(text.encoding).name.startswith("utf-8")
        if plain and below and top.count(b"\n") >= below and _ends_lines_in_lf(top):
            start = len(top) - len(top.split(b"\n", below)[-1]) - 1
            while True:
                stream.seek(start + BLOCK_BYTES)
                rest = _whole_line(stream.readline(LONGEST_LINE))
                stream.seek(start)
                data = stream.read(min(BLOCK_BYTES + len(rest), size - start))
                if len(data) <= 1:
                    return
                start += len(data) - 1
                yield data, start + 1
    with text_of(text.path, text.encoding) as decoded:
        for _ in range(below):
            _whole_line(decoded.readline(LONGEST_LINE))
        while piece := decoded.read(BLOCK_BYTES):
            piece += _whole_line(decoded.readline(LONGEST_LINE))
            yield b"\n" + piece.encode(errors="replace"), decoded.buffer.tell()


def _cut(piece: bytes, most_lines: int) -> Iterator[tuple[bytes, int]]:
    """The piece in parts that have few enough lines, each with its number of them."""
    codes = np.frombuffer(piece, np.uint8)
    # A little at a time is several times quicker than `bytes.count`.
    steps = (codes[at : at + _STEP] for at in range(0, len(codes), _STEP))
    lines = int(sum(np.count_nonzero(step == ord("\n")) for step in steps)) - piece.endswith(b"\n")
    if lines <= most_lines:
        yield piece, lines
    else:
        middle = piece.find(b"\n", len(piece) // 2, -1)
        middle = middle if middle > 0 else piece.rindex(b"\n", 0, -1)
        yield from _cut(piece[: middle + 1], most_lines)
        yield from _cut(piece[middle:], most_lines)


def _ends_lines_in_lf(top: bytes) -> bool:
    return b"\r" not in top or b"\r" not in top[:-1].replace(b"\r\n", b"")


def _whole_line(line: AnyStr) -> AnyStr:
    if len(line) >= LONGEST_LINE:
        raise FaultError("too_large", f"A line is over {LONGEST_LINE:,} characters long.")
    return line


def _parsed(data: bytes, delimiter: str, wanted: Wanted) -> pl.DataFrame | None:
    """The piece's rows, or None if its quotation marks are more than Polars can follow."""
    quoted = b'"' in data
    if quoted and (data.count(b'"') % 2 or f'{delimiter} "'.encode() in data):
        return None
    expected = [wanted.numbers.get(index, pl.String()) for index in range(wanted.width)]
    for tidy, types in ((True, expected), (False, [pl.String()] * (wanted.width + SPARE_COLUMNS))):
        with suppress(pl.exceptions.PolarsError):
            frame = pl.read_csv(
                data,
                has_header=False,
                separator=delimiter,
                quote_char='"' if quoted else None,
                schema={str(index): kind for index, kind in enumerate(types)},
                missing_columns="insert",
                extra_columns="raise" if tidy else "ignore",
                truncate_ragged_lines=not tidy,
                encoding="utf8" if tidy else "utf8-lossy",
            )
            return frame.slice(1)
    return None


def ahead(items: Iterator[T], count: int = 1) -> Iterator[T]:
    """The same items, made on another thread up to `count` ahead of the one in use."""
    with ThreadPoolExecutor(1) as worker:
        coming = deque(worker.submit(next, items, None) for _ in range(count))
        while (item := coming.popleft().result()) is not None:
            coming.append(worker.submit(next, items, None))
            yield item
