"""Read a Microsoft compound file ([MS-CFB]), the container of an Outlook mail, within bounds."""

import io
import struct
from typing import Any

from olefile import olefile
from oxmsg.storage import Storage, Stream

from formats.envelopes.parts import TooLargeError

# [MS-CFB] 2.2: the sector size as a power of two, and the number of allocation table sectors.
_SECTORS = struct.Struct("<30xH12xI")


def read_compound_file(content: bytes, most_entries: int) -> Storage:
    """Read the whole tree. Damage raises one of many exceptions, and never shortens a stream."""
    shift, table_sectors = _SECTORS.unpack_from(content)
    # A table sector maps a quarter as many sectors as it has bytes.
    if shift not in (9, 12) or (table_sectors - 2) << (2 * shift - 2) > 2 * len(content):
        raise ValueError("the header claims more than the file holds")
    with _BoundedFile(content, most_entries) as file:
        # Until now a defect was only noted, since many writers bend the rules for the directory.
        file._raise_defects_level = olefile.DEFECT_INCORRECT
        return _storage(file, file.root)


def _storage(file: "_BoundedFile", entry: Any) -> Storage:
    streams = tuple(
        Stream(kid.name, file._open(kid.isectStart, kid.size).read() if kid.size else b"")
        for kid in entry.kids
        if kid.entry_type == olefile.STGTY_STREAM
    )
    storages = (kid for kid in entry.kids if kid.entry_type == olefile.STGTY_STORAGE)
    return Storage(entry.name, streams, tuple(_storage(file, kid) for kid in storages))


class _BoundedFile(olefile.OleFileIO):  # type: ignore[misc]
    """The library believes any size that a file claims, and follows a loop until it has as much."""

    def __init__(self, content: bytes, most_entries: int) -> None:
        # A small stream is read twice: as a part of the mini stream, and then by itself.
        self._bytes_left = 2 * len(content)
        self._entries_left = most_entries
        super().__init__(io.BytesIO(content))

    def _open(self, start: int, size: int | None = None, **how: bool) -> Any:
        if size is None:
            return super()._open(start, **how)
        self._bytes_left -= size
        if self._bytes_left < 0:
            raise ValueError("the streams claim more than the file holds")
        return super()._open(start, size, **how)

    def _load_direntry(self, sid: int) -> Any:
        self._entries_left -= 1
        if self._entries_left < 0:
            raise TooLargeError("The mail has too many parts.")
        return super()._load_direntry(sid)

    def _check_duplicate_stream(self, first_sect: int, minifat: bool = False) -> None:
        """Left out: it takes quadratic time, and `_open` bounds what duplicates can cost."""
