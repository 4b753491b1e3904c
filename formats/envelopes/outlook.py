"""The attachments of a mail saved by Outlook (.msg), as [MS-OXMSG] lays them out."""

import mmap
import struct
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from oxmsg.attachment import Attachment
from oxmsg.storage import Storage

from formats.envelopes.compound import read_compound_file
from formats.envelopes.headers import sender_of, sole_address, split_headers
from formats.envelopes.mime import outlook_attachment
from formats.envelopes.parts import Forwarded, Opened, Part, TooLargeError
from formats.envelopes.provenance import distrust_of
from formats.limits import MEBIBYTE, Limits
from market.faults import Fault, FaultError

_PROPERTIES = "__properties_version1.0"
# The two types of text property. Only ASCII matters in the older one, whatever its code page.
_ENCODINGS = {0x001F: "utf-16-le", 0x001E: "cp1252"}
_ATTACHMENT_COUNT = struct.Struct("<20xI")
_EMBEDDED_MAIL = "__substg1.0_3701000D"
_TRANSPORT_HEADERS = 0x007D
# The type and id of the time of sending, which counts tenths of a microsecond.
_SUBMIT_TIME = 0x0039_0040
_EPOCH = datetime(1601, 1, 1, tzinfo=UTC)
# On whose behalf it was sent (the From line), then who sent it; SMTP, then any kind of address.
_SENDER_ADDRESSES = (0x5D02, 0x0065, 0x5D01, 0x0C1F)
# Long file name, short file name, display name.
_NAMES = (0x3707, 0x3704, 0x3001)
_ENTRIES_PER_ATTACHMENT = 15
_ENTRIES_OF_A_MAIL = 2_000

_DAMAGED = Fault("damaged", "The Outlook mail is damaged or cut short. Save it again.")


def open_outlook(path: Path, limits: Limits) -> Opened | None:
    """Open an Outlook mail. Returns None for another compound file, such as an old workbook."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as mapped:
        if mapped.find(_PROPERTIES.encode("utf-16-le"), 0, limits.mail_bytes + MEBIBYTE) < 0:
            return None
        if len(mapped) > limits.mail_bytes:
            raise TooLargeError(f"The mail is larger than {limits.mail_bytes:,} bytes.")
        content = mapped[:]
    try:
        most_entries = _ENTRIES_OF_A_MAIL + _ENTRIES_PER_ATTACHMENT * limits.attachments
        mail = read_compound_file(content, most_entries)
        if not _is_mail(mail):
            return None
        headers, _ = split_headers(memoryview(_text(mail, _TRANSPORT_HEADERS).encode()))
        sender = sender_of(headers) if "From" in headers else _sender(mail)
        return Opened(sender, _parts(mail, limits), _written_at(mail), distrust_of(headers))
    except FaultError:
        raise
    except Exception as error:  # The libraries raise whatever damaged bytes lead them to.
        raise FaultError(*_DAMAGED) from error


def _is_mail(storage: Storage) -> bool:
    return any(stream.name == _PROPERTIES for stream in storage.streams)


def _sender(mail: Storage) -> str:
    addresses = (sole_address(_text(mail, key)) for key in _SENDER_ADDRESSES)
    return next(filter(None, addresses), "")


def _written_at(mail: Storage) -> datetime | None:
    """Each property takes sixteen bytes, after a header whose length varies."""
    listed = mail.properties_stream_bytes
    for tag, ticks in struct.iter_unpack("<I4xQ", listed[len(listed) % 16 :]):
        if tag == _SUBMIT_TIME:
            with suppress(OverflowError):
                return _EPOCH + timedelta(microseconds=ticks // 10)
    return None


def _text(storage: Storage, key: int) -> str:
    """The library's own reader fails a whole mail for one unknown code page or stray byte."""
    for kind, encoding in _ENCODINGS.items():
        with suppress(KeyError):
            return storage.property_stream_bytes(key, kind).decode(encoding, "replace").rstrip("\0")
    return ""


def _parts(mail: Storage, limits: Limits) -> Iterator[Part]:
    attachments = sorted(mail.iter_attachment_storages(), key=lambda storage: storage.name)
    for storage in attachments:
        try:
            yield _part(storage, limits)
        except Exception:  # As above.
            yield Part("attachment", _DAMAGED)
    try:
        (stated,) = _ATTACHMENT_COUNT.unpack_from(mail.properties_stream_bytes)
    except (KeyError, struct.error):
        stated = None
    if stated is None or stated > len(attachments):
        yield Part("rest of the mail", _DAMAGED)


def _part(storage: Storage, limits: Limits) -> Part:
    attachment = Attachment(storage)
    name = next(filter(None, (_text(storage, key) for key in _NAMES)), "attachment")
    for inner in storage.storages:
        if inner.name == _EMBEDDED_MAIL and _is_mail(inner):
            return Part(name, Forwarded(_parts(inner, limits), _written_at(inner)))
    return outlook_attachment(name, attachment.file_bytes, attachment.mime_type or "", limits)
