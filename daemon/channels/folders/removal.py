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
    try:
        return entry._replace(status=entry.path.lstat()).identity == entry.identity
    except (FileNotFoundError, NotADirectoryError):
        return False


def remove(entry: Entry) -> None:
    if is_unchanged(entry) and not is_being_written(entry.path):
        name = os.fsdecode(os.fsencode(entry.path.name)[-LONGEST_NAME_BYTES:])
        with suppress(FileNotFoundError):
            finish_removal(entry.path.rename(entry.path.with_name(_prefix(entry.status) + name)))


def finish_removal(claim: Path) -> None:
    """Also run after a crash, which is why a claim's name says which file it was for."""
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
    """Keep a file that was refused unread."""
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
