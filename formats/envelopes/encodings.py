"""Undo the encoding of an attachment. Any slip that leaves its bytes in no doubt is forgiven."""

import binascii
import re
from collections.abc import Iterator

from market.faults import Fault, quoted

# Each is decoded by itself, so there is a limit, which no mail of ordinary lines comes near.
MOST_PIECES = 2_000_000

BAD_ENCODING = Fault("damaged", "The attachment's encoding is damaged. Send it again.")

# Scripts write a character set here too, and mean that nothing was done to the bytes.
_UNENCODED = re.compile(r"([78]bits?|binary|none|plain|text|(us)?ascii|utf8|iso8859\d+)?")
_UUENCODED = re.compile(r"x?uue(ncode)?")
# RFC 2045 6.7(3): spaces that end a quoted-printable line were added on the way.
_LINE_PADDING = re.compile(rb"(?<![ \t])[ \t]++(?=\r?\n)")
_BASE64_PIECE = re.compile(rb"([^=]+)(=*)")
# A full line starts with M. Only the last is shorter, and the closing lines follow it.
_UU_BEGIN = re.compile(
    rb"^begin [0-7]{3,4} ([^\r\n]{1,255})\r?\n"
    rb"(?=M[ -`]{60}|(?:[ -`]{0,62}\r?\n){1,2}end\b)",
    re.MULTILINE,
)
_UU_END = re.compile(rb"\nend[ \t\r]*(?:\n|\Z)")


def decoded(encoding: str, body: memoryview) -> bytes | Fault:
    """Decode a body by the value of its Content-Transfer-Encoding header."""
    stated = re.split(r"[(;,]", encoding)[0].strip().lower()
    name = re.sub(r"[^a-z0-9]", "", stated)
    if _UNENCODED.fullmatch(name):
        return bytes(body)
    if name == "quotedprintable":
        return binascii.a2b_qp(_LINE_PADDING.sub(b"", body))
    if name == "base64":
        return _from_base64(bytes(body).translate(None, b" \t\r\n"))
    if _UUENCODED.fullmatch(name):
        return next((content for _, content in uuencoded_files(bytes(body))), BAD_ENCODING)
    message = f"The attachment is encoded as {quoted(stated)}. Send it as MIME with base64."
    return Fault("damaged", message)


def uuencoded_files(text: bytes) -> Iterator[tuple[str, bytes | Fault]]:
    """Find the name and bytes of each file that `uuencode` has written into a text."""
    position = 0
    while begin := _UU_BEGIN.search(text, position):
        name, end = begin[1].decode(errors="replace"), _UU_END.search(text, begin.end())
        if end is None:
            yield name, BAD_ENCODING
            return
        yield name, _from_uuencode(text[begin.end() : end.start()])
        position = end.end()


def _from_uuencode(text: bytes) -> bytes | Fault:
    if text.count(b"\n") > MOST_PIECES:
        return BAD_ENCODING
    try:
        # An empty line would be read as 32 zeros.
        return b"".join(binascii.a2b_uu(line) for line in text.splitlines() if line)
    except binascii.Error:
        return BAD_ENCODING


def _from_base64(text: bytes) -> bytes | Fault:
    """Some scripts pad each line, and some pad nothing. Python would stop at the first padding."""
    if text.count(b"=") > 2 * MOST_PIECES:
        return BAD_ENCODING
    pieces = []
    for piece in _BASE64_PIECE.finditer(text):
        padded = piece[1] + b"=" * (-len(piece[1]) % 4)
        try:
            pieces.append(binascii.a2b_base64(padded, strict_mode=True))
        except binascii.Error:
            return BAD_ENCODING
        # An encoder leaves its spare bits at 0, so any others show that characters were lost.
        last = binascii.b2a_base64(binascii.a2b_base64(padded[-4:]), newline=False)
        if piece[0] != padded and last != padded[-4:]:
            return BAD_ENCODING
    return b"".join(pieces)
