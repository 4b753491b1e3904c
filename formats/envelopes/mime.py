"""The attachments of an Internet mail (.eml).

The standard library reads the headers, but the body is cut at its boundaries here. Its parser
builds every part before a limit can be checked, holds an object for each line, and decodes
what it can of a damaged attachment.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from email.message import Message
from itertools import islice

from formats.envelopes.encodings import decoded, uuencoded_files
from formats.envelopes.headers import file_name_of, sender_of, split_headers, written_at
from formats.envelopes.parts import Opened, Part, TooLargeError, Wrapped
from formats.envelopes.provenance import distrust_of
from formats.envelopes.signatures import ENCRYPTED_MAIL, PREFACE, is_decoration, would_show_a_cut
from formats.limits import Limits
from market.faults import Fault, FaultError

DEEPEST_MULTIPART = 20
HEADER_BYTES_PER_PART = 256

_BODY_TYPES = {"text/plain", "text/html", "text/enriched", "text/x-amp-html", "text/watch-html"}
_UNNAMED = {
    "message/rfc822": "forwarded.eml",
    "application/ms-tnef": "winmail.dat",
    "application/pkcs7-mime": "smime.p7m",
    "application/pkcs7-signature": "smime.p7s",
}
_NEXT_IN_MBOX = re.compile(rb"\nFrom \S+ +\w{3} \w{3} +\d+ \d\d:\d\d")
_STARTS_AS_MIME = re.compile(
    rb"(?i)(?:[!-9;-~]+:.*\n(?:[ \t].*\n)*+){0,100}?content-type:\s*[\w-]+/"
)

CUT_SHORT = Fault(
    "truncated",
    "The mail is cut short here, so this attachment is incomplete and any after it are missing. "
    "Send or save the mail again.",
)
_LACKS_ITS_END = Fault(
    "truncated",
    "The mail lacks its closing line. This file has a check of its own, so it was read. "
    "If the mail had attachments after it, send those again.",
)
_NOT_A_FILE = Fault(
    "not_attached", "This is a link or an embedded object. Attach a copy of the file itself."
)


def open_mime(content: bytes, limits: Limits, *, known_whole: bool) -> Opened:
    """Open an Internet mail. `known_whole` says that its carrier shows none of it to be missing."""
    preface = PREFACE.match(content)
    assert preface is not None
    if preface["mbox"] and _NEXT_IN_MBOX.search(content):
        raise FaultError("several_mails", "The file is a whole mailbox. Save each mail by itself.")
    headers, body = split_headers(memoryview(content)[preface.end() :])
    if not body and not known_whole and not content.endswith((b"\n\n", b"\n\r\n")):
        raise FaultError("truncated", "The mail is cut short in its headers. Save it again.")
    whole = known_whole or content.endswith(b"\n")
    parts = _Walk(limits).parts(headers, body, whole, depth=0)
    return Opened(sender_of(headers), parts, written_at(headers), distrust_of(headers))


def signed_parts(name: str, content: bytes, limits: Limits) -> Iterator[Part]:
    """List what was signed: the body of a mail with its attachments, or else one file."""
    if _STARTS_AS_MIME.match(content):
        yield from _Walk(limits).parts(*split_headers(memoryview(content)), whole=True, depth=0)
    else:
        yield Part(re.sub(r"(?i)\.p7m$", "", name), content)


def texts_of(content: bytes, limits: Limits, most_bytes: int) -> Iterator[str]:
    """Give the start of a mail as it stands, and then each text part that is encoded in it."""
    content = content[:most_bytes]
    yield content.decode(errors="replace")
    with suppress(FaultError):
        headers, body = split_headers(memoryview(content))
        sections = islice(_sections(body, _boundary_of(headers)), limits.attachments)
        for inner, encoded in [(headers, body), *(split_headers(each) for each, _ in sections)]:
            is_text = inner.get_content_maintype() in ("text", "message")
            if is_text and isinstance(text := _decoded(inner, encoded), bytes) and text != encoded:
                yield text.decode(errors="replace")


def outlook_attachment(name: str, content: bytes | None, mime_type: str, limits: Limits) -> Part:
    """Make a part of an attachment as Outlook stores it. A link or an object has no content."""
    if content is None:
        # In a Rich Text mail a logo is an embedded object too.
        return Part(name, b"" if is_decoration(name, b"") else _NOT_A_FILE)
    # [MS-OXOSMIME]: a clear-signed mail is kept whole, as the only attachment.
    if mime_type.startswith("multipart/signed"):
        return Part(name, Wrapped(signed_parts(name, content, limits)))
    return Part(name, content)


@dataclass
class _Walk:
    limits: Limits
    sections: int = 0
    header_bytes: int = 0

    def parts(self, headers: Message, body: memoryview, whole: bool, depth: int) -> Iterator[Part]:
        content_type = headers.get_content_type().replace("/x-pkcs7", "/pkcs7")
        name = file_name_of(headers)
        if content_type == "multipart/encrypted":
            yield Part(name or "encrypted mail", ENCRYPTED_MAIL)
        elif content_type.startswith("multipart/"):
            yield from self._multipart(headers, body, depth)
        elif name or content_type not in _BODY_TYPES or _is_attached(headers):
            yield _attachment(
                name or _UNNAMED.get(content_type, "attachment"), headers, body, whole
            )
        elif content_type == "text/plain" and isinstance(text := _decoded(headers, body), bytes):
            yield from (Part(*file) for file in uuencoded_files(text))

    def _multipart(self, headers: Message, body: memoryview, depth: int) -> Iterator[Part]:
        if depth >= DEEPEST_MULTIPART:
            raise TooLargeError(f"The mail's parts are nested more than {depth} deep.")
        for section, whole in _sections(body, _boundary_of(headers)):
            inner_headers, inner_body = split_headers(section)
            self._count(len(section) - len(inner_body))
            if headers.get_content_subtype() == "digest":
                inner_headers.set_default_type("message/rfc822")
            last = None
            for last in self.parts(inner_headers, inner_body, whole, depth + 1):
                yield last
            if not whole and not (last and (last.content is CUT_SHORT or last.warning)):
                yield Part("rest of the mail", CUT_SHORT)

    def _count(self, header_bytes: int) -> None:
        """Parts that are no attachments take time too, so they have a generous limit."""
        most = 2 * self.limits.attachments + 100
        self.sections += 1
        self.header_bytes += header_bytes
        if self.sections > most or self.header_bytes > most * HEADER_BYTES_PER_PART:
            raise TooLargeError("The mail has too many parts.")


def _attachment(name: str, headers: Message, body: memoryview, whole: bool) -> Part:
    content = _decoded(headers, body)
    if whole:
        return Part(name, content)
    if isinstance(content, bytes) and would_show_a_cut(content):
        return Part(name, content, _LACKS_ITS_END)
    return Part(name, CUT_SHORT)


def _is_attached(headers: Message) -> bool:
    return headers.get_content_disposition() == "attachment"


def _boundary_of(headers: Message) -> bytes:
    try:
        return headers.get_boundary("").encode()
    except (TypeError, ValueError):
        return b""


def _sections(body: memoryview, boundary: bytes) -> Iterator[tuple[memoryview, bool]]:
    """RFC 2046 5.1.1: each body part, and whether a boundary shows that it is whole."""
    # The search is fast only if the pattern starts with literal text, so it then looks back.
    mark = b"--" + re.escape(boundary)
    delimiter = re.compile(rb"%b(?<![^\n]%b)(?:(--)[ \t\r]*(?:\n|\Z)|[ \t\r]*\n)" % (mark, mark))
    start = None
    for found in delimiter.finditer(body) if boundary else ():
        if start is not None:
            before = body[start : found.start()]
            yield before[: -2 if bytes(before[-2:]) == b"\r\n" else -1], True
        if found[1]:
            return
        start = found.end()
    yield body[len(body) if start is None else start :], False


def _decoded(headers: Message, body: memoryview) -> bytes | Fault:
    return decoded(headers.get("Content-Transfer-Encoding", ""), body)
