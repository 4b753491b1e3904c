"""Tell a fault of the surroundings, which passes, from one of a file or a duty, which does not."""

import errno
import os
import re
import sqlite3

# What libraries raise for bad bytes, such as an offset before the start of a ZIP file.
_CAUSED_BY_CONTENT = (None, errno.EINVAL, errno.EOVERFLOW, errno.ENAMETOOLONG)
# Polars gives the system's error only as text.
_NO_ROOM = re.compile(rf"\(os error ({errno.ENOSPC}|{errno.EDQUOT}|{errno.EFBIG})\)")


def raise_unless_a_crash(error: BaseException) -> None:
    """For a handler of `BaseException`, since a panic in a native library is no `Exception`."""
    if isinstance(error, KeyboardInterrupt | SystemExit | sqlite3.OperationalError):
        raise error
    if isinstance(error, OSError) and error.errno not in _CAUSED_BY_CONTENT:
        raise error
    if found := _NO_ROOM.search(str(error)):
        raise OSError(int(found[1]), os.strerror(int(found[1]))) from error


def cause_of(error: BaseException) -> str:
    if isinstance(error, sqlite3.Error):
        return f"ledger: {error}"
    return (isinstance(error, OSError) and error.strerror) or repr(error)
