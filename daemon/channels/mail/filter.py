"""Decide from a mail's headers alone whether it is to be fetched, and who hears of it."""

import hashlib
import json
from datetime import datetime
from email.message import Message
from typing import NamedTuple

from daemon.channels.mail.authentication import failed_dmarc, is_internal, is_vouched_for
from daemon.channels.mail.automatic import UNANSWERED_PREFIX, is_automatic_reply, wants_no_answer
from daemon.channels.mail.bounces import may_be_a_bounce
from daemon.channels.mail.imap import Listed
from daemon.channels.mail.settings import ImapSettings
from daemon.config.config import Config
from daemon.config.site import OPERATOR
from daemon.core.senders import standing_of
from daemon.ledger.receipts import Origin
from formats.envelopes.headers import sender_of, split_headers
from formats.envelopes.provenance import (
    FAILED_DMARC,
    THROUGH_A_LIST,
    came_through_a_list,
    distrust_of,
)
from market.faults import Fault, FaultError, quoted

# Our own server's Received line tells one delivery from another. A move to a new folder or
# server changes the UID and may add other headers, but leaves these alone.
_IDENTIFYING = ("Received", "Message-ID", "Date", "From", "Subject", "Content-Type")


class Screened(NamedTuple):
    """What a mail is known by in the ledger, and whose it is or why it is refused."""

    identity: str
    origin: Origin
    sender: str = ""
    # Whether to read it for news of our own mail, though it is refused.
    is_bounce: bool = False


def screen(
    mail: Listed, raw_headers: bytes, now: datetime, settings: ImapSettings, config: Config
) -> Screened:
    """Judge a mail by its headers."""
    try:
        headers, _ = split_headers(memoryview(raw_headers))
        unreadable = None
    except FaultError as error:
        headers, unreadable = Message(), error.fault
    digest = _digest(mail, headers)
    identity = f"mail:{digest}"
    name = f"{UNANSWERED_PREFIX if wants_no_answer(headers) else ''}mail-{digest[:12]}.eml"
    # A server's clock that runs fast must not make a mail late.
    origin = Origin("mailbox", "", name, min(mail.arrived_at, now))
    sender = sender_of(headers)
    senders, stranger, _ = standing_of(origin, sender, config)
    if fault := unreadable or _automatic_reply(headers, sender) or stranger:
        return Screened(identity, origin._replace(refusal=fault), sender, may_be_a_bounce(headers))
    refusal = (
        _distrust(headers, settings)
        or _unauthenticated(headers, sender, senders, settings)
        or _oversize(mail, config)
    )
    # With its folder named, a party hears of a fault of the whole mail while it can still act.
    if OPERATOR not in senders and (refusal or len(senders) == 1):
        origin = origin._replace(folder=senders[0])
    return Screened(identity, origin._replace(refusal=refusal), sender)


def _automatic_reply(headers: Message, sender: str) -> Fault | None:
    message = f"This is a bounce or an automatic reply from {quoted(sender)}."
    return Fault("automatic_reply", message) if is_automatic_reply(headers, sender) else None


def _distrust(headers: Message, settings: ImapSettings) -> Fault | None:
    if settings.authserv_id is None:
        return distrust_of(headers)
    if came_through_a_list(headers):
        return THROUGH_A_LIST
    return FAILED_DMARC if failed_dmarc(headers, settings.authserv_id) else None


def _unauthenticated(
    headers: Message, sender: str, senders: tuple[str, ...], settings: ImapSettings
) -> Fault | None:
    if is_internal(headers, sender, settings.internal_domains):
        return None
    if settings.authserv_id is None:
        if OPERATOR not in senders:
            return None
        cause = "Mail for the operator is taken only when mail.imap.authserv_id is set."
    elif is_vouched_for(headers, sender, settings.authserv_id, settings.authserv_headers):
        return None
    else:
        cause = (
            f"The mail server ({settings.authserv_id}) reports no pass of DMARC, DKIM or SPF for "
            "its domain. If it was yours, send it through that domain's own mail server, or tell "
            "the operator."
        )
        cause += _setting_that_would_help(headers, sender, settings.authserv_id)
    return Fault("unauthenticated", f"Nothing shows that {quoted(sender)} sent this mail. {cause}")


def _setting_that_would_help(headers: Message, sender: str, authserv_id: str) -> str:
    if is_internal(headers, sender, [sender.rpartition("@")[2]]):
        return " It is marked as internal to Exchange: see mail.imap.internal_domains."
    if is_vouched_for(headers, sender, authserv_id, len(headers)):
        return " A lower header has a pass: see mail.imap.authserv_headers."
    return ""


def _oversize(mail: Listed, config: Config) -> Fault | None:
    most = config.limits.mail_bytes
    message = f"The mail is larger than {most:,} bytes. Send fewer files at a time, or zip them."
    return Fault("too_large", message) if mail.size > most else None


def _digest(mail: Listed, headers: Message) -> str:
    marks: list[object] = [
        ["".join(line.split()) for line in headers.get_all(name, [])] for name in _IDENTIFYING
    ]
    if "Received" not in headers:
        marks += [mail.arrived_at.isoformat() if mail.is_dated else "", mail.size]
    return hashlib.sha256(json.dumps(marks).encode()).hexdigest()
