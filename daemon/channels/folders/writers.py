"""Whether some process has a file open for writing, however long it has stalled."""

import fcntl
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from daemon.core.mounts import file_system_of

# Never through a link, and never waiting on a pipe that has taken the file's place.
SAFE_READ = os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK
NETWORK_FILE_SYSTEMS = ("nfs", "cifs", "smb", "fuse", "9p")


Inodes = set[tuple[int, int]]


def visibly_written() -> Inodes:
    """Find the device and inode of each file that a process in our sight has open for writing."""
    found = set()
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            for link in (process / "fd").iterdir():
                with suppress(OSError):
                    # The link's own mode says how the file was opened.
                    if link.lstat().st_mode & 0o200:
                        found.add(_inode(link.stat()))
    return found


def is_being_written(path: Path, written: Callable[[], Inodes] = visibly_written) -> bool:
    """Tell whether a file is open for writing.

    Only Linux can tell, and only of writers on this machine. Elsewhere the waits must do.
    """
    if sys.platform != "linux":
        return False
    try:
        descriptor = os.open(path, SAFE_READ)
    except OSError:
        return False
    try:
        # A read lease is refused while there is a writer. One who comes in the instant that we
        # hold it has us signalled, so choose a signal that is ignored by default.
        fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGURG)
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except BlockingIOError:
        # A network share refuses every lease that its server has not delegated.
        status = os.fstat(descriptor)
        return (
            not file_system_of(status).startswith(NETWORK_FILE_SYSTEMS)
            or _inode(status) in written()
        )
    except OSError:
        # Leases are for a file's owner, or a process with CAP_LEASE.
        return _inode(os.fstat(descriptor)) in written()
    finally:
        os.close(descriptor)
    return False


def _inode(file: os.stat_result) -> tuple[int, int]:
    return file.st_dev, file.st_ino
