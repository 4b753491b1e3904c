"""What lies in the inbox folders. A scan, not an event, decides what has arrived."""

import os
import stat
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from daemon.ledger.alarms import Alarm
from market.faults import quoted

# How programs that copy, upload, download or edit a file name it until they have finished.
TEMPORARY_STARTS = (".", "~")
TEMPORARY_ENDINGS = (
    *(".filepart", ".part", ".partial", ".tmp", ".temp", ".swp", "~", "._copying_", ".!sync"),
    *(".upload", ".uploading", ".incomplete", ".inprogress", ".in-progress"),
    *(".download", ".downloading", ".crdownload", ".opdownload", ".lftp", ".lftp-pget-status"),
)
DESKTOP_FILES = frozenset({"thumbs.db", "desktop.ini"})
# What a file system, a NAS or a desktop keeps for itself in a shared folder.
SYSTEM_FOLDERS = frozenset(
    {"lost+found", "$recycle.bin", "system volume information"}
    | {"@eadir", "@tmp", "@sharebin", "#recycle", "#snapshot"}  # Synology
    | {"@recycle", "@recently-snapshot", "@transcode"}  # QNAP
    | {"network trash folder", "temporary items"}  # Apple's file sharing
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
        """When its last byte reached us. A sender can set the modification time, but not this."""
        return self.status.st_ctime

    @property
    def identity(self) -> str:
        """Writing to a file, or dropping it again, makes it another delivery."""
        marks = "/".join(map(str, self.marks))
        return f"{self.folder}/{self.path.name}/{marks}".encode(errors="backslashreplace").decode()

    @property
    def marks(self) -> tuple[int, ...]:
        status = self.status
        return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


class Listing(NamedTuple):
    """All that one scan of the inbox found."""

    entries: list[Entry]
    folders: set[str]
    # Files whose removal was cut short.
    claims: list[Path]
    alarms: list[Alarm]


def list_inbox(inbox: Path, known: Mapping[str, Entry] | None = None) -> Listing:
    """Scan the inbox and the folders in it, leaving out uploads that are under way.

    `known` has, by path, entries that the caller will check before it relies on them. Each is
    listed again unexamined, for as long as its name is there.
    """
    listing = Listing([], set(), [], [])
    _list_folder(inbox, "", listing, known or {})
    return listing


def _list_folder(path: Path, folder: str, listing: Listing, known: Mapping[str, Entry]) -> None:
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
        if entry := known.get(item.path):
            listing.entries.append(entry)
            continue
        if item.name.startswith(CLAIM):
            listing.claims.append(Path(item.path))
        if (status := _status_of(item, folder, listing)) is None:
            continue
        if not stat.S_ISDIR(status.st_mode):
            listing.entries.append(Entry(folder, path / item.name, status))
        elif not folder:
            _list_folder(Path(item.path), item.name, listing, known)
        else:
            where = quoted(f"inbox/{folder}/{item.name}")
            message = f"{where} is a folder, and is not read. Move its files up, or zip it."
            listing.alarms.append(Alarm("inbox_subfolder", message))


def _status_of(item: os.DirEntry[str], folder: str, listing: Listing) -> os.stat_result | None:
    """None for whatever is to be left alone."""
    name = item.name.lower()
    if name.startswith(TEMPORARY_STARTS) or name.endswith(TEMPORARY_ENDINGS):
        return None
    try:
        if name in DESKTOP_FILES or (name in SYSTEM_FOLDERS and item.is_dir()):
            return None
        return item.stat(follow_symlinks=False)
    except FileNotFoundError:
        return None
    except OSError as error:
        message = f"{quoted(f'inbox/{folder}/{item.name}')} cannot be read: {error.strerror}."
        listing.alarms.append(Alarm("inbox_unreadable", message))
        return None
