"""The acknowledgement that every file gets."""

import json
import re
from collections.abc import Iterable, Mapping

from market.faults import Fault

LONGEST_NAME_PART = 80


def acknowledgement_name(receipt: int, file: str, extension: str = "json") -> str:
    """An acknowledgement's name, which takes only harmless characters from the sender's."""
    harmless = re.sub(r"[^A-Za-z0-9_-]+", "_", file)[:LONGEST_NAME_PART]
    return f"ACK_{receipt}_{harmless}.{extension}"


def described(faults: Iterable[Fault]) -> list[dict[str, object]]:
    """Faults as an acknowledgement lists them."""
    return [fault._asdict() for fault in faults]


def acknowledgement_bytes(fields: Mapping[str, object]) -> bytes:
    """An acknowledgement's fields as its JSON file."""
    return (json.dumps(fields, indent=2, ensure_ascii=False) + "\n").encode(errors="replace")
