"""Open a file as sheets."""

import csv
from collections.abc import Iterator
from pathlib import Path

from formats.limits import Limits
from formats.tables.sheet import Row, Sheet, TextFile
from market.faults import FaultError, Findings


def open_sheets(path: Path, file_name: str, limits: Limits, findings: Findings) -> list[Sheet]:
    """The file's sheets, by its content alone. Raises `FaultError` if it holds no table."""

    def read_rows(limit: int) -> Iterator[Row]:
        with path.open(encoding="utf-8-sig", errors="replace", newline="") as stream:
            reader = csv.reader(stream)
            for raw in reader:
                if reader.line_num > limit:
                    raise FaultError("too_large", f"The file has more than {limit:,} rows.")
                cells = [cell.strip() for cell in raw]
                while cells and not cells[-1]:
                    cells.pop()
                if cells:
                    yield Row(reader.line_num, tuple(cells))

    sheet = Sheet(file_name, read_rows, limits.rows, text_file=TextFile(path, "utf-8-sig", ","))
    sheet.siblings.append(sheet)
    return [sheet]
