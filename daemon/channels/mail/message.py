"""The mail that carries one step's files to one address. No user's text reaches a header."""

import hashlib
import mimetypes
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import formatdate

from daemon.channels.mail.settings import SmtpSettings
from daemon.ledger.issues import Issue
from daemon.ledger.ledger import Ledger
from daemon.ledger.receipts import Receipt
from formats.words import located, some
from market.calendar.periods import local
from market.faults import Fault, quoted

NAMES_IN_SUBJECT = 3


def compose(issues: list[Issue], address: str, ledger: Ledger, settings: SmtpSettings) -> bytes:
    """Write the mail that carries some issued files to an address."""
    receipts = [receipt_of(issue, ledger) for issue in issues]
    mail = _headed(issues, receipts, address, settings.from_address)
    paragraphs, files, room = [], {}, settings.attachment_bytes
    for issue, receipt in zip(issues, receipts, strict=True):
        text = _verdict(receipt) if receipt else f"{issue.name} has been issued."
        content = ledger.issues.content(issue)
        if len(content) > room:
            text += f"\n{issue.name} is too large to attach. Collect it from your outbox."
        else:
            room -= len(content)
            files[f"ACK_{receipt.number}.json" if receipt else issue.name] = content
        paragraphs.append(text)
    mail.set_content("\n\n".join(paragraphs))
    for name, content in files.items():
        media_type = mimetypes.guess_type(name)[0] or "application/octet-stream"
        mail.add_attachment(content, *media_type.split("/"), filename=name)
    return bytes(mail)


def receipt_of(issue: Issue, ledger: Ledger) -> Receipt | None:
    """Find the receipt that an issued file acknowledges, if it is an acknowledgement."""
    return ledger.receipts.get(int(issue.scope)) if issue.kind == "ACK" else None


def _headed(
    issues: list[Issue], receipts: list[Receipt | None], address: str, sender: str
) -> EmailMessage:
    mail = EmailMessage(policy=SMTP.clone(cte_type="7bit"))
    mail["From"], mail["To"], mail["Date"] = sender, address, formatdate(usegmt=True)
    mail["Subject"] = f"{issues[0].party}: {_subject(issues, receipts)}"
    # The same at every attempt, so that a mail server can drop a repeat.
    marks = " ".join([address, *(issue.name + issue.sha256 for issue in issues)])
    digest = hashlib.sha256(marks.encode()).hexdigest()[:32]
    mail["Message-ID"] = f"<{digest}@{sender.partition('@')[2]}>"
    # RFC 3834 5, and Exchange's own header: no out-of-office reply is wanted.
    mail["Auto-Submitted"] = "auto-replied" if any(receipts) else "auto-generated"
    mail["X-Auto-Response-Suppress"] = "OOF, AutoReply"
    return mail


def _subject(issues: list[Issue], receipts: list[Receipt | None]) -> str:
    """Rejections come first, since they need someone to act."""
    titles = [
        f"receipt {receipt.number} {receipt.status}" if receipt else issue.name
        for issue, receipt in zip(issues, receipts, strict=True)
    ]
    titles.sort(key=lambda title: not title.endswith("rejected"))
    return some(titles, NAMES_IN_SUBJECT)


def _verdict(receipt: Receipt) -> str:
    at = f"{local(receipt.received_at):%H:%M:%S on %d %b %Y}"
    lines = [
        f"Receipt {receipt.number}: {quoted(receipt.file)}, received at {at}: {receipt.status}."
    ]
    lines += [_line("Fault", fault) for fault in receipt.reasons]
    lines += [_line("Warning", fault) for fault in receipt.warnings]
    return "\n".join(lines)


def _line(label: str, fault: Fault) -> str:
    return f"- {located(label, fault.line)}: {fault.message}"
