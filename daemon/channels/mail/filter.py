"""Decide from a mail's headers alone whether it is to be fetched, and who hears of it."""

import hashlib
import json
from datetime import datetime
from email.message import Message
from typing import NamedTuple

from daemon.channels.mail.authentication import is_vouched_for
from daemon.channels.mail.automatic import UNANSWERED_PREFIX, is_automatic_reply, wants_no_answer
from daemon.channels.mail.imap import Listed
from daemon.channels.mail.settings import ImapSettings
from daemon.config.config import Config
from daemon.config.site import OPERATOR
from daemon.core.senders import standing_of
from daemon.ledger.receipts import Origin
from formats.envelopes.headers import sender_of, split_headers
from market.faults import Fault, FaultError, quoted

# Our own server's Received line tells one delivery from another. A move to a new folder or
# server changes the UID and may add other headers, but leaves these alone.
_IDENTIFYING = ("Received", "Message-ID", "Date", "From", "Subject", "Content-Type")


class Screened(NamedTuple):
    """What a mail is known by in the ledger, and whose it is or why it is refused."""

    identity: str
    origin: Origin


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
    if fault := unreadable or stranger or _automatic_reply(headers, sender):
        return Screened(identity, origin._replace(refusal=fault))
    refusal = _unauthenticated(headers, sender, senders, settings) or _oversize(mail, config)
    # With its folder named, a party hears of a fault of the whole mail while it can still act.
    if OPERATOR not in senders and (refusal or len(senders) == 1):
        origin = origin._replace(folder=senders[0])
    return Screened(identity, origin._replace(refusal=refusal))


def _automatic_reply(headers: Message, sender: str) -> Fault | None:
    message = f"This is a bounce or an automatic reply from {quoted(sender)}."
    return Fault("automatic_reply", message) if is_automatic_reply(headers, sender) else None


def _unauthenticated(
    headers: Message, sender: str, senders: tuple[str, ...], settings: ImapSettings
) -> Fault | None:
    if settings.authserv_id is None:
        if OPERATOR not in senders:
            return None
        cause = "Mail for the operator is taken only when mail.imap.authserv_id is set."
    elif is_vouched_for(headers, sender, settings.authserv_id):
        return None
    else:
        cause = (
            f"The mail server ({settings.authserv_id}) reports no pass of DMARC, DKIM or SPF for "
            "its domain. If it was yours, send it through that domain's own mail server, or tell "
            "the operator."
        )
    return Fault("unauthenticated", f"Nothing shows that {quoted(sender)} sent this mail. {cause}")


def _oversize(mail: Listed, config: Config) -> Fault | None:
    most = config.limits.mail_bytes
    message = f"The mail is larger than {most:,} bytes. Send fewer files at a time, or zip them."
    return Fault("too_large", message) if mail.size > most else None


def _digest(mail: Listed, headers: Message) -> str:
    marks: list[object] = [
        ["".join(line.split()) for line in headers.get_all(name, [])] for name in _IDENTIFYING
    ]
    if "Received" not in headers:
        marks += [mail.arrived_at.isoformat(), mail.size]
    return hashlib.sha256(json.dumps(marks).encode()).hexdigest()
