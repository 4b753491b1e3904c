"""The members of a ZIP file."""

import os
import re
import stat
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import IO, cast
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from formats.envelopes.order import NameOrder, name_order
from formats.envelopes.parts import Opened, Packed, Part, TooLargeError
from formats.limits import MEBIBYTE, Limits
from market.faults import Fault, FaultError

DIRECTORY_BYTES_PER_FILE = 1024
LONGEST_PATH = 400

_ENCRYPTED_FLAG = 1
_OFFICE_MARKS = ({"[Content_Types].xml"}, {"META-INF/manifest.xml"}, {"mimetype", "content.xml"})
_DAMAGE = (BadZipFile, EOFError, NotImplementedError, OverflowError, ValueError)
_DAMAGE_WITHIN = (*_DAMAGE, struct.error, zlib.error)


def open_zip(path: Path, limits: Limits) -> Opened | None:
    """Open a ZIP file. Returns None for an Office or OpenDocument file."""
    if path.stat().st_size > limits.zip_bytes:
        raise TooLargeError(f"The ZIP file is larger than {limits.zip_bytes:,} bytes.")
    longest_read = max(limits.attachments * DIRECTORY_BYTES_PER_FILE, MEBIBYTE)
    try:
        archive = ZipFile(cast(IO[bytes], _Source(path, longest_read)))
    except _DAMAGE_WITHIN as error:
        raise FaultError(
            "damaged", "The ZIP file is damaged, cut short or split. Make it again, in one piece."
        ) from error
    if any(map(set(archive.namelist()).issuperset, _OFFICE_MARKS)):
        return None
    members = [each for each in archive.infolist() if not each.filename.endswith(("/", "\\"))]
    # Programs list a folder in any order. By name, version 001 of a file comes before 002.
    members.sort(key=_by_name)
    return Opened(None, (Part(member.filename, _content(archive, member)) for member in members))


def _by_name(member: ZipInfo) -> tuple[list[NameOrder], str]:
    *folders, name = re.split(r"[/\\]", member.filename[-LONGEST_PATH:].casefold())
    # A folder's name has no extension to leave out.
    return [*(name_order(f"{each}.") for each in folders), name_order(name)], member.filename


def _content(archive: ZipFile, member: ZipInfo) -> Packed | Fault:
    if member.flag_bits & _ENCRYPTED_FLAG:
        return Fault("encrypted", "The ZIP file has a password. Make it again without one.")
    if stat.S_ISLNK(member.external_attr >> 16):
        return Fault("not_attached", "This is a link. Put the file itself in the ZIP file.")
    # Only with these two does the library stop inflating at the size that the directory states.
    if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        return Fault(
            "compression",
            "The file is compressed by an unusual method. Make the ZIP file again with Deflate.",
        )
    return Packed(member.file_size, partial(_chunks, archive, member))


def _chunks(archive: ZipFile, member: ZipInfo, size: int) -> Iterator[bytes]:
    try:
        with archive.open(member) as stream:
            while chunk := stream.read(size):
                yield chunk
    except _DAMAGE_WITHIN as error:
        raise FaultError(
            "damaged", "The file is damaged in the ZIP. Make the ZIP again."
        ) from error


class _Source:
    """A file for `ZipFile` that refuses to hand over a huge directory, which is read in one go.

    It is open only during a read, since thousands of nested ZIP files may be waiting at once.
    """

    def __init__(self, path: Path, longest_read: int) -> None:
        self._path = path
        self._size = path.stat().st_size
        self._longest_read = longest_read
        self._position = 0

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = max(offset + (0, self._position, self._size)[whence], 0)
        return self._position

    def read(self, size: int = -1) -> bytes:
        left = self._size - self._position
        size = left if size < 0 else min(size, left)
        if size <= 0:
            return b""
        if size > self._longest_read:
            raise TooLargeError("The ZIP file lists too many files.")
        with self._path.open("rb") as stream:
            stream.seek(self._position)
            self._position += size
            return stream.read(size)
