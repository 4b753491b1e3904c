"""The mail that carries one step's files to one address. No user's text reaches a header."""

import hashlib
import mimetypes
import re
from collections import defaultdict
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import formatdate
from pathlib import PurePath

from daemon.channels.mail.settings import SmtpSettings
from daemon.ledger.issues import Issue
from daemon.ledger.ledger import Ledger
from daemon.ledger.receipts import Receipt
from formats.words import located, some
from market.calendar.periods import local
from market.faults import Fault, quoted

NAMES_IN_SUBJECT = 3
LONGEST_BODY_BYTES = 100_000
# Within Postfix's default of 10,240,000. A server further on may have that, whatever ours has.
USUAL_MAIL_BYTES = 10_000_000
# For the headers that each server adds.
SPARE_BYTES = 4096
# The digest and the step in one of our Message-IDs.
MESSAGE_ID = re.compile(r"<([0-9a-f]{32})\.([0-9]{1,15})(?:\.bare)?@")


def compose(
    issues: list[Issue],
    address: str,
    ledger: Ledger,
    settings: SmtpSettings,
    size_limit: int | None = None,
    *,
    bare: bool = False,
) -> bytes:
    """Write the mail that carries some issued files to an address.

    It is made to fit the server's `size_limit` once encoded, by naming the files that do not fit.
    A `bare` mail attaches none.
    """
    most = max(USUAL_MAIL_BYTES, _encoded_size(settings.attachment_bytes) + 2 * LONGEST_BODY_BYTES)
    most = min(most, size_limit or most)
    most -= min(SPARE_BYTES, most // 10)
    contents = {issue: ledger.issues.content(issue) for issue in issues}
    draft = _Draft(contents, address, ledger, settings.from_address, most, bare)
    without_files = draft.written(set())
    if bare:
        return without_files
    room, encoded_room = settings.attachment_bytes, most - len(without_files)
    attached: set[Issue] = set()
    for bundle in _bundles({each: len(contents[each]) for each in issues if not _is_text(each)}):
        size = sum(len(contents[issue]) for issue in bundle)
        encoded = sum(_encoded_size(len(contents[issue])) + len(issue.name) for issue in bundle)
        if size <= room and encoded <= encoded_room:
            room, encoded_room = room - size, encoded_room - encoded
            attached.update(bundle)
    return draft.written(attached)


def receipt_of(issue: Issue, ledger: Ledger) -> Receipt | None:
    """Find the receipt that an issued file acknowledges, if it is an acknowledgement."""
    return ledger.receipts.get(int(issue.scope)) if issue.kind == "ACK" else None


def file_names(issues: list[Issue]) -> list[str]:
    """Name the files that a mail carries, which leaves out the texts that make up its body."""
    return [issue.name for issue in issues if not _is_text(issue)]


def message_id(issues: list[Issue], address: str) -> str:
    """Make a Message-ID, up to its @. It is the same at each try, so a server can drop a repeat."""
    marks = " ".join([address, *(issue.name + issue.sha256 for issue in issues)])
    return f"{hashlib.sha256(marks.encode()).hexdigest()[:32]}.{issues[0].step}"


def _is_text(issue: Issue) -> bool:
    """Whether it is an acknowledgement in words, for a person."""
    return issue.kind == "ACK" and issue.extension == "txt"


def _bundles(sizes: dict[Issue, int]) -> list[list[Issue]]:
    """What goes together or not at all. An invoice and its PDF come first, then the smallest."""
    pdfs = {PurePath(issue.name).stem for issue in sizes if issue.extension.lower() == "pdf"}
    bundles = defaultdict(list)
    for issue in sizes:
        stem = PurePath(issue.name).stem
        bundles[stem if stem in pdfs else issue.name].append(issue)
    return sorted(
        bundles.values(), key=lambda files: (len(files) == 1, sum(sizes[f] for f in files))
    )


def _encoded_size(size: int) -> int:
    """Base64 makes 57 bytes into a line of 78, and each part has headers and boundaries."""
    return -(-size // 57) * 78 + 500


class _Draft:
    """A mail that can be written with any choice of its files attached."""

    def __init__(
        self,
        contents: dict[Issue, bytes],
        address: str,
        ledger: Ledger,
        sender: str,
        most_bytes: int,
        bare: bool,
    ) -> None:
        self._contents = contents
        self._address = address
        self._sender = sender
        # Quoted-printable may make it three times as long.
        self._body_bytes = min(LONGEST_BODY_BYTES, most_bytes // 4)
        # A server that has refused a Message-ID may drop it as a repeat.
        self._id = message_id(list(contents), address) + (".bare" if bare else "")
        self._texts = {each.scope: contents[each] for each in contents if _is_text(each)}
        self._receipts = {each: receipt_of(each, ledger) for each in contents if not _is_text(each)}

    def written(self, attached: set[Issue]) -> bytes:
        mail = self._headed()
        mail.set_content(self._body(attached))
        for issue, receipt in self._receipts.items():
            if issue in attached:
                name = f"ACK_{receipt.number}.json" if receipt else issue.name
                media_type = mimetypes.guess_type(name)[0] or "application/octet-stream"
                mail.add_attachment(self._contents[issue], *media_type.split("/"), filename=name)
        return bytes(mail)

    def _headed(self) -> EmailMessage:
        mail = EmailMessage(policy=SMTP.clone(cte_type="7bit"))
        mail["From"], mail["To"] = self._sender, self._address
        mail["Date"] = formatdate(usegmt=True)
        mail["Subject"] = f"{next(iter(self._contents)).party}: {self._subject()}"
        mail["Message-ID"] = f"<{self._id}@{self._sender.partition('@')[2]}>"
        # RFC 3834 5, and Exchange's own header: no out-of-office reply is wanted.
        is_answer = any(self._receipts.values())
        mail["Auto-Submitted"] = "auto-replied" if is_answer else "auto-generated"
        mail["X-Auto-Response-Suppress"] = "OOF, AutoReply"
        return mail

    def _subject(self) -> str:
        """Rejections come first, since they need someone to act."""
        titles = [
            f"receipt {receipt.number} {receipt.status}" if receipt else issue.name
            for issue, receipt in self._receipts.items()
        ]
        titles.sort(key=lambda title: not title.endswith("rejected"))
        return some(titles, NAMES_IN_SUBJECT)

    def _body(self, attached: set[Issue]) -> str:
        paragraphs = []
        for issue, receipt in self._receipts.items():
            text = f"{issue.name} has been issued."
            if receipt:
                text = self._texts.get(issue.scope, b"").decode("utf-8-sig", "replace").strip()
                text = text or _verdict(receipt)
            if issue not in attached:
                text += f"\n{issue.name} is too large to attach. Collect it from your outbox."
            paragraphs.append(text)
        body = "\n\n".join(paragraphs).encode(errors="replace")
        if len(body) > self._body_bytes:
            body = body[: self._body_bytes] + b"\n\nThe rest is in the files in your outbox."
        return body.decode(errors="ignore")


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
