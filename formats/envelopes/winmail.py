"""The attachments in winmail.dat, in which Outlook wraps Rich Text mail ([MS-OXTNEF])."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field

from formats.envelopes.mime import outlook_attachment
from formats.envelopes.parts import Forwarded, Opened, Part, TooLargeError
from formats.envelopes.signatures import TNEF, WINMAIL
from formats.limits import Limits

_ATTACHMENT_LEVEL = 2
# Attributes. The first of these starts each attachment.
_RENDERING, _TITLE, _DATA, _PROPERTIES = 0x9002, 0x8010, 0x800F, 0x9005
# Properties.
_CONTENT, _MIME_TYPE, _FIRST_NAMED = 0x3701, 0x370E, 0x8000
# Long file name, short file name, display name.
_NAMES = (0x3707, 0x3704, 0x3001)
# Types of property. The sizes include padding.
_OBJECT, _TEXT, _UNICODE, _BINARY, _SEVERAL = 0x0D, 0x1E, 0x1F, 0x102, 0x1000
_SIZES = {1: 4, 2: 4, 3: 4, 4: 4, 5: 8, 6: 8, 7: 8, 0x0A: 4, 0x0B: 4, 0x14: 8, 0x40: 8, 0x48: 16}
# IID_IMessage, which starts an object that is a mail.
_A_MAIL = bytes.fromhex("0703020000000000c000000000000046")
_FIELDS_PER_ATTACHMENT = 300
_FIELDS_OF_A_MAIL = 5_000


def open_winmail(content: bytes, limits: Limits) -> Opened:
    """Open winmail.dat. Attachments before any damage are kept."""
    budget = _Budget(_FIELDS_OF_A_MAIL + _FIELDS_PER_ATTACHMENT * limits.attachments)
    return Opened(None, _parts(_Reader(memoryview(content), budget), limits))


@dataclass
class _Budget:
    fields_left: int


@dataclass
class _Reader:
    """Reads fields in turn. Raises `ValueError` at the end, so that no file comes out short."""

    left: memoryview
    budget: _Budget

    def take(self, size: int) -> memoryview:
        self.budget.fields_left -= 1
        if self.budget.fields_left < 0:
            raise TooLargeError("The mail has too many parts.")
        if size > len(self.left):
            raise ValueError("cut short")
        taken, self.left = self.left[:size], self.left[size:]
        return taken

    def numbers(self, layout: str) -> tuple[int, ...]:
        return struct.unpack(layout, self.take(struct.calcsize(layout)))

    def counted(self) -> memoryview:
        (size,) = self.numbers("<I")
        return self.take(size + -size % 4)[:size]


@dataclass
class _Attachment:
    attributes: dict[int, memoryview] = field(default_factory=dict)
    is_damaged: bool = False


def _parts(reader: _Reader, limits: Limits) -> Iterator[Part]:
    attachments: list[_Attachment] = []
    try:
        _gather(reader, attachments)
    except ValueError:
        attachments = attachments or [_Attachment()]
        attachments[-1].is_damaged = True
    for attachment in attachments:
        yield _part(attachment, reader.budget, limits)


def _gather(reader: _Reader, attachments: list[_Attachment]) -> None:
    if reader.take(len(TNEF) + 2)[: len(TNEF)] != TNEF:
        raise ValueError("no signature")
    # Some gateways add a line ending.
    while bytes(reader.left[:8]).strip(b"\r\n\0") or len(reader.left) > 8:
        level, name, _, size = reader.numbers("<BHHI")
        if level == _ATTACHMENT_LEVEL and (name == _RENDERING or not attachments):
            attachments.append(_Attachment())
        value, (checksum,) = reader.take(size), reader.numbers("<H")
        if level == _ATTACHMENT_LEVEL:
            attachments[-1].attributes[name] = value
            attachments[-1].is_damaged |= sum(value) % 0x10000 != checksum
        elif level != 1:
            raise ValueError("no such level")


def _part(attachment: _Attachment, budget: _Budget, limits: Limits) -> Part:
    attributes = attachment.attributes
    title = _text(_TEXT, attributes.get(_TITLE, memoryview(b"")))
    try:
        listed = attributes.get(_PROPERTIES)
        properties = dict(_properties(_Reader(listed, budget))) if listed else {}
    except ValueError:
        properties, attachment.is_damaged = {}, True
    long_name, *others = (_text(*properties[key]) if key in properties else "" for key in _NAMES)
    name = next(filter(None, (long_name, title, *others)), "")
    if attachment.is_damaged:
        return Part(name or "winmail.dat", WINMAIL)
    kind, content = properties.get(_CONTENT, (_BINARY, attributes.get(_DATA)))
    if kind == _OBJECT and content and content[: len(_A_MAIL)] == _A_MAIL:
        return Part(name, Forwarded(_parts(_Reader(content[len(_A_MAIL) :], budget), limits)))
    file = None if content is None or kind == _OBJECT else bytes(content)
    mime_type = _text(*properties[_MIME_TYPE]) if _MIME_TYPE in properties else ""
    return outlook_attachment(name, file, mime_type, limits)


def _properties(reader: _Reader) -> Iterator[tuple[int, tuple[int, memoryview]]]:
    """[MS-OXTNEF] 2.1.3.4: the id of each property, with its type and value."""
    for _ in range(*reader.numbers("<I")):
        stated, key = reader.numbers("<HH")
        if key >= _FIRST_NAMED:
            (named_by_text,) = reader.numbers("<16xI")
            reader.counted() if named_by_text else reader.take(4)
        kind = stated & ~_SEVERAL
        varies = kind in (_OBJECT, _TEXT, _UNICODE, _BINARY)
        if not varies and kind not in _SIZES:
            raise ValueError("no such type")
        (count,) = reader.numbers("<I") if varies or stated & _SEVERAL else (1,)
        for _ in range(count):
            yield key, (kind, reader.counted() if varies else reader.take(_SIZES[kind]))


def _text(kind: int, value: memoryview) -> str:
    return str(value, "utf-16-le" if kind == _UNICODE else "cp1252", "replace").rstrip("\0")
