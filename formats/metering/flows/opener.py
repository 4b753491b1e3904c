"""Tell the industry's formats by their first bytes, and open one as a sheet."""

import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

from formats.limits import Limits
from formats.metering.flows.lines import HEADINGS
from formats.metering.layouts import Layout
from formats.tables.sheet import Row, Sheet, checked_row

FIRST_BYTES = 4096
# By the module that reads it.
_OPENINGS = {
    "d0036": re.compile(rb"ZHV\|"),
    "df2": re.compile(rb"#F2[\s,]*(#|$)", re.IGNORECASE),
    "mm343": re.compile(rb"(?=<).*?<(\w+:)?(ieXMLDocument|MPRNLevelInfo|MIM343)", re.DOTALL),
}


def flow_of(first_bytes: bytes) -> str | None:
    """Which of the formats a file is in, if any."""
    start = first_bytes.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return next((name for name, opening in _OPENINGS.items() if opening.match(start)), None)


def open_flow(path: Path, file_name: str, layout: Layout, limits: Limits) -> Sheet | None:
    """The file as a sheet, or None if it is in none of the formats. Its rows raise its faults."""
    with path.open("rb") as stream:
        name = flow_of(stream.read(FIRST_BYTES))
    if name is None:
        return None
    flow = import_module(f"{__package__}.{name}")

    def read_rows(most_rows: int) -> Iterator[Row]:
        yield Row(0, HEADINGS)
        for line, *cells in flow.readings(path, layout, most_rows):
            if row := checked_row(line, cells, limits):
                yield row

    return Sheet(file_name, read_rows, limits.metering_rows, understood=flow.understood(layout))
