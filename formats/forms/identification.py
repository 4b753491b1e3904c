"""The identification tables, which say whom P1, PS1, G1, GU1 and S1 stand for."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from formats.forms.labels import Page, title_of, words
from formats.tables.sheet import Row
from market.faults import FaultError, quoted

_PLACEHOLDER = re.compile(r"(PS|P|GU|G|S|VCH) ?(\d{1,3})", re.IGNORECASE)
# The Export Nomination heads a generator's column G1, and identifies it as P1.
_ALSO_LISTED_AS = {"G": "P", "PS": "P", "P": "PS", "S": "VCH", "VCH": "S"}


class Named(NamedTuple):
    name: str
    line: int


def placeholder(text: str) -> tuple[str, int] | None:
    return (match[1].upper(), int(match[2])) if (match := _PLACEHOLDER.fullmatch(text)) else None


class Identification:
    """The names on a form's own sheet and, failing those, on sheets that are not forms."""

    def __init__(self, page: Page) -> None:
        others = (s for s in page.sheet.siblings if s is not page.sheet and title_of(s) is None)
        self._own = list(_entries(page.rows))
        self._beside = [entry for sheet in others for entry in _entries(sheet.head)]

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
    """Tables may stand side by side. A row of headings has no name beside its placeholders."""
    is_listing = False
    for row in rows:
        filled = words(row)
        is_listing = is_listing or any(re.match(r"(?i)name$|[\d. ]*identif", c) for c in filled)
        if not placeholder(filled[0]) or (not is_listing and row.cell(0) != filled[0]):
            continue
        places = iter(range(len(row.cells)))
        for place in places:
            if key := placeholder(row.cell(place)):
                name = row.cell(place + 1) or (filled[1] if len(filled) == 2 else "")
                if not (row.cell(place + 1) or not placeholder(name)):
                    name = ""
                yield key, Named(name, row.line)
                next(places, None)
