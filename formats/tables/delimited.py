"""Text files as sheets. The head of a file shows its encoding, separator and decimal mark."""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from io import TextIOWrapper
from pathlib import Path
from typing import TextIO

from formats.limits import Limits
from formats.tables.numbers import uses_decimal_comma
from formats.tables.sheet import SAVE_AS, Row, Sheet, TextFile, checked_row, too_many_rows
from formats.tables.text import tidy
from market.faults import FaultError

HEAD_BYTES = 128 * 1024
# So many characters nearly always settle how a file is written.
FIRST_LOOK = 8 * 1024
# A row may be as long as this many cells of the greatest length.
LONGEST_ROW = 50
# Only a reader that gets this far pays for counting the rest of the lines.
COUNT_LINES_AT = 5_000

# On a tie the comma loses, because it may be a decimal mark.
_SEPARATORS = "\t;|,"
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# What is left of the mark of UTF-16 once a program has taken the file for UTF-8.
_SPOILT_MARK = "\ufffd\ufffd".encode()
_SEPARATOR_LINE = re.compile(r'"?sep=([\t;|,])"?[\t;|, ]*$', re.IGNORECASE)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f\ufffd]")


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are not UTF-8 are Windows-1252, wherever in the file they first appear."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


def _without_odd_byte(error: UnicodeError) -> tuple[str, int]:
    """A program that took UTF-16 for plain text may have left half of a last line ending."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return "" if error.object[error.start :] in (b"\n", b"\r", b"\0") else "\ufffd", error.end


codecs.register_error("windows-1252", _as_windows_1252)
codecs.register_error("odd-byte", _without_odd_byte)


@contextmanager
def text_of(
    path: Path, encoding: str | None = None, newline: str | None = None
) -> Iterator[TextIO]:
    """A file as text, in the given encoding or else the one that its first bytes show."""
    with path.open("rb") as stream:
        head = stream.read(HEAD_BYTES)
        stream.seek(len(_SPOILT_MARK) if head.startswith(_SPOILT_MARK) else 0)
        with TextIOWrapper(stream, *_codec(encoding or _encoding(head)), newline) as text:
            yield text


def open_delimited(path: Path, file_name: str, limits: Limits) -> Sheet:
    """A text file as a sheet. Raises `FaultError` if it is empty or is not text."""
    with path.open("rb") as stream:
        head = stream.read(HEAD_BYTES)
    encoding = _encoding(head)
    text = head.removeprefix(_SPOILT_MARK).decode(*_codec(encoding))
    if not head or (len(head) < HEAD_BYTES and not tidy(text)):
        raise FaultError("unrecognised", "The file is empty.")
    start = text[:FIRST_LOOK]
    if len(_CONTROL.findall(start)) > 1 + len(start) // 50:
        raise FaultError("unrecognised", f"The file is not text, or is damaged. {SAVE_AS}")
    first_lines = _whole_lines(start, is_cut=len(text) > FIRST_LOOK)
    file = TextFile(path, encoding, _separator(first_lines))
    comma = _decimal_comma(first_lines, file.delimiter)
    if comma is None and len(text) > FIRST_LOOK:
        comma = _decimal_comma(_whole_lines(text, is_cut=len(head) == HEAD_BYTES), file.delimiter)
    rows = partial(_rows, file, limits)
    return Sheet(file_name, rows, limits.rows, decimal_comma=comma, text_file=file)


def _whole_lines(text: str, *, is_cut: bool) -> list[str]:
    """A line that was cut short, perhaps in the middle of a number, is no evidence."""
    lines = text.splitlines()
    return lines[:-1] if is_cut and len(lines) > 1 else lines


def _encoding(head: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(high_bytes) // 2:
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


def _codec(encoding: str) -> tuple[str, str]:
    is_wide = encoding.startswith(("utf-16", "utf-32"))
    return (encoding, "odd-byte") if is_wide else ("utf-8-sig", "windows-1252")


def _separator(lines: list[str]) -> str:
    """The one that the file declares, or else the commonest on the most lines."""
    if declared := _SEPARATOR_LINE.match(lines[0]):
        return declared[1]
    votes: Counter[str] = Counter()
    for line in lines[:100]:
        unquoted = re.sub(r'"[^"]*"', "", line)
        if (commonest := max(_SEPARATORS, key=unquoted.count)) in unquoted:
            votes[commonest] += 1
    return max(_SEPARATORS, key=votes.__getitem__) if votes else ","


def _decimal_comma(lines: list[str], separator: str) -> bool | None:
    """The table's own rows are the evidence, and not the likes of `Version;1.0` above it."""
    if separator == "," and not any('"' in line for line in lines):
        return False
    longest = csv.field_size_limit()
    rows = (next(_reader([line[:longest]], separator), []) for line in lines)
    filled = [[cell for cell in map(tidy, row) if cell] for row in rows]
    table = [row for row in filled if len(row) > 2]
    cells = (cell for row in (table if len(table) > len(filled) // 2 else filled) for cell in row)
    return uses_decimal_comma(cells, comma_separated=separator == ",")


def _reader(lines: "list[str] | _Lines", separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


class _Lines:
    """A file's lines, for a reader that must not be led into one endless row."""

    def __init__(self, stream: TextIO, separator: str, longest_row: int) -> None:
        self._stream, self._separator, self._longest = stream, separator, longest_row
        self.count = self._row_length = 0
        self.row_line = 1
        self.ended = False

    def start_row(self) -> None:
        self.row_line, self._row_length = self.count + 1, 0

    def __iter__(self) -> Iterator[str]:
        while line := self._stream.readline(self._longest + 1):
            self.count += 1
            self._row_length += len(line)
            if self._row_length > self._longest:
                message = f"This row runs on past {self._longest:,} characters."
                raise FaultError("too_large", f"{message} Is a quote left open?", self.row_line)
            if "\0" in line:
                message = "This line has a NUL character in it, so the file may be damaged."
                raise FaultError("damaged", f"{message} Save it again.", self.count)
            if self.count == 1 and _SEPARATOR_LINE.match(line.rstrip("\r\n")):
                line = "\n"
            elif self.count == self.row_line and '"' not in line:
                line = line.rstrip(self._separator + "\r\n")  # Padding is slow to split.
            yield line
        self.ended = True


def _rows(file: TextFile, limits: Limits, most_rows: int) -> Iterator[Row]:
    with text_of(file.path, file.encoding, newline="") as stream:
        longest = min(LONGEST_ROW * limits.cell_length, csv.field_size_limit())
        lines = _Lines(stream, file.delimiter, longest)
        for number, raw in enumerate(_reader(lines, file.delimiter), start=1):
            if lines.count > most_rows or (number == COUNT_LINES_AT and _exceeds(file, most_rows)):
                raise too_many_rows(most_rows)
            if lines.ended or (lines.count > lines.row_line and _swallows_rows(raw, file)):
                message = "A quote opens on this line and is not closed. Close it or remove it."
                raise FaultError("open_quote", message, lines.row_line)
            if row := checked_row(lines.row_line, [tidy(cell) for cell in raw], limits):
                yield row
            lines.start_row()


def _swallows_rows(raw: list[str], file: TextFile) -> bool:
    """Whether a cell of several lines holds what looks like a row, as between two stray quotes."""
    later_lines = (line for cell in raw for line in cell.splitlines()[1:])
    return any(len(re.findall(rf"[{file.delimiter}]\S", line)) > 1 for line in later_lines)


def _exceeds(file: TextFile, most_rows: int) -> bool:
    if file.path.stat().st_size <= most_rows:
        return False
    feeds = returns = 0
    with file.path.open("rb") as stream:
        while max(feeds, returns) <= most_rows and (block := stream.read(1024 * 1024)):
            feeds, returns = feeds + block.count(b"\n"), returns + block.count(b"\r")
    return max(feeds, returns) > most_rows
