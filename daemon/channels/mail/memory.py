"""What the mailbox remembers, in state/mail/. Each file is replaced whole, so any copy is sound."""

import json
from typing import Any

from daemon.config.site import Site
from daemon.ledger.disk import write_whole

# What a file that cannot be read or written, or that has been damaged, may raise.
UNUSABLE = (AttributeError, KeyError, OSError, TypeError, ValueError)


def unusable(error: Exception) -> str:
    """Word one of those errors for the operator."""
    return f"state/mail cannot be used: {error}"


class Memory:
    """One JSON file in state/mail/."""

    def __init__(self, site: Site, name: str) -> None:
        self._path = site.state / "mail" / f"{name}.json"

    def read(self) -> dict[str, Any]:
        if not self._path.exists():
            return {}
        values: dict[str, Any] = json.loads(self._path.read_bytes())
        return values

    def write(self, **values: object) -> None:
        self._path.parent.mkdir(exist_ok=True)
        write_whole(self._path, json.dumps(values).encode())
