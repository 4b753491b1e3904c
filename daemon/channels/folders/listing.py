"""What lies in the inbox folders. A scan, not an event, decides what has arrived."""

import os
import re
import stat
from pathlib import Path
from typing import NamedTuple

from daemon.ledger.alarms import Alarm
from market.faults import quoted

TEMPORARY_NAME = re.compile(
    r"^[.~]|(\.(filepart|part|partial|tmp|temp|crdownload|swp)|~)$|^(thumbs\.db|desktop\.ini)$",
    re.IGNORECASE,
)
# How a file is named for an instant on its way out of the inbox: see `removal.py`.
CLAIM = ".tieline-"


class Entry(NamedTuple):
    """One file in the inbox, as it was when it was listed."""

    # Within the inbox; empty for the inbox itself.
    folder: str
    path: Path
    status: os.stat_result

    @property
    def changed(self) -> float:
        """When its last byte reached us. A sender can set the first time, but not the second."""
        return max(self.status.st_mtime, self.status.st_ctime)

    @property
    def identity(self) -> str:
        """Writing to a file, or dropping it again, makes it another delivery."""
        status = self.status
        numbers = (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
        return f"{self.folder}/{self.path.name}/{'/'.join(map(str, numbers))}".encode(
            errors="backslashreplace"
        ).decode()


class Listing(NamedTuple):
    """All that one scan of the inbox found."""

    entries: list[Entry]
    folders: set[str]
    # Files whose removal was cut short.
    claims: list[Path]
    alarms: list[Alarm]


def list_inbox(inbox: Path) -> Listing:
    """Scan the inbox and the folders in it, leaving out uploads that are under way."""
    listing = Listing([], set(), [], [])
    _list_folder(inbox, "", listing)
    return listing


def _list_folder(path: Path, folder: str, listing: Listing) -> None:
    try:
        found = list(os.scandir(path))
    except FileNotFoundError:
        return
    except OSError as error:
        message = f"{quoted(f'inbox/{folder}')} cannot be read: {error.strerror}."
        listing.alarms.append(Alarm("inbox_unreadable", message))
        return
    listing.folders.add(folder)
    for item in found:
        if item.name.startswith(CLAIM):
            listing.claims.append(Path(item.path))
        if TEMPORARY_NAME.search(item.name) or item.name == "lost+found":
            continue
        try:
            status = item.stat(follow_symlinks=False)
        except FileNotFoundError:
            continue
        except OSError as error:
            message = f"{quoted(f'inbox/{folder}/{item.name}')} cannot be read: {error.strerror}."
            listing.alarms.append(Alarm("inbox_unreadable", message))
            continue
        if not stat.S_ISDIR(status.st_mode):
            listing.entries.append(Entry(folder, Path(item.path), status))
        elif not folder:
            _list_folder(Path(item.path), item.name, listing)
        else:
            where = quoted(f"inbox/{folder}/{item.name}")
            message = f"{where} is a folder, and is not read. Move its files up, or zip it."
            listing.alarms.append(Alarm("inbox_subfolder", message))
