"""The identification tables, which say whom P1, PS1, G1, GU1 and S1 stand for."""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from formats.forms.headings import blocks
from formats.forms.labels import Page, title_of, words
from formats.tables.sheet import Row
from market.faults import FaultError, quoted

ROWS_SEARCHED = 200

_PLACEHOLDER = re.compile(r"(PS|P|GU|G|S|VCH) ?(\d{1,3})", re.IGNORECASE)
# The Export Nomination heads a generator's column G1, and identifies it as P1.
_ALSO_LISTED_AS = {"G": "P", "PS": "P", "P": "PS", "S": "VCH", "VCH": "S"}


class Named(NamedTuple):
    """The name that a placeholder stands for, and the line that says so."""

    name: str
    line: int


def placeholder(text: str) -> tuple[str, int] | None:
    """The letters and number of a heading such as `PS1`, if it is one."""
    return (match[1].upper(), int(match[2])) if (match := _PLACEHOLDER.fullmatch(text)) else None


class Identification:
    """The names on a form's own sheet and, failing those, on sheets that are not forms."""

    def __init__(self, page: Page) -> None:
        self._sheet = page.sheet
        self._own = list(_entries(page.rows))

    @cached_property
    def _beside(self) -> list[tuple[tuple[str, int], Named]]:
        others = (s for s in self._sheet.siblings if s is not self._sheet and not title_of(s))
        return [entry for s in others for entry in _entries(islice(s.rows(), ROWS_SEARCHED))]

    def resolve(self, heading: str, line: int) -> Named | None:
        """Whom a column is for. A heading that no table lists may be a real id, such as GU1."""
        if (key := placeholder(heading)) is None:
            return Named(heading, line)
        keys = (key, (_ALSO_LISTED_AS.get(key[0], ""), key[1]))
        is_listed = False
        for entries in (self._own, self._beside):
            for wanted in keys:
                listed = [named for entry, named in entries if entry == wanted]
                is_listed = is_listed or bool(listed)
                if filled := [named for named in listed if named.name]:
                    return _only(heading, filled)
        return None if is_listed else Named(heading, line)


def _only(heading: str, filled: list[Named]) -> Named:
    if other := next((named for named in filled if named.name != filled[0].name), None):
        message = (
            f"{heading} is identified as both {quoted(filled[0].name)} and {quoted(other.name)}."
        )
        raise FaultError("repeated", message, other.line)
    return filled[0]


def _entries(rows: Iterable[Row]) -> Iterator[tuple[tuple[str, int], Named]]:
    """Each placeholder and the name beside it. The tables may stand side by side."""
    rows = list(rows)
    headings = {row.line for block in blocks(rows) for row in block.headings}
    for row in rows:
        filled = words(row)
        if row.line in headings or not placeholder(filled[0]):
            continue
        cells = iter(filled if len(filled) == 2 else row.cells)
        for cell in cells:
            if key := placeholder(cell):
                yield key, Named(next(cells, ""), row.line)
