"""Keep a file that kills the process from doing so at every restart.

A mark is left while a file is read. One that survives says only that the process died then,
perhaps of something else. So after two such deaths the file is read by a child process, and it is
set aside only if the child dies too.
"""

import json
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

from daemon.config.config import Config
from daemon.intake.opening import opened
from daemon.ledger.archive import Copy
from daemon.ledger.receipts import Origin
from daemon.site import Site
from daemon.subjects import RULE_SETS

DEATHS_BEFORE_A_TRIAL = 2
DEATHS_THAT_NEED_NO_TRIAL = 10


def _mark(site: Site, copy: Copy) -> Path:
    return site.state / "reading" / copy.sha256


@contextmanager
def marked(site: Site, copy: Copy) -> Iterator[None]:
    mark = _mark(site, copy)
    mark.parent.mkdir(exist_ok=True)
    try:
        with mark.open("ab") as deaths:
            deaths.write(b".")
        yield
    finally:
        mark.unlink(missing_ok=True)


def is_deadly(site: Site, copy: Copy, origin: Origin, config: Config) -> bool:
    mark = _mark(site, copy)
    deaths = mark.stat().st_size if mark.exists() else 0
    if not DEATHS_BEFORE_A_TRIAL <= deaths < DEATHS_THAT_NEED_NO_TRIAL:
        return deaths >= DEATHS_THAT_NEED_NO_TRIAL
    files = {name: str(path) for name, path in config.files.items()}
    case = json.dumps([str(copy.path), origin[:3], files])
    # -P keeps the current folder, which may be anyone's, off the path.
    trial = [sys.executable, "-P", "-m", __name__, case]
    return subprocess.run(trial, capture_output=True, check=False).returncode != 0


def _stand_trial(case: str) -> None:
    path, (channel, folder, name), files = json.loads(case)
    config = Config({name: Path(file) for name, file in files.items()}, RULE_SETS)
    origin = Origin(channel, folder, name, datetime.now(UTC))
    with opened(origin, Copy(Path(path), ""), config, None):
        pass


if __name__ == "__main__":
    _stand_trial(sys.argv[1])
