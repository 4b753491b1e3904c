"""Ways to harm a daemon from within its own process. The product has no hooks for tests."""

import errno
import os
import signal
import sqlite3
import sys
import time
from functools import partial
from itertools import count
from pathlib import Path

from daemon.engine.catalogue import DUTIES, KINDS
from daemon.engine.intake import commit
from daemon.engine.wakers import FolderEvents


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def panic():
    raise BaseException("as a native library does")


def fail():
    raise ZeroDivisionError


def fail_as_a_library_does():
    raise OSError(errno.EINVAL, "Invalid argument")


def fill_the_disk():
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def at_change(number, harm):
    """Before the nth rename, link, removal or commit."""
    counter = count(1)

    def change():
        if next(counter) == number:
            harm()

    def connect(*arguments, real=sqlite3.connect, **options):
        return real(*arguments, factory=Connection, **options)

    class Connection(sqlite3.Connection):
        def commit(self):
            change()
            super().commit()

    def audit(event, arguments):
        if event in ("os.rename", "os.link") or (
            event == "os.remove" and os.path.lexists(arguments[0])
        ):
            change()

    sys.addaudithook(audit)
    # The page cache outlives a process, so a kill cannot tell a sync from none.
    os.fsync = lambda _: None
    sqlite3.connect = connect


def wrap(owner, name, before, set_attribute=object.__setattr__):
    real = getattr(owner, name)

    def wrapped(*arguments, **options):
        before(*arguments)
        return real(*arguments, **options)

    set_attribute(owner, name, wrapped)


def in_ians(stage, harm):
    """While NGEN's IANS is in the `read` or `admit` stage."""
    (kind,) = (kind for kind in KINDS if kind.name == "ians")

    def before(first, _):
        if "NGEN" in (first.file_name if stage == "read" else first.party):
            harm()

    wrap(kind, stage, before)


def in_allocation(day, harm):
    wrap(DUTIES["allocation"], "run", lambda _, scope: scope == day and harm())


def before_publishing(harm):
    """When a file has been staged, and is about to be renamed into an outbox."""
    sys.addaudithook(
        lambda event, arguments: event == "os.rename" and "/outbox/" in str(arguments[1]) and harm()
    )


def outlive_parent(noted):
    """Note this process's id, kill the one that started it, and stay."""
    Path(noted).write_text(str(os.getpid()))
    os.kill(os.getppid(), signal.SIGKILL)
    time.sleep(60)


def in_children_too(folder, source):
    """Run Python source now, and in every interpreter that the daemon starts."""
    source = f"from {__name__} import *\n{source}"
    (folder / "sitecustomize.py").write_text(source)
    os.environ["PYTHONPATH"] = f"{folder}{os.pathsep}{Path(__file__).parents[1]}"
    exec(source, {})


def while_reading(gate):
    """Make `gate` when NGEN's IANS is first read, and wait until the test removes it."""
    first = count()
    in_ians("read", lambda: next(first) or _wait_at(gate))


def while_removing(gate):
    """The same, in the instant between the last look at a file and its leaving the inbox."""
    first = count()

    def wait(event, arguments):
        if event == "os.rename" and "/inbox/" in str(arguments[0]) and not next(first):
            _wait_at(gate)

    sys.addaudithook(wait)


def while_starting(gate):
    first = count()
    wrap(sqlite3, "connect", lambda *_: next(first) or _wait_at(gate), setattr)


def _wait_at(gate):
    gate.touch()
    while gate.exists():
        time.sleep(0.01)


def without_folder_events():
    """As on a network share, where a watch can be set but hears nothing of other machines."""
    FolderEvents.on_any_event = lambda *_: None


def clock_from(file):
    """The machine's clock shows the seconds since 1970 that `file` holds."""
    time.time = lambda: float(file.read_text())


def denied(name):
    """Root may read anything, so the refusal that others would get is raised by hand."""

    def refuse(event, arguments):
        if event == "open" and str(arguments[0]).endswith(name):
            status = Path(arguments[0]).stat()
            if not status.st_mode & 0o400:
                raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))

    sys.addaudithook(refuse)


def with_constant(module, name, value):
    """Shorten a wait that has no setting."""
    assert hasattr(sys.modules[module], name)
    setattr(sys.modules[module], name, value)


def killed_at(number):
    return partial(at_change, number, die)


def slow_answers(seconds):
    """Each file takes this much longer to be committed."""
    wrap(commit, "store", lambda *_: time.sleep(seconds), setattr)
