"""What the mailbox remembers, in state/mail/. Each file is replaced whole, so any copy is sound."""

import json
from typing import Any

from daemon.disk import sync
from daemon.site import Site


class Memory:
    def __init__(self, site: Site, name: str) -> None:
        self._path = site.state / "mail" / f"{name}.json"

    def read(self) -> dict[str, Any]:
        if not self._path.exists():
            return {}
        values: dict[str, Any] = json.loads(self._path.read_bytes())
        return values

    def write(self, **values: object) -> None:
        self._path.parent.mkdir(exist_ok=True)
        draft = self._path.with_suffix(".draft")
        draft.write_text(json.dumps(values))
        sync(draft)
        draft.replace(self._path)
        sync(self._path.parent)
