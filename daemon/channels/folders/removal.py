"""Take a file out of the inbox without harming another just dropped under the same name.

Deleting by name could delete the newcomer. So the file is first claimed, by a rename to a hidden
name, and deleted only if it proves to be the one that was archived. Otherwise it is put back.
The claim stays in the sender's own folder: a subfolder could be swapped for a link to another's.
"""

import errno
import os
import stat
from contextlib import suppress
from pathlib import Path

from daemon.channels.folders.listing import CLAIM, Entry
from daemon.channels.folders.writers import is_being_written

# With the claim's prefix, this is within the 255 bytes that a name may have.
LONGEST_NAME_BYTES = 180


def is_unchanged(entry: Entry) -> bool:
    """Tell whether a file is still as it was when it was listed."""
    try:
        return entry._replace(status=entry.path.lstat()).identity == entry.identity
    except (FileNotFoundError, NotADirectoryError):
        return False


def remove(entry: Entry) -> None:
    """Delete a file that has been taken in, unless it has changed or has a writer."""
    if is_unchanged(entry) and not is_being_written(entry.path):
        name = os.fsdecode(os.fsencode(entry.path.name)[-LONGEST_NAME_BYTES:])
        with suppress(FileNotFoundError):
            finish_removal(entry.path.rename(entry.path.with_name(_prefix(entry.status) + name)))


def finish_removal(claim: Path) -> None:
    """Delete a claimed file, or put it back if it is not the one that the claim's name describes.

    This is also run after a crash.
    """
    if claim.name.startswith(_prefix(claim.lstat())) and not is_being_written(claim):
        claim.unlink()
        return
    name = Path(claim.name.partition("+")[2] or "unnamed")
    target, copies = claim.parent / name, 1
    while os.path.lexists(target):
        copies += 1
        target = claim.with_name(f"{name.stem} ({copies}){name.suffix}")
    claim.rename(target)


def set_aside(entry: Entry, folder: Path) -> None:
    """Move a file that was refused unread into `folder`."""
    if not is_unchanged(entry):
        return
    folder.mkdir(exist_ok=True)
    try:
        entry.path.rename(folder / f"{entry.status.st_ctime_ns}-{entry.status.st_ino}")
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        if stat.S_ISREG(entry.status.st_mode):
            cause = "It is too large to copy to state/, which is on another file system. Delete it"
            raise OSError(errno.EXDEV, cause) from error
        entry.path.unlink()  # A link or a special file has no bytes to keep.


def _prefix(status: os.stat_result) -> str:
    return f"{CLAIM}{status.st_ino}-{status.st_size}-{status.st_mtime_ns}+"
