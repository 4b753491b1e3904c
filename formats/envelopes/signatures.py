"""Tell from its first bytes whether a file may be an envelope, or is mere decoration."""

import re
from typing import Literal

from market.faults import Fault

HEAD_BYTES = 32 * 1024

Shape = Literal["mime", "outlook", "signed", "winmail", "zip"]

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_ZIP = (b"PK\x03\x04", b"PK\x05\x06", b"PK\x07\x08PK\x03\x04")
TNEF = b"\x78\x9f\x3e\x22"
# RFC 5652: a ContentInfo whose type is signed-data.
_CMS = re.compile(
    rb"\x30(?:\x80|\x81.|\x82..|\x83...|\x84....|[\0-\x7f])"
    rb"\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x07\x02",
    re.DOTALL,
)
_FIRST_ZIP_NAME = 30
_OFFICE_MEMBERS = (b"[Content_Types].xml", b"mimetypeapplication/", b"_rels/", b"docProps/", b"xl/")

# Before the headers may come a byte-order mark, blank lines, and a line from mbox or Exchange.
PREFACE = re.compile(
    rb"(?:\xef\xbb\xbf)?[\r\n]*(?:(?P<mbox>From .*\n)|Microsoft Mail Internet Headers .*\n)?"
)
_HEADERS = re.compile(rb"(?:[!-9;-~]+:[^\n]*\n(?:[ \t][^\n]*\n)*){2,}")
# People type "From:" and "Date:" above a table, but only a mail program writes these.
_BY_MAIL_PROGRAM = re.compile(
    rb"^(?:mime-version:\s*1\.0|content-type:\s*[\w-]+/|(?:message-id|return-path):\s*<"
    rb"|received:\s*\(?(?:from|by|qmail)\s.*\w\.\w|(?:dkim-signature|arc-seal):)",
    re.IGNORECASE | re.MULTILINE,
)

_PICTURE_OR_CARD = re.compile(
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF....WEBP|BM....\0\0\0\0|II\*\0|MM\0\*|\0\x05\x16\x07"
    rb"|BEGIN:VCARD|BEGIN:VCALENDAR|-----BEGIN PGP (?:SIGNATURE|PUBLIC KEY)",
    re.DOTALL,
)
_DECORATION_NAME = re.compile(
    r"\._.*|~\$.*|\.DS_Store|Thumbs\.db|desktop\.ini|ATT\d+\.html?|oledata\.mso|Picture \([\w ]+\)"
    r"|.*\.(?:p7s|svg|emz|wmz|emf|wmf|ico)",
    re.IGNORECASE,
)
# Exchange gives this name to the text that follows an attachment, and to a nameless attachment.
_REST_OF_BODY = re.compile(r"ATT\d+\.txt", re.IGNORECASE)
_DATA = re.compile(rb"[,;\t]\"?\d|\A\W{0,3}(?:ZHV\||#F2|<\?xml)|\|\d+\||MPRN=")

# The start and the end of each kind of file whose reader would notice a cut: a ZIP file or a
# workbook, an IANS with its checksum, a D0036 flow with its count of records, and XML.
_SHOWS_A_CUT = (
    (rb"PK\x03\x04", rb"PK\x05\x06.{18}"),
    (rb'\W{0,4}H"?[,;\t]"?IANS', rb"\n\Z"),
    (rb"\W{0,3}ZHV\|", rb"\nZPT\|[^\n]*\n?\Z"),
    (rb"\W{0,3}<\?xml", rb">\s*\Z"),
)
_TAIL_BYTES = 1024

WINMAIL = Fault(
    "winmail",
    "Outlook wrapped this mail's attachments in winmail.dat, which is damaged or cut short. "
    "Send it again as HTML or Plain Text (in Outlook, under Format Text).",
)
ENCRYPTED_MAIL = Fault(
    "encrypted",
    "The mail is encrypted. Send it again without encryption. It may still be signed.",
)


def shape_of(head: bytes) -> Shape | None:
    """Choose the reader to try. Office documents share their containers, so it may decline."""
    if head.startswith(_COMPOUND_FILE):
        return "outlook"
    if head.startswith(_ZIP):
        return None if head.startswith(_OFFICE_MEMBERS, _FIRST_ZIP_NAME) else "zip"
    if head.startswith(TNEF):
        return "winmail"
    if _CMS.match(head):
        return "signed"
    headers = _HEADERS.match(PREFACE.sub(b"", head, count=1))
    return "mime" if headers and _BY_MAIL_PROGRAM.search(headers[0]) else None


def is_decoration(name: str, head: bytes) -> bool:
    """Tell whether a file is a logo, a signature, or something that a desktop leaves about."""
    if _REST_OF_BODY.fullmatch(name):
        return not (_DATA.search(head) or head.startswith(_ZIP) or shape_of(head))
    return bool(_PICTURE_OR_CARD.match(head) or _DECORATION_NAME.fullmatch(name))


def sealed(name: str, head: bytes) -> Fault | None:
    """Find the fault of an attachment that hides the real ones, if this is one."""
    if shape_of(head):
        return None
    if name.lower() == "winmail.dat":
        return WINMAIL
    return ENCRYPTED_MAIL if name.lower().endswith((".p7m", ".rpmsg")) else None


def would_show_a_cut(content: bytes) -> bool:
    """Tell whether a file ends as a whole one does, and would fail its own checks if cut."""
    return any(
        re.match(start, content) and re.search(end, content[-_TAIL_BYTES:], re.DOTALL)
        for start, end in _SHOWS_A_CUT
    )
