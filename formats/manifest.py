"""A manifest: the numbered list by which a collector knows that it has all of a party's files."""

import json
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from market.calendar.periods import local

KIND = "MANIFEST"


class Listed(NamedTuple):
    """What a manifest says of one file. `formats/schemas.py` gives each field's meaning."""

    name: str
    sha256: str
    kind: str
    day: str | None
    scope: str
    version: int
    rows: int | None
    total: str | None
    supersedes: str | None


def manifest_name(party: str, sequence: int) -> str:
    """A manifest's name. A party's sort in the order of their numbers."""
    return f"{KIND}_{sequence:08}_{party}.json"


def manifest_bytes(
    party: str, sequence: int, at: datetime, files: Iterable[Listed], *, backlog: bool
) -> bytes:
    """A manifest as its JSON file, with a line for each file that it lists."""
    head = {
        "party": party,
        "sequence": sequence,
        "issued_at": local(at).isoformat(),
        "backlog": backlog,
    }
    lines = ",\n ".join(json.dumps(each._asdict()) for each in files)
    return f'{json.dumps(head)[:-1]}, "files": [\n {lines}\n]}}\n'.encode()
