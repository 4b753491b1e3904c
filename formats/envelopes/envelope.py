"""Take the files out of a mail or a ZIP file, through any mail and ZIP files within it."""

import re
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from formats.envelopes.parts import Forwarded, Opened, Packed, Part, TooLargeError
from formats.envelopes.signatures import HEAD_BYTES, Shape, is_decoration, sealed, shape_of
from formats.limits import MEBIBYTE, Limits
from market.faults import Fault, FaultError

LONGEST_NAME = 255


@dataclass(frozen=True)
class Enclosure:
    """One file from an envelope: either its bytes are at `path`, or `fault` says why not."""

    name: str  # Its own base name, as text only: never to be used as a path.
    path: Path | None
    fault: Fault | None = None
    sender: str | None = None  # As for an `Envelope`, of the outermost mail around this file.


@dataclass(frozen=True)
class Envelope:
    """An opened mail or ZIP file: its files in the order to take them, and what was left out."""

    kind: Literal["mail", "zip"]
    sender: str | None  # The one From address in lower case, else ""; None for a ZIP file.
    enclosures: tuple[Enclosure, ...]
    passed_over: tuple[str, ...]


def unpack(path: Path, scratch: Path, limits: Limits) -> Envelope | None:
    """Open a mail or ZIP file, and write its files into `scratch`, which the caller clears.

    Returns None for any other file. Raises `FaultError` if the whole is unreadable or past a limit.
    """
    with path.open("rb") as stream:
        shape = shape_of(stream.read(HEAD_BYTES))
    opened = _open(path, shape, limits, known_whole=False) if shape else None
    if opened is None:
        return None
    unpacker = _Unpacker(scratch, limits)
    unpacker.survey(opened.parts, opened.sender, depth=1)
    kind: Literal["mail", "zip"] = "zip" if shape == "zip" else "mail"
    return Envelope(kind, opened.sender, unpacker.enclosures(), tuple(unpacker.passed_over))


def _open(path: Path, shape: Shape, limits: Limits, *, known_whole: bool) -> Opened | None:
    """Each reader is imported only when it is needed."""
    if shape == "zip":
        from formats.envelopes.zips import open_zip

        return open_zip(path, limits)
    if shape == "outlook":
        from formats.envelopes.outlook import open_outlook

        return open_outlook(path, limits)
    from formats.envelopes.mime import open_mime

    if path.stat().st_size > limits.mail_bytes:
        raise TooLargeError(f"The mail is larger than {limits.mail_bytes:,} bytes.")
    return open_mime(path.read_bytes(), limits, known_whole=known_whole)


@dataclass
class _Unpacker:
    """Surveys every level before it inflates a file, so that a ZIP bomb is refused at once."""

    scratch: Path
    limits: Limits
    found: list[tuple[str, Path | Packed | Fault, str | None]] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    files: int = 0
    unpacked_bytes: int = 0

    def survey(self, parts: Iterable[Part], sender: str | None, depth: int) -> None:
        if depth > self.limits.nesting:
            raise TooLargeError(f"Mail and ZIP files are nested over {self.limits.nesting} deep.")
        for part in parts:
            self._count(part)
            name = _base_name(part.name)
            if isinstance(part.content, Fault):
                self.found.append((name, part.content, sender))
            elif isinstance(part.content, Forwarded):
                self._survey_within(name, Opened(sender, part.content.parts), sender, depth)
            else:
                self._survey_file(name, part.content, sender, depth)

    def enclosures(self) -> tuple[Enclosure, ...]:
        return tuple(self._enclosure(*each) for each in self.found)

    def _count(self, part: Part) -> None:
        self.files += 1
        if self.files > self.limits.attachments:
            raise TooLargeError(f"It holds more than {self.limits.attachments:,} files.")
        if isinstance(part.content, Packed):
            self.unpacked_bytes += part.content.size
        if self.unpacked_bytes > self.limits.unpacked_zip_bytes:
            raise TooLargeError(f"It unpacks to over {self.limits.unpacked_zip_bytes:,} bytes.")

    def _survey_file(
        self, name: str, content: bytes | Packed, sender: str | None, depth: int
    ) -> None:
        head = _head(content)
        if is_decoration(name, head):
            self.passed_over.append(name)
            return
        shape = shape_of(head)
        try:
            if fault := sealed(name, head):
                raise FaultError(*fault)
            if shape is None and isinstance(content, Packed):
                self.found.append((name, content, sender))
                return
            self._check_size(content, shape)
            path = self._write(content)
            # A mail in a ZIP file may have been cut short before it was put there.
            whole = isinstance(content, bytes)
            opened = _open(path, shape, self.limits, known_whole=whole) if shape else None
        except FaultError as error:
            self.found.append((name, error.fault, sender))
            return
        if opened is None:
            self.found.append((name, path, sender))
        else:
            self._survey_within(name, opened, sender, depth)

    def _survey_within(self, name: str, opened: Opened, sender: str | None, depth: int) -> None:
        before = len(self.found)
        self.survey(opened.parts, opened.sender if sender is None else sender, depth + 1)
        if len(self.found) == before:
            self.passed_over.append(name)

    def _check_size(self, content: bytes | Packed, shape: Shape | None) -> None:
        most = self.limits.zip_bytes if shape == "zip" else self.limits.mail_bytes
        if isinstance(content, Packed) and content.size > most:
            raise TooLargeError(f"It is larger than {most:,} bytes.")

    def _enclosure(self, name: str, held: Path | Packed | Fault, sender: str | None) -> Enclosure:
        if isinstance(held, Fault):
            return Enclosure(name, None, held, sender)
        try:
            path = held if isinstance(held, Path) else self._write(held)
        except FaultError as error:
            return Enclosure(name, None, error.fault, sender)
        return Enclosure(name, path, None, sender)

    def _write(self, content: bytes | Packed) -> Path:
        with tempfile.NamedTemporaryFile(dir=self.scratch, delete=False) as file:
            file.writelines([content] if isinstance(content, bytes) else content.chunks(MEBIBYTE))
        return Path(file.name)


def _head(content: bytes | Packed) -> bytes:
    if isinstance(content, bytes):
        return content[:HEAD_BYTES]
    # Damage is reported when the whole file is inflated.
    with suppress(FaultError):
        return next(content.chunks(HEAD_BYTES), b"")
    return b""


def _base_name(name: str) -> str:
    base = re.split(r"[/\\]", name)[-1].strip()[:LONGEST_NAME]
    printable = "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in base)
    return printable if printable.strip(".") else "attachment"
