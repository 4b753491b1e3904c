"""Take a file out of the inbox without harming another just dropped under the same name.

Deleting by name could delete the newcomer. So the file is first renamed into a folder of our
own, and deleted only if it proves to be the one that was archived. Otherwise it is put back.
"""

import errno
import os
import stat
from contextlib import suppress
from pathlib import Path

from daemon.intake.listing import CLAIMS, Entry
from daemon.intake.writers import is_being_written


def is_unchanged(entry: Entry) -> bool:
    try:
        return entry._replace(status=entry.path.lstat()).identity == entry.identity
    except FileNotFoundError:
        return False


def remove(entry: Entry) -> None:
    if is_unchanged(entry):
        claim = entry.path.parent / CLAIMS / _mark(entry.status)
        claim.mkdir(parents=True, exist_ok=True)
        with suppress(FileNotFoundError):
            entry.path.rename(claim / entry.path.name)
        finish_removals(entry.path.parent)


def finish_removals(folder: Path) -> None:
    """Also run after a crash, which is why a claim's name says which file it was for."""
    claims = folder / CLAIMS
    if not _is_folder(claims):
        claims.unlink()
        return
    for claim in filter(_is_folder, list(claims.iterdir())):
        for file in list(claim.iterdir()):
            if _mark(file.lstat()) == claim.name and not is_being_written(file):
                file.unlink()
            else:
                _put_back(file, folder)
        claim.rmdir()
    claims.rmdir()


def set_aside(entry: Entry, folder: Path) -> None:
    """Keep a file that was refused unread. Across file systems it stays where it is."""
    if is_unchanged(entry):
        folder.mkdir(exist_ok=True)
        try:
            entry.path.rename(folder / f"{entry.status.st_ctime_ns}-{entry.status.st_ino}")
        except OSError as error:
            if error.errno != errno.EXDEV:
                raise


def _mark(status: os.stat_result) -> str:
    return f"{status.st_ino}-{status.st_size}-{status.st_mtime_ns}"


def _is_folder(path: Path) -> bool:
    return stat.S_ISDIR(path.lstat().st_mode)


def _put_back(file: Path, folder: Path) -> None:
    target, copies = folder / file.name, 1
    while os.path.lexists(target):
        copies += 1
        target = folder / f"{file.stem} ({copies}){file.suffix}"
    file.rename(target)
