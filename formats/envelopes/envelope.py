"""Take the files out of a mail or a ZIP file, through any mail and ZIP files within it."""

import re
import tempfile
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Literal, NamedTuple

from formats.envelopes.order import Placing, versions_in_order
from formats.envelopes.parts import Forwarded, Opened, Packed, Part, TooLargeError, Wrapped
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
    distrust: Fault | None = None  # Why that mail's From line is not to be believed.
    warning: Fault | None = None
    placing: Placing = field(default_factory=Placing)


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
    opened = _open(path, "attachment", shape, limits, known_whole=False) if shape else None
    if opened is None:
        return None
    unpacker = _Unpacker(scratch, limits)
    found = unpacker.survey(opened, depth=1)
    kind: Literal["mail", "zip"] = "zip" if shape == "zip" else "mail"
    enclosures = tuple(map(unpacker.enclosure, found))
    return Envelope(kind, opened.sender, enclosures, tuple(unpacker.passed_over))


def _open(
    path: Path, name: str, shape: Shape, limits: Limits, *, known_whole: bool
) -> Opened | None:
    """Each reader is imported only when it is needed."""
    if shape == "zip":
        from formats.envelopes.zips import open_zip

        return open_zip(path, limits)
    if shape == "outlook":
        from formats.envelopes.outlook import open_outlook

        return open_outlook(path, limits)
    if path.stat().st_size > limits.mail_bytes:
        raise TooLargeError(f"The mail is larger than {limits.mail_bytes:,} bytes.")
    if shape == "winmail":
        from formats.envelopes.winmail import open_winmail

        return open_winmail(path.read_bytes(), limits)
    from formats.envelopes.mime import open_mime, signed_parts

    if shape == "signed":
        from formats.envelopes.signed import signed_content

        content = signed_content(path.read_bytes())
        return Opened(None, () if content is None else signed_parts(name, content, limits))
    return open_mime(path.read_bytes(), limits, known_whole=known_whole)


class _Found(NamedTuple):
    """A file that has been surveyed. Its sender and date are those of the outermost mail so far."""

    name: str
    held: Path | Packed | Fault
    warning: Fault | None = None
    sender: str | None = None
    distrust: Fault | None = None
    written_at: datetime | None = None
    placing: Placing = Placing()


@dataclass
class _Unpacker:
    """Surveys every level before it inflates a file, so that a ZIP bomb is refused at once."""

    scratch: Path
    limits: Limits
    passed_over: list[str] = field(default_factory=list)
    files: int = 0
    unpacked_bytes: int = 0

    def survey(self, opened: Opened, depth: int) -> list[_Found]:
        """List the files in an envelope, at all levels, in the order in which to take them."""
        if depth > self.limits.nesting:
            raise TooLargeError(f"Mail and ZIP files are nested over {self.limits.nesting} deep.")
        parts = [(part.name, self._survey_part(part, depth)) for part in opened.parts]
        ordered = versions_in_order(parts, lambda part: part[0][-LONGEST_NAME:])
        found = [file for _, files in ordered for file in files]
        if opened.sender is None:
            return found
        return [
            file._replace(
                sender=opened.sender,
                distrust=opened.distrust,
                written_at=opened.written_at,
                placing=_in_mail(file.placing, opened.written_at),
            )
            for file in _carried_mail_first(found)
        ]

    def enclosure(self, found: _Found) -> Enclosure:
        """Write a file out, if it is still packed."""
        held = found.held
        try:
            held = self._write(held) if isinstance(held, Packed) else held
        except FaultError as error:
            held = error.fault
        path, fault = (None, held) if isinstance(held, Fault) else (held, None)
        return Enclosure(
            found.name, path, fault, found.sender, found.distrust, found.warning, found.placing
        )

    def _survey_part(self, part: Part, depth: int) -> list[_Found]:
        self._count(part)
        name = _base_name(part.name)
        try:
            held = self._opened(name, part.content)
        except FaultError as error:
            held = error.fault
        if isinstance(held, Opened):
            found = self.survey(held, depth + 1)
        else:
            found = [] if held is None else [_Found(name, held)]
        if not found:
            self.passed_over.append(name)
        return [
            file._replace(
                warning=file.warning or part.warning, placing=_in_part(file.placing, part.name)
            )
            for file in found
        ]

    def _count(self, part: Part) -> None:
        self.files += 1
        if self.files > self.limits.attachments:
            raise TooLargeError(f"It holds more than {self.limits.attachments:,} files.")
        if isinstance(part.content, Packed):
            self.unpacked_bytes += part.content.size
        if self.unpacked_bytes > self.limits.unpacked_zip_bytes:
            raise TooLargeError(f"It unpacks to over {self.limits.unpacked_zip_bytes:,} bytes.")

    def _opened(
        self, name: str, content: bytes | Packed | Forwarded | Wrapped | Fault
    ) -> Opened | Path | Packed | Fault | None:
        """What a part proves to be: an envelope, a file, a fault, or None for decoration."""
        if isinstance(content, Fault):
            return content
        if isinstance(content, Forwarded):
            return Opened("", content.parts, content.written_at)
        if isinstance(content, Wrapped):
            return Opened(None, content.parts)
        head = _head(content)
        if is_decoration(name, head):
            return None
        if fault := sealed(name, head):
            return fault
        shape = shape_of(head)
        if shape is None:
            return content if isinstance(content, Packed) else self._write(content)
        self._check_size(content, shape)
        path = self._write(content)
        # A mail in a ZIP file may have been cut short before it was put there.
        return _open(path, name, shape, self.limits, known_whole=isinstance(content, bytes)) or path

    def _check_size(self, content: bytes | Packed, shape: Shape) -> None:
        most = self.limits.zip_bytes if shape == "zip" else self.limits.mail_bytes
        if isinstance(content, Packed) and content.size > most:
            raise TooLargeError(f"It is larger than {most:,} bytes.")

    def _write(self, content: bytes | Packed) -> Path:
        with tempfile.NamedTemporaryFile(dir=self.scratch, delete=False) as file:
            file.writelines([content] if isinstance(content, bytes) else content.chunks(MEBIBYTE))
        return Path(file.name)


def _in_part(placing: Placing, name: str) -> Placing:
    return placing._replace(path=f"{name}/{placing.path}".rstrip("/")[-LONGEST_NAME:])


def _in_mail(placing: Placing, written_at: datetime | None) -> Placing:
    nearest = placing.written_at if placing.mails else written_at
    return Placing(placing.path, placing.mails + 1, nearest)


def _carried_mail_first(found: list[_Found]) -> list[_Found]:
    """A mail is later than any that it carries, so its own files must come last."""
    carried = [file for file in found if file.sender is not None]
    dated = [(file.written_at, file) for file in carried if file.written_at]
    if len(dated) == len(carried):
        carried = [file for _, file in sorted(dated, key=lambda pair: pair[0])]
    return carried + [file for file in found if file.sender is None]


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
