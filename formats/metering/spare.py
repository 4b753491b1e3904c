"""Columns that have no part in a file's shape. Each is understood, harmless, or warned of."""

import re

import polars as pl

from formats.metering.assumptions import Assumptions
from formats.metering.columns import Block
from formats.metering.headings import NAMES, is_duration, is_harmless, is_zone, names_readings
from formats.metering.shape import ByDay
from formats.metering.words import POWER, UNITS, Says, is_energy_of, is_only_a_label, said_by, words
from formats.tables.cells import heading_key, tidy
from formats.tables.sheet import Row
from market.faults import quoted

# A column with more values than this is not one of labels.
_MOST_LABELS = 30
_MOST_NAMED = 10
_TELLING = r"(?i)\b(export(ed)?|reactive|k?varh|estimated?|substituted?|cumulative)\b"
_HALF_AN_HOUR = re.compile(
    r"(pt)?(30(0|m|mins?|minutes?)?|1800s?)|0?0?0?30(00)?|05h?|hh|halfhour(ly)?"
)


class SpareColumns:
    """Watches a sheet's spare columns, block by block, for values that bear on the readings."""

    def __init__(self, assumptions: Assumptions) -> None:
        self._assumptions, self._shape = assumptions, assumptions.shape
        self._watched = list(filter(self._needs_watching, self._shape.spare_columns))
        self._named = 0

    def labels_in(self, block: Block) -> list[int]:
        """The columns that this block is the first to show to hold labels."""
        found = []
        for column in self._watched[:]:
            values = block.column(column).unique(maintain_order=True).drop_nulls()
            texts = [text for text in map(tidy, values[: _MOST_LABELS + 1]) if text]
            if is_duration(self._shape.headings[column]):
                self._check_durations(block, column, texts)
            elif texts and self._are_labels(column, texts):
                found.append(column)
                self._watched.remove(column)
            elif texts and (doubt := self._doubt(column, values, texts)):
                self._warn(block, column, doubt)
        return found

    def _needs_watching(self, column: int) -> bool:
        heading = self._shape.headings[column]
        if self._assumptions.layout.ignores(heading) or is_zone(heading):
            return False
        unit = Row(0, self._shape.units).cell(column)
        if said_by(f"{heading} {unit}") & Says.OTHER or self._is_anothers_mark(column):
            return False
        # Serial numbers and costs are many, and would be slow to watch for nothing.
        first = self._first_cell(column)
        is_figures = re.search(r"\d\d", first) and not re.search(r"[^\W\d]{3} ", first)
        is_inert = is_figures and self._is_harmless(column) and not self._tells_meters_apart(column)
        return is_duration(heading) or not is_inert

    def _first_cell(self, column: int) -> str:
        rows = (row for row in self._assumptions.sheet.head if row.line > self._shape.line)
        return next((row.cell(column) for row in rows), "")

    def _is_anothers_mark(self, column: int) -> bool:
        *earlier, heading = self._shape.headings[: column + 1]
        return heading in earlier and bool(said_by(earlier[-1]) & Says.OTHER)

    def _is_harmless(self, column: int) -> bool:
        heading, layout = self._shape.headings[column], self._assumptions.layout
        if not heading:
            # Left blank by a layout, a program's count of rows, or a serial number.
            is_serial = self._shape.headings_assumed and len(self._first_cell(column)) > 5
            return bool(layout.headings or is_serial) or column == 0
        is_energy = said_by(heading) & UNITS or names_readings(heading, beside_meters=True)
        # Beside a day's half hours it is their total, and beside a named column the one not chosen.
        is_total = isinstance(self._shape.timing, ByDay) and not re.search(r"\d", heading)
        if is_energy and (is_total or layout.value_column):
            return True
        return is_harmless(heading) or self._is_power_of_a_reading(heading)

    def _is_power_of_a_reading(self, heading: str) -> bool:
        said = said_by(heading)
        used = (series[0].says for series in self._shape.series)
        return bool(said & POWER) and any(is_energy_of(each, said) for each in used)

    def _tells_meters_apart(self, column: int) -> bool:
        return self._shape.meter is None and bool(NAMES & {*words(self._shape.headings[column])})

    def _are_labels(self, column: int, texts: list[str]) -> bool:
        if len(texts) > _MOST_LABELS:
            return False
        if any(map(self._assumptions.layout.meaning_of, texts)):
            return True
        known = [text for text in texts if len(text) > 1 and is_only_a_label(text)]
        if self._is_harmless(column):
            return len(known) == len(texts) and any(map(said_by, known))
        letters = {text.casefold() for text in texts}
        is_lettered = any(mark in letters and letters <= {mark, "e"} for mark in "ai")
        return is_lettered or len(known) == len(texts) or any(map(said_by, known))

    def _doubt(self, column: int, values: pl.Series, texts: list[str]) -> tuple[str, str] | None:
        """A value that calls for a warning, and the remedy."""
        ignore = "If it says nothing of the readings, put its heading in `ignore` in a layout."
        if len(texts) > 1 and self._tells_meters_apart(column):
            return texts[1], "All rows are taken as one meter's. If not, set `meter_column`."
        is_length = heading_key(self._shape.headings[column]) == "interval"
        if is_length and all(_HALF_AN_HOUR.fullmatch(heading_key(text)) for text in texts):
            return None
        if not self._is_harmless(column):
            return texts[0], f"Say what its values mean with `labels`. {ignore}"
        telling = values.filter(values.str.contains(_TELLING))
        return (tidy(telling[0]), ignore) if len(telling) else None

    def _warn(self, block: Block, column: int, doubt: tuple[str, str]) -> None:
        self._watched.remove(column)
        self._named += 1
        if self._named <= _MOST_NAMED:
            value, remedy = doubt
            line = self._line_of(value, block, column)
            message = f"{self._shape.name(column)} is not used, though it has {quoted(value)}."
            block.findings.warn("unknown_column", f"{message} {remedy}", line)

    def _check_durations(self, block: Block, column: int, texts: list[str]) -> None:
        for text in texts:
            if not _HALF_AN_HOUR.fullmatch(heading_key(text)):
                said = f"{self._shape.name(column)} is {quoted(text)}, which is not half an hour."
                line = self._line_of(text, block, column)
                block.findings.fault("not_half_hourly", f"{said} Send half-hourly readings.", line)

    def _line_of(self, text: str, block: Block, column: int) -> int | None:
        rows = block.column(column).str.strip_chars().eq_missing(text).arg_true()
        return int(block.lines[rows[0]]) if len(rows) else None
