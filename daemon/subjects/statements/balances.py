"""A party's payments, and the account of each of its invoices, as the ledger has them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from daemon.config.config import Config
from daemon.core.view import View
from daemon.subjects.statements.rates import default_rate
from daemon.subjects.statements.settings import INVOICING
from daemon.subjects.statements.topics import PAYMENTS
from market.statements.accounts import Account, Payment
from market.statements.credits import accounts_of
from market.statements.interest import DefaultRate
from market.statements.invoices import Invoice
from market.working import Filed

Paid = Mapping[str, Sequence[Filed[Payment]]]


def payments_of(view: View, party: str) -> Paid:
    """The payments that count, under the number of each invoice that any payment has named."""
    return counted_once(view.records(PAYMENTS, party).values())


def counted_once(recorded: Iterable[Filed[Payment]]) -> Paid:
    """Payments by invoice. One that was entered by hand and is in the bank's export too is one."""
    ordered = sorted(recorded, key=lambda each: each.receipt)
    by_hand = Counter(each.value[:3] for each in ordered if not each.value.bank_row)
    paid: dict[str, list[Filed[Payment]]] = {each.value.invoice: [] for each in ordered}
    for filed in ordered:
        if (payment := filed.value).bank_row and by_hand[payment[:3]]:
            by_hand[payment[:3]] -= 1
        elif payment.amount:
            paid[payment.invoice].append(filed)
    return paid


def accounts_from(view: View) -> date:
    """The date of the first invoice that is followed up even if no payment names it.

    A site that records no payments cannot know that any invoice is unpaid.
    """
    if first := view.config[INVOICING].accounts_from:
        return first
    return date.min if view.scopes(PAYMENTS) else date.max


def accounts_for(
    config: Config,
    invoices: Iterable[Invoice],
    paid: Paid,
    day: date,
    *,
    with_interest: bool = True,
) -> list[Account]:
    """The account of each invoice up to a day, in order of number."""
    matters = defaultdict(list)
    for each in invoices:
        matters[each.matter].append(each)
    accounts = (
        account
        for own in matters.values()
        for account in accounts_of(own, paid, day, _rate(config, own[0]) if with_interest else None)
    )
    return sorted(accounts, key=lambda each: each.invoice.number)


def _rate(config: Config, invoice: Invoice) -> DefaultRate | None:
    """AP06 9.3 leaves interest on the usage charge to the auction agreements."""
    return default_rate(config, invoice.month) if invoice.terms.currency == "GBP" else None
