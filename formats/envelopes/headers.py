"""The headers of a mail, or of one part of it."""

import re
from datetime import UTC, datetime
from email.errors import MessageError
from email.headerregistry import HeaderRegistry
from email.message import Message
from email.parser import HeaderParser
from email.utils import getaddresses, parsedate_to_datetime

from formats.envelopes.parts import TooLargeError

MOST_HEADER_BYTES = 256 * 1024
# The standard library takes quadratic time over the parameters of one header.
LONGEST_STRUCTURED_HEADER = 4096
MOST_PARAMETERS = 50
MOST_BYTES_OF_RESULTS = 16 * 1024

_BLANK_LINE = re.compile(rb"(?:\A|\n)\r?\n")
_ADDRESS = re.compile(r"[\w.!#$%&'*+/=?^`{|}~-]+@[\w.-]+", re.ASCII)
_NAME_AND_ADDRESS = re.compile(r'((?:[^<>"()]|\([^<>"()]*\))*)<([^<>]*)>;?')
# The standard library stops at a line that is no field, such as the banner that Exchange writes.
_NO_FIELD = re.compile(r"^(?![!-9;-~]+:|[ \t\r\n]).+\n?(?:[ \t].*\n?)*", re.MULTILINE)


def split_headers(entity: memoryview) -> tuple[Message, memoryview]:
    """Split a mail or a part into its parsed headers, and its body's bytes as they stand."""
    blank = _BLANK_LINE.search(entity[:MOST_HEADER_BYTES])
    if blank is None and len(entity) > MOST_HEADER_BYTES:
        raise TooLargeError(f"The mail has more than {MOST_HEADER_BYTES:,} bytes of headers.")
    end = blank.end() if blank else len(entity)
    try:
        text = str(entity[:end], "utf-8")
    except UnicodeDecodeError:
        text = str(entity[:end], "cp1252", "replace")
    headers = HeaderParser().parsestr(_NO_FIELD.sub("", text))
    for name in ("From", "Content-Type", "Content-Disposition"):
        value = headers.get(name, "")
        if len(value) > LONGEST_STRUCTURED_HEADER or value.count(";") > MOST_PARAMETERS:
            raise TooLargeError(f"The mail has a {name} header that is too long.")
    if sum(map(len, headers.get_all("Authentication-Results", []))) > MOST_BYTES_OF_RESULTS:
        raise TooLargeError("The mail has Authentication-Results headers that are too long.")
    return headers, entity[end:]


def sender_of(headers: Message) -> str:
    """Find a mail's From address, in lower case. Returns "" if there is none or more than one."""
    lines = headers.get_all("From", [])
    return sole_address(lines[0]) if len(lines) == 1 else ""


def sole_address(line: str) -> str:
    """Find the address in a From line. Returns "" unless there is plainly just one."""
    line = unfolded(line)
    # Versions of Python differ on a comment that is left open.
    unquoted = re.sub(r'"[^"]*"', "", line)
    if unquoted.count("(") != unquoted.count(")"):
        return ""
    # Some programs leave a name unquoted, though it has a comma or repeats the address.
    plain = _NAME_AND_ADDRESS.fullmatch(line)
    if plain and "@" not in plain[1].lower().replace(plain[2].lower(), ""):
        found = [plain[2].strip()]
    else:
        try:
            found = [address for _, address in getaddresses([line])]
        except RecursionError:
            return ""
    return found[0].lower() if len(found) == 1 and _ADDRESS.fullmatch(found[0]) else ""


def file_name_of(headers: Message) -> str:
    """Decode a part's file name, whether it is by RFC 2231 or, as Outlook writes it, RFC 2047."""
    name = ""
    try:
        name = unfolded(headers.get_filename(""))
        return str(HeaderRegistry()("Subject", name)) if "=?" in name else name
    except (MessageError, LookupError, TypeError, ValueError):
        return name or "attachment"


def written_at(headers: Message) -> datetime | None:
    """Read a mail's Date line, if it has a sound one."""
    try:
        moment = parsedate_to_datetime(headers.get("Date", ""))
    except (OverflowError, ValueError):
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def keyword_of(headers: Message, name: str) -> str:
    """Read the first word of a header in lower case, without its parameters or comment."""
    return headers.get(name, "").partition(";")[0].partition("(")[0].strip().lower()


def unfolded(value: str) -> str:
    """Join a header's value into one line."""
    return value.replace("\r", "").replace("\n", "").strip()
