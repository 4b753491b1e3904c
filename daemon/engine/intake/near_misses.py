"""Say which column stands between a table and a kind of file that it nearly is."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from daemon.core.kinds import Kind
from formats.tables.cells import heading_key
from formats.tables.sheet import Row, Sheet
from market.faults import Fault


class _Miss(NamedTuple):
    line: int
    kind: str
    present: int
    missing: list[str]


def near_miss(sheet: Sheet, kinds: Iterable[Kind[Any]]) -> Fault | None:
    """The fault of a table that lacks a column or two of some kind, if it does.

    It names every kind that comes equally near, since a guess could send its sender astray.
    """
    columns = {kind.name: kind.columns for kind in kinds}
    misses = [miss for row in sheet.head for miss in _misses(row, columns)]
    if not misses:
        return None
    most = max(miss.present for miss in misses)
    nearest = {miss.kind: miss for miss in misses if miss.present == most}
    needs = (
        f"If this is meant as {kind}, it has no column headed {' or '.join(miss.missing)}."
        for kind, miss in nearest.items()
    )
    return Fault("unrecognised", " ".join(needs), min(miss.line for miss in nearest.values()))


def _misses(row: Row, columns: dict[str, tuple[str, ...]]) -> Iterator[_Miss]:
    headings = {*map(heading_key, row.cells)}
    for kind, required in columns.items():
        missing = [name for name in required if heading_key(name) not in headings]
        if 0 < len(missing) < (present := len(required) - len(missing)):
            yield _Miss(row.line, kind, present, missing)
