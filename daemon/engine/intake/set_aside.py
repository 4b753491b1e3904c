"""The alarm for a file that was set aside, which its acknowledgement alone tells the sender of."""

from datetime import datetime, timedelta

from daemon.config.site import OPERATOR
from daemon.engine.intake.unpack import CRASHED
from daemon.ledger.alarms import Alarm
from daemon.ledger.receipts import Receipt, Receipts
from market.faults import quoted

STANDS_FOR = timedelta(hours=24)


class SetAside:
    """An alarm stands for a day, or until its sender has a file of that name accepted."""

    def __init__(self, receipts: Receipts, now: datetime) -> None:
        self._standing: dict[tuple[str, str], Receipt] = {}
        for receipt in receipts.received_after(now - STANDS_FOR):
            self.note(receipt)

    def note(self, receipt: Receipt) -> None:
        if _place(receipt):
            self._standing[receipt.sender, receipt.file] = receipt
        elif receipt.status == "accepted":
            self._standing.pop((receipt.sender, receipt.file), None)

    def alarms(self, now: datetime) -> list[Alarm]:
        since = now - STANDS_FOR
        self._standing = {key: r for key, r in self._standing.items() if r.received_at > since}
        return [_alarm(receipt) for receipt in self._standing.values()]


def _place(receipt: Receipt) -> str | None:
    if CRASHED in receipt.reasons:
        return f"Tieline failed on it. It is in the archive as {receipt.sha256}"
    unread = receipt.sha256 is None and receipt.envelope is None
    if unread and {fault.code for fault in receipt.reasons} & {"not_a_file", "too_large"}:
        return "It was not read, being too large or not a plain file"
    return None


def _alarm(receipt: Receipt) -> Alarm:
    message = f"{quoted(receipt.file)} (receipt {receipt.number}) is set aside. {_place(receipt)}."
    return Alarm("file_set_aside", message, None if receipt.sender == OPERATOR else receipt.sender)
