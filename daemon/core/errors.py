"""Tell a fault of the surroundings, which passes, from one of a file or a duty, which does not."""

import errno
import os
import re
import sqlite3

from daemon.config.site import TielineError
from daemon.ledger.alarms import Alarm

# What libraries raise for bad bytes, such as an offset before the start of a ZIP file.
_CAUSED_BY_CONTENT = (None, errno.EINVAL, errno.EOVERFLOW, errno.ENAMETOOLONG)
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# Polars gives the system's error only as text.
_NO_ROOM_AS_TEXT = re.compile(rf"\(os error ({'|'.join(map(str, _NO_ROOM))})\)")


class RefusedError(TielineError):
    """A file or a decision that is refused. Each argument is one reason. The exit status is 1."""

    def __str__(self) -> str:
        return "\n".join(self.args)


def raise_unless_a_crash(error: BaseException) -> None:
    """Raise again an error that is the surroundings' fault, and not that of the work in hand.

    It is for a handler of `BaseException`, since a panic in a native library is no `Exception`.
    """
    if isinstance(error, KeyboardInterrupt | SystemExit | sqlite3.OperationalError):
        raise error
    if isinstance(error, OSError) and error.errno not in _CAUSED_BY_CONTENT:
        raise error
    if found := _NO_ROOM_AS_TEXT.search(str(error)):
        raise OSError(int(found[1]), os.strerror(int(found[1]))) from error


def may_pass(error: BaseException) -> bool:
    """Whether it is a full disk or a locked ledger, which waiting may cure."""
    if isinstance(error, sqlite3.Error):
        return error.sqlite_errorname.startswith(("SQLITE_FULL", "SQLITE_IOERR", "SQLITE_BUSY"))
    return isinstance(error, OSError) and error.errno in _NO_ROOM


def paused(error: BaseException) -> Alarm:
    """The alarm that says why all work has paused."""
    return Alarm("paused", f"Work has paused, and will resume by itself ({cause_of(error)}).")


def cause_of(error: BaseException) -> str:
    """An error's cause in a few words."""
    if isinstance(error, sqlite3.Error):
        return f"ledger: {error}"
    return (isinstance(error, OSError) and error.strerror) or repr(error)


def in_words(error: Exception) -> str:
    """What went wrong with a site or its surroundings, for a user."""
    if isinstance(error, sqlite3.Error):
        damaged = getattr(error, "sqlite_errorname", "").startswith(
            ("SQLITE_CORRUPT", "SQLITE_NOTADB")
        )
        return f"The ledger cannot be used: {error}" + ". Run `tieline restore BACKUP`." * damaged
    if isinstance(error, OSError) and error.filename and not error.filename2:
        return f"{error.filename}: {error.strerror}."
    return str(error)
