"""Read a bounce: which of our mails failed, and why. It may follow RFC 3464, or be plain text."""

import re
from collections.abc import Iterator
from datetime import datetime
from email.message import Message

from daemon.channels.mail.connection import LONGEST_REPLY
from daemon.channels.mail.message import MESSAGE_ID, file_names, message_id
from daemon.channels.mail.queue import Letter
from daemon.channels.mail.undelivered import Failure
from daemon.config.config import Config
from daemon.ledger.ledger import Ledger
from formats.envelopes.headers import keyword_of
from formats.envelopes.mime import texts_of

# A bounce says all that matters before the attachments that it returns.
MOST_BYTES_READ = 512 * 1024
MOST_MATCHES = 1000

_POSTMASTER = re.compile(r"mailer-daemon|\bpostmaster\b|microsoftexchange\w+@", re.IGNORECASE)
_FAILED = re.compile(r"undeliver|returned mail|failure notice|delivery (has )?fail", re.IGNORECASE)
_DELAYED = re.compile(r"^subject:.*(delay|warning)", re.IGNORECASE | re.MULTILINE)
_ACTION = re.compile(r"^action:[ \t]*(\w+)", re.IGNORECASE | re.MULTILINE)
_RECIPIENT = re.compile(
    r"^(?:(?:final|original)-recipient:[ \t]*rfc822;|x-failed-recipients:)(.*)",
    re.IGNORECASE | re.MULTILINE,
)
# The best account of the cause first.
_REASONS = (
    re.compile(r"^diagnostic-code:(?:[ \t]*[\w-]+;)?(.*(?:\n[ \t].*)*)", re.I | re.MULTILINE),
    re.compile(r"^status:(.*)", re.IGNORECASE | re.MULTILINE),
    re.compile(r"\b(5\d\d[ -].*)"),
)
_FILE_NAME = re.compile(r"(?<![\w-])[\w-]{1,200}\.[A-Za-z]{3,4}\b")


def may_be_a_bounce(headers: Message) -> bool:
    """Tell from its headers whether a mail is a server's report on a delivery."""
    is_report = "delivery-status" in headers.get("Content-Type", "").lower()
    has_no_return = keyword_of(headers, "Return-Path") == "<>"
    return bool(
        is_report
        or "X-Failed-Recipients" in headers
        or _POSTMASTER.search(headers.get("From", ""))
        or (has_no_return and _FAILED.search(headers.get("Subject", "")))
    )


def read_bounce(content: bytes, ledger: Ledger, config: Config, now: datetime) -> list[Failure]:
    """Find the mail to parties that a report says has failed for good. A delay is no failure."""
    text = "\n".join(texts_of(content, config.limits, MOST_BYTES_READ)).replace("\r", "")
    actions = {action.lower() for action in _ACTION.findall(text)}
    if "failed" not in actions and (actions or _DELAYED.search(text.partition("\n\n")[0])):
        return []
    found = next(filter(None, (reason.search(text) for reason in _REASONS)), None)
    said = " ".join(found[1].split())[:LONGEST_REPLY] if found else "no cause is given"
    known = list(_by_message_id(text, ledger, config)) or list(_by_recipient(text, ledger, config))
    return [Failure(letter, files, f"bounced: {said!r}", now) for letter, files in known]


def _by_message_id(text: str, ledger: Ledger, config: Config) -> Iterator[tuple[Letter, list[str]]]:
    """Our Message-ID names its step, and only someone who had the mail could know the rest."""
    for digest, step in sorted(set(MESSAGE_ID.findall(text)[:MOST_MATCHES])):
        for party in sorted({issue.party for issue in ledger.issues.of_step(int(step))}):
            registered = config.register.parties.get(party)
            for address in sorted(registered.emails) if registered else ():
                letter = Letter(int(step), party, address)
                if (issues := letter.issues(ledger)) and digest in message_id(issues, address):
                    yield letter, file_names(issues)


def _by_recipient(text: str, ledger: Ledger, config: Config) -> Iterator[tuple[Letter, list[str]]]:
    """Some servers return no headers, or give the mail a Message-ID of their own."""
    failed = set(re.split(r"[\s,<>]+", " ".join(_RECIPIENT.findall(text)).lower()))
    names = list(dict.fromkeys(_FILE_NAME.findall(text)))[:MOST_MATCHES]
    issues = [issue for name in names if (issue := ledger.issues.named(name))]
    for party in config.register.parties.values():
        own = [issue for issue in issues if issue.party == party.id]
        for address in sorted(failed & party.emails):
            yield Letter(own[0].step if own else 0, party.id, address), file_names(own)
