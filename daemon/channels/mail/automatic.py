"""Tell mail that no one is waiting on, so that two programs never answer each other for ever."""

from email.message import Message

from formats.envelopes.headers import keyword_of
from formats.envelopes.provenance import came_through_a_list

# Starts the name under which such a mail is received, so that the ledger itself remembers.
UNANSWERED_PREFIX = "automatic-"

_REPLY_HEADERS = ("X-Autoreply", "X-Autorespond")
_POSTMASTERS = ("mailer-daemon@", "postmaster@")


def is_automatic_reply(headers: Message, sender: str) -> bool:
    """Tell an out-of-office reply, a bounce or a read receipt, whose files are no submission."""
    return (
        keyword_of(headers, "Auto-Submitted") == "auto-replied"
        or keyword_of(headers, "Precedence") == "auto_reply"
        or keyword_of(headers, "Return-Path") == "<>"
        or headers.get_content_type() == "multipart/report"
        or sender.startswith(_POSTMASTERS)
        or any(name in headers for name in _REPLY_HEADERS)
    )


def wants_no_answer(headers: Message) -> bool:
    """Tell mail from a program or a list, which is not answered by mail (RFC 3834 2)."""
    return (
        keyword_of(headers, "Auto-Submitted") not in ("", "no")
        or keyword_of(headers, "Precedence") in ("bulk", "junk")
        or came_through_a_list(headers)
    )
