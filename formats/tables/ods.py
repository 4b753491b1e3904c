"""OpenDocument workbooks (.ods) as sheets.

They are streamed here, and not read by calamine, which gives an error such as #REF! as a blank
and loses merged cells.
"""

import re
from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from math import isfinite
from pathlib import Path
from zipfile import ZipFile

from formats.limits import Limits
from formats.tables.grid import BYTES_A_CELL, Grid, sheets_of, too_large, words_in
from formats.tables.markup import Tag, events
from formats.tables.packed import check_packing, check_size, damage_refused
from formats.tables.sheet import AUTHOR, Sheet, too_many_rows
from formats.tables.text import UNSAVED_FORMULA
from market.faults import Findings

_DAMAGED = "The file is a damaged .ods workbook, has a password, or is another kind of document."
_CELLS = ("table-cell", "covered-table-cell")
_SPACES = {"p": "\n", "line-break": "\n", "s": " ", "tab": "\t"}
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_BESIDE_NUMBERS = re.compile(rb"<number:text>([^<]{1,40})</number:text>")
# LibreOffice's own note of a cell's type, which alone tells an error from text.
_OWN_TYPE = "calcext:value-type"


def open_ods(path: Path, file_name: str, limits: Limits, findings: Findings) -> list[Sheet]:
    """The sheets that a workbook shows. Raises `FaultError` if it is damaged or past a limit."""
    check_size(path, limits)
    with damage_refused(_DAMAGED), ZipFile(path) as archive:
        check_packing(archive, limits)
        styles, meta, manifest = (
            archive.read(name) if name in archive.namelist() else b""
            for name in ("styles.xml", "meta.xml", "META-INF/manifest.xml")
        )
        if b"encryption-data" in manifest:
            raise ValueError("it has a password")
        with archive.open("content.xml") as stream:
            grids = _Content(events(stream, prefixed=("calcext:",)), limits).grids()
    shown = words_in(each.decode(errors="replace") for each in {*_BESIDE_NUMBERS.findall(styles)})
    blank = Sheet(
        file_name,
        lambda _: iter(()),
        limits.rows,
        from_template=f">{AUTHOR}</".encode() in meta,
        number_formats=tuple(sorted(shown)),
    )
    return sheets_of(grids, blank, limits, findings)


class _Content:
    """Reads content.xml. A run of like rows or cells is written once, so each run is counted."""

    def __init__(self, stream: Iterator[Tag | str], limits: Limits) -> None:
        self._stream, self._limits = stream, limits
        self._rows_left = limits.rows
        self._cells_left = limits.unpacked_workbook_bytes // BYTES_A_CELL

    def grids(self) -> list[Grid]:
        grids: list[Grid] = []
        hidden, style, is_workbook = set(), "", False
        for tag in self._openings(within=""):
            is_workbook |= tag.name == "spreadsheet"
            if tag.name == "style":
                style = tag.attributes.get("name", "")
            elif tag.name == "table-properties" and tag.attributes.get("display") == "false":
                hidden.add(style)
            elif tag.name == "table" and is_workbook:
                if len(grids) == self._limits.sheets:
                    raise too_large(f"A workbook may have at most {self._limits.sheets} sheets.")
                is_hidden = tag.attributes.get("style-name") in hidden
                grids.append(self._filled(Grid(tag.attributes.get("name", ""), is_hidden, [], {})))
        if not is_workbook:
            raise ValueError("it has no spreadsheet")
        return grids

    def _openings(self, within: str) -> Iterator[Tag]:
        """Each element that opens before the one named closes."""
        for event in self._stream:
            if isinstance(event, Tag) and event.opens:
                yield event
            elif isinstance(event, Tag) and event.name == within:
                return

    def _filled(self, grid: Grid) -> Grid:
        line = 1
        for tag in self._openings(within="table"):
            if tag.name == "table-row":
                count, values = _count(tag, "number-rows-repeated"), self._row(grid, line)
                if values:
                    self._rows_left -= count
                    self._spend(count * max(values))
                    if self._rows_left < 0:
                        raise too_many_rows(self._limits.rows)
                    grid.rows.extend((each, values) for each in range(line, line + count))
                line += count
        return grid

    def _row(self, grid: Grid, line: int) -> dict[int, object]:
        values: dict[int, object] = {}
        column = 1
        for tag in self._openings(within="table-row"):
            if tag.name not in _CELLS:
                continue
            count, text = _count(tag, "number-columns-repeated"), self._text()
            # A covered cell may keep a value that the merged cell hides.
            if tag.name == "table-cell" and (value := _value(tag.attributes, text)) != "":
                if column + count - 1 > self._limits.columns:
                    raise too_large(f"A row may have at most {self._limits.columns:,} cells.")
                values |= dict.fromkeys(range(column, column + count), value)
                down, across = (_count(tag, f"number-{way}-spanned") for way in ("rows", "columns"))
                if down > 1 or across > 1:
                    grid.merged[line, column] = (line + down - 1, column + across - 1)
            column += count
        return values

    def _text(self) -> str:
        """A cell's own paragraphs, without those of its comments and drawings."""
        pieces: list[str] = []
        open_names: list[str] = []
        for event in self._stream:
            is_own = open_names[:1] == ["p"]
            if isinstance(event, str):
                pieces += [event] * is_own
            elif event.opens:
                open_names.append(event.name)
                pieces += [_SPACES.get(event.name, "")] * (open_names[0] == "p")
            elif open_names:
                open_names.pop()
            else:
                break
        return "".join(pieces).removeprefix("\n")

    def _spend(self, cells: int) -> None:
        self._cells_left -= cells
        if self._cells_left < 0:
            raise too_large("The workbook has too many cells.")


def _count(tag: Tag, name: str) -> int:
    if (count := int(tag.attributes.get(name, 1))) < 1:
        raise ValueError(f"{name} is {count}")
    return count


def _value(cell: Mapping[str, str], text: str) -> object:
    if cell.get(_OWN_TYPE) == "error":
        return text if text.startswith("#") else "#VALUE!"
    match cell.get("value-type"):
        case "float" | "percentage" | "currency":
            return _number(cell["value"])
        case "date":
            return datetime.fromisoformat(cell["date-value"]).replace(tzinfo=None)
        case "time" if found := _DURATION.fullmatch(cell["time-value"]):
            days, hours, minutes, seconds = (float(part or 0) for part in found.groups())
            return timedelta(days, hours=hours, minutes=minutes, seconds=seconds)
        case "boolean":
            return cell["boolean-value"] == "true"
        case None if "formula" in cell and not text:
            return UNSAVED_FORMULA
    return text or cell.get("string-value", "")


def _number(text: str) -> float:
    """A spreadsheet's numbers are binary, and `grid` gives back the 15 digits that it keeps."""
    if not isfinite(number := float(text)):
        raise ValueError(f"{text} is no number")
    return number
