"""One received file: its answer, what has been decided about it, and what still can be."""

from typing import NamedTuple

from daemon.config.site import SiteError
from daemon.core.view import View
from daemon.ledger.issues import Issue
from daemon.ledger.receipts import Receipt
from daemon.ledger.topics import WITHDRAWALS
from daemon.queries.browse.looking import NotFoundError
from daemon.subjects.controls import decisions
from daemon.subjects.controls.topics import CONFIRMATIONS
from daemon.subjects.moyle.seals import require_unsealed
from market.controls import Control
from market.working import Filed


class ReceivedPaper(NamedTuple):
    """A received file, as it stands now."""

    receipt: Receipt
    acknowledgement: Issue | None
    withdrawal: Filed[Control] | None
    confirmation: Filed[Control] | None
    # Whether a later file has replaced any of its values.
    is_replaced: bool
    # Why the file may not be opened, and why the mail or ZIP file that it came in may not.
    seal: str | None
    envelope_seal: str | None

    @property
    def counts(self) -> bool:
        """Whether it was accepted, and has not been withdrawn."""
        return self.receipt.status == "accepted" and not self.withdrawal

    @property
    def may_withdraw(self) -> bool:
        """Whether a withdrawal is worth offering. The daemon has the last word."""
        return self.counts and not self.receipt.party and self.receipt.kind != decisions.NAME

    @property
    def may_confirm(self) -> bool:
        """Whether it has a flagged value that nobody has vouched for."""
        is_flagged = any(each.code in decisions.VALUE_FLAGS for each in self.receipt.warnings)
        return self.may_withdraw and is_flagged and not self.confirmation


def received_paper(view: View, number: int) -> ReceivedPaper:
    """The received file that has this receipt."""
    if (receipt := view.receipt(number)) is None:
        raise NotFoundError(f"There is no receipt {number}.")
    answers = view.ledger.issues.search(kind="ACK", party=None, scope=str(number))
    return ReceivedPaper(
        receipt,
        next(iter(answers), None),
        view.record(WITHDRAWALS, "", str(number)),
        view.record(CONFIRMATIONS, str(number)),
        view.is_replaced(number),
        _seal(view, receipt, envelope=False),
        _seal(view, receipt, envelope=True) if receipt.envelope else None,
    )


def _seal(view: View, receipt: Receipt, *, envelope: bool) -> str | None:
    try:
        require_unsealed(view, receipt, envelope=envelope)
    except SiteError as error:
        return str(error)
    return None
