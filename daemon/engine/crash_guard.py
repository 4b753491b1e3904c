"""Keep work that kills the process from doing so at every restart.

A mark is left while the work is in hand. One that survives says only that the process died then,
perhaps of something else. So after two such deaths the work is tried in a child process, and it
is given up only if the child dies too.
"""

import errno
import json
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from urllib.parse import quote

from daemon.config.config import Config
from daemon.config.site import Site
from daemon.engine.books import Books
from daemon.engine.catalogue import RULE_SETS

DEATHS_BEFORE_A_TRIAL = 2
DEATHS_THAT_NEED_NO_TRIAL = 10
_UNDECIDED = (os.EX_TEMPFAIL, -signal.SIGTERM, -signal.SIGINT)
# A trial's input ends when the daemon does, and then the trial must not go on alone.
_WATCH = f"""import os, threading
threading.Thread(target=lambda: os.read(0, 1) or os._exit({os.EX_TEMPFAIL}), daemon=True).start()
"""


def mark_of(site: Site, work: str) -> Path:
    """The file that marks a piece of work as in hand."""
    return site.state / "in-hand" / quote(work, safe="")


@contextmanager
def in_hand(mark: Path) -> Iterator[None]:
    """Mark work as in hand until the block ends. The mark's size counts the deaths."""
    mark.parent.mkdir(exist_ok=True)
    try:
        with mark.open("ab") as counted:
            counted.write(b".")
        yield
    finally:
        mark.unlink(missing_ok=True)


def deaths(mark: Path) -> int:
    """How many times the process has died with this work in hand."""
    return mark.stat().st_size if mark.exists() else 0


def proves_deadly(count: int, module: str, site: Site, config: Config, *case: object) -> bool:
    """Whether work must be given up. `module`, run as a program, must call `stand_trial`."""
    if not DEATHS_BEFORE_A_TRIAL <= count < DEATHS_THAT_NEED_NO_TRIAL:
        return count >= DEATHS_THAT_NEED_NO_TRIAL
    files = {name: str(path) for name, path in config.files.items()}
    # -P keeps the current folder, which may be anyone's, off the path.
    program = f"{_WATCH}import runpy, tieline; runpy.run_module({module!r}, run_name='__main__')"
    trial = [sys.executable, "-P", "-c", program, json.dumps([str(site.root), files, *case])]
    scratch = os.environ | {"TMPDIR": str(site.scratch)}
    with Popen(trial, stdin=PIPE, stdout=DEVNULL, stderr=DEVNULL, env=scratch) as child:
        status = child.wait()
    if status in _UNDECIDED:
        raise InterruptedError(errno.EINTR, "Its trial in a child process was cut short")
    # An exception, which gives 1, is one that the daemon survives.
    return status not in (0, 1)


def stand_trial(work: Callable[..., object]) -> None:
    """Do suspect work in the child process that `proves_deadly` started."""
    root, files, *case = json.loads(sys.argv[1])
    try:
        config = Config({name: Path(file) for name, file in files.items()}, RULE_SETS)
        work(Books.for_reading(Site(Path(root))), config, *case)
    except OSError:
        sys.exit(os.EX_TEMPFAIL)
