"""A JSON list of objects as a sheet: names are the headings, and items are counted as lines.

The list may be the whole file, or the `data` of a response from Elexon's Insights service.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from formats.limits import MEBIBYTE, Limits
from formats.tables.sheet import Row, Sheet, checked_row, too_many_rows
from market.faults import FaultError

# A named value, in a file that comes near the limit of size, is never shorter on average.
LEAST_BYTES_A_VALUE = 16

_OPENING = re.compile(r'\s*(\{\s*"|\[\s*[{\]])')


def is_json(path: Path) -> bool:
    """Whether a file starts as a JSON object, or a list of them, does."""
    with path.open("rb") as stream:
        head = stream.read(256)
    return _OPENING.match(head.decode(json.detect_encoding(head), "replace")) is not None


def open_json(path: Path, file_name: str, limits: Limits) -> Sheet:
    """A JSON file as a sheet. Raises `FaultError` if it is damaged or past a limit."""
    if path.stat().st_size > limits.table_bytes:
        most = limits.table_bytes // MEBIBYTE
        raise FaultError("too_large", f"A JSON file may have at most {most} MiB. Split it.")
    _measure(content := path.read_bytes(), limits)
    items = list(_items(_parse(content)))
    if not items:
        raise FaultError("empty", "The JSON has no items.")
    names = list(dict.fromkeys(name for item in items for name in item))

    def read_rows(most_rows: int) -> Iterator[Row]:
        if len(items) > most_rows:
            raise too_many_rows(most_rows)
        for line, item in enumerate([dict(zip(names, names, strict=True)), *items]):
            if row := checked_row(line, [_text(item.get(name)) for name in names], limits):
                yield row

    return Sheet(file_name, read_rows, limits.rows)


def _measure(content: bytes, limits: Limits) -> None:
    """Parsed, a short value takes many times its own size, so values are counted first."""
    # Twice over, to leave room for the responses that hold the items.
    if content.count(b"{") + content.count(b"[") > 2 * limits.rows:
        raise too_many_rows(limits.rows)
    if content.count(b",") > (most := limits.table_bytes // LEAST_BYTES_A_VALUE):
        raise FaultError("too_large", f"A JSON file may have at most {most:,} values. Split it.")


def _parse(content: bytes) -> Any:
    try:
        # Numbers stay as written, so that none passes through a float.
        return json.loads(content, parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        message = f"The JSON is damaged or cut short at column {error.colno}. Fetch it again."
        raise FaultError("damaged", message, error.lineno) from None
    except (UnicodeDecodeError, RecursionError):
        raise FaultError("damaged", "The JSON cannot be read. Fetch it again.") from None


def _items(document: Any) -> Iterator[dict[str, Any]]:
    """The items of a list, of a response, or of a list of responses."""
    for part in document if isinstance(document, list) else [document]:
        listed = part.get("data", [part]) if isinstance(part, dict) else None
        if not isinstance(listed, list) or not all(isinstance(item, dict) for item in listed):
            raise FaultError("unrecognised", "The JSON is not a list of objects.")
        yield from listed


def _text(value: object) -> str:
    if isinstance(value, str):
        # JSON can spell half of a surrogate pair, which nothing could later write.
        return value.strip().encode(errors="replace").decode()
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else "(nested)"
