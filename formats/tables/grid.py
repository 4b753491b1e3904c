"""A workbook's typed cells as rows of text, so that readers treat it like a CSV file."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import partial
from itertools import islice
from typing import NamedTuple, TypeAlias

from formats.limits import Limits
from formats.tables.numbers import MOST_DIGITS, is_ambiguous, uses_decimal_comma, without_noise
from formats.tables.sheet import Row, Sheet, checked_row, too_many_rows
from formats.tables.text import MERGED_NUMBER, tidy
from market.faults import FaultError, Findings, quoted

# A row's line, and its values by column. Both count from 1.
Values: TypeAlias = tuple[int, Mapping[int, object]]
# The last line and column of each merged range, by its first.
Merged: TypeAlias = Mapping[tuple[int, int], tuple[int, int]]

# Of a workbook's limit on unpacking, each cell that is held in memory counts for so much.
BYTES_A_CELL = 32
# A time that was filled down past midnight is saved as a time on one of a calendar's first days.
_FIRST_REAL_YEAR = 1905
# Excel writes a carriage return, and its like, as _x000D_, which openpyxl leaves as it is.
_ESCAPED_SPACE = re.compile(r"_x000[9A-D]_")
_WIDEST_MERGE = 50
_ROWS_OF_EVIDENCE = 100


class Grid(NamedTuple):
    """One sheet's cells, held in memory."""

    title: str
    is_hidden: bool
    rows: list[Values]
    merged: dict[tuple[int, int], tuple[int, int]]


def sheets_of(
    grids: Sequence[Grid], blank: Sheet, limits: Limits, findings: Findings
) -> list[Sheet]:
    """The grids that are shown, as sheets. `blank` has what all the workbook's sheets share."""
    sheets = []
    for title, is_hidden, rows, merged in grids:
        if is_hidden:
            note_hidden(title, findings)
        else:
            comma = decimal_comma_of(rows)
            read = partial(rows_of, rows, merged, limits, comma)
            sheets.append(replace(blank, read_rows=read, title=title, decimal_comma=comma))
    return with_rows(sheets)


def note_hidden(title: str, findings: Findings) -> None:
    """Warn that a hidden sheet is not read."""
    findings.warn("passed_over", f"The hidden sheet {quoted(title)} is not read.")


def with_rows(sheets: Iterable[Sheet]) -> list[Sheet]:
    """The sheets that are not empty. Raises `FaultError` if there are none."""
    if not (filled := [sheet for sheet in sheets if sheet.head]):
        raise FaultError("unrecognised", "The workbook has nothing on any sheet that is shown.")
    return filled


def too_large(limit: str) -> FaultError:
    """The refusal of a workbook that is past a limit, which is given as a sentence."""
    return FaultError("too_large", f"{limit} Split it, or save it as CSV.")


def words_in(number_formats: Iterable[str]) -> tuple[str, ...]:
    """The words that number formats add, such as the MW of `0 "MW"`."""
    plain = (each.replace("\\", "") for each in number_formats)
    return tuple(re.sub(r"[^A-Za-z]+", " ", each).strip() for each in plain)


def decimal_comma_of(rows: Iterable[Values]) -> bool | None:
    """The decimal mark of the numbers that a sheet stores as text, going by its first rows."""
    first = islice(rows, _ROWS_OF_EVIDENCE)
    texts = [tidy(value) for _, row in first for value in row.values() if isinstance(value, str)]
    proved = uses_decimal_comma(texts, comma_separated=False)
    return proved if proved is not None or any(map(is_ambiguous, texts)) else False


def rows_of(
    rows: Iterable[Values],
    merged: Merged,
    limits: Limits,
    decimal_comma: bool | None,
    most_rows: int,
) -> Iterator[Row]:
    """The rows that are not blank, with each cell as the text that a person sees."""
    merges = _Merges(merged)
    for line, values in rows:
        texts = {
            column: text
            for column, value in values.items()
            if (text := _cell(value, decimal_comma))
        }
        if not texts:
            continue
        if line > most_rows:
            raise too_many_rows(most_rows)
        numbers = {column for column in texts if type(values[column]) in (int, float)}
        texts = merges.covered(line, texts, numbers) | texts
        cells = [texts.get(column, "") for column in range(1, max(texts) + 1)]
        if row := checked_row(line, cells, limits):
            yield row


class _Merges:
    """Merged text counts for each row that it covers. A merged number cannot be shared out."""

    def __init__(self, ends: Merged) -> None:
        self._ends = ends
        self._carried: dict[int, tuple[int, str]] = {}
        # The line of the last words in each column, which head any numbers below them.
        self._headed: dict[int, int] = {}

    def covered(self, line: int, texts: dict[int, str], numbers: set[int]) -> dict[int, str]:
        """What stands in for the cells of this row that a merged cell hides."""
        if not self._ends:
            return {}
        self._carried = {c: held for c, held in self._carried.items() if line <= held[0]}
        for column, text in texts.items():
            bottom, right = self._ends.get((line, column), (line, column))
            if bottom > line:
                self._carried[column] = (bottom, MERGED_NUMBER if column in numbers else text)
            if column not in numbers:
                self._headed[column] = line
            elif right > column and (heading := self._headed.get(column)):
                for other in range(column + 1, min(right, column + _WIDEST_MERGE) + 1):
                    if self._headed.get(other) == heading:
                        self._carried[other] = (bottom, MERGED_NUMBER)
        return {column: text for column, (_, text) in self._carried.items()}


def _cell(value: object, decimal_comma: bool | None) -> str:
    """A true number is written so that it reads rightly among those that are stored as text."""
    text = _text(value)
    if not isinstance(value, float) or decimal_comma is False:
        return text
    if decimal_comma:
        return text.replace(".", ",")
    return text + "0" if is_ambiguous(text) else text


def _text(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "TRUE" if value else "FALSE"
        case int() | float():
            return _number(value)
        case datetime():
            moment = (value + timedelta(milliseconds=500)).replace(microsecond=0)
            if moment.year < _FIRST_REAL_YEAR:
                return _text(moment - datetime.combine(moment, time(0)))
            return f"{moment:%Y-%m-%d %H:%M:%S}".removesuffix(" 00:00:00")
        case time():
            return _text(datetime.combine(date(1900, 1, 1), value))
        case timedelta():
            minutes, seconds = divmod(round(value.total_seconds()), 60)
            clock = f"{minutes // 60 % 24:02}:{minutes % 60:02}"
            return f"{clock}:{seconds:02}" if seconds else clock
        case _:
            return tidy(_ESCAPED_SPACE.sub(" ", str(value)))


def _number(value: float) -> str:
    """The 15 digits that a spreadsheet keeps. A longer number, such as an id, has lost the rest."""
    kept = without_noise(Decimal(f"{value:.{MOST_DIGITS}g}"))
    return f"{kept:f}" if abs(value) < 10**MOST_DIGITS else f"{kept:E}"
