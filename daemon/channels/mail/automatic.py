"""Tell mail that no one is waiting on, so that two programs never answer each other for ever."""

from email.message import Message

# Starts the name under which such a mail is received, so that the ledger itself remembers.
UNANSWERED_PREFIX = "automatic-"

_REPLY_HEADERS = ("X-Autoreply", "X-Autorespond")
_POSTMASTERS = ("mailer-daemon@", "postmaster@")


def is_automatic_reply(headers: Message, sender: str) -> bool:
    """Tell an out-of-office reply, a bounce or a read receipt, whose files are no submission."""
    return (
        _keyword(headers, "Auto-Submitted") == "auto-replied"
        or _keyword(headers, "Precedence") == "auto_reply"
        or _keyword(headers, "Return-Path") == "<>"
        or headers.get_content_type() == "multipart/report"
        or sender.startswith(_POSTMASTERS)
        or any(name in headers for name in _REPLY_HEADERS)
    )


def wants_no_answer(headers: Message) -> bool:
    """Tell mail from a program or a list, which is not answered by mail (RFC 3834 2)."""
    return (
        _keyword(headers, "Auto-Submitted") not in ("", "no")
        or _keyword(headers, "Precedence") in ("bulk", "junk", "list")
        or "List-Id" in headers
    )


def _keyword(headers: Message, name: str) -> str:
    return headers.get(name, "").partition(";")[0].partition("(")[0].strip().lower()
