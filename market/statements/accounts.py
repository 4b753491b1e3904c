"""ISC 19.10: an invoice's payments, and default interest on what is overdue."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from market.calendar.periods import month_start
from market.exact import pennies
from market.statements.interest import DefaultRate, default_interest
from market.statements.invoices import SIGNS, Currency, Invoice
from market.statements.lines import NOTHING
from market.working import Figure, Filed, given


class Payment(NamedTuple):
    """Money that was paid against one invoice on one day."""

    invoice: str
    day: date
    # Never negative: the invoice says which way it went.
    amount: Decimal
    reference: str = ""
    # If the file showed one.
    currency: Currency | None = None
    line: int | None = None

    @property
    def key(self) -> str:
        """A later payment with the same key corrects this one."""
        return f"{self.invoice}/{self.day}/{self.reference.casefold()}"


class Entry(NamedTuple):
    """One movement on an invoice's account."""

    day: date
    what: Literal["invoice", "payment", "interest"]
    # Positive when it adds to the debt, whichever side is the debtor.
    figure: Figure
    reference: str = ""

    @property
    def amount(self) -> Decimal:
        return pennies(self.figure.value)


@dataclass
class Account:
    """One invoice, from its date to a day."""

    invoice: Invoice
    entries: list[Entry] = field(default_factory=list)
    # Overdue days that bore no interest, because they have no base rate.
    days_left_out: int = 0

    @property
    def balance(self) -> Decimal:
        return sum((entry.amount for entry in self.entries), NOTHING)


def account_of(
    invoice: Invoice, payments: Sequence[Filed[Payment]], today: date, default: DefaultRate | None
) -> Account:
    """An invoice's account up to a day.

    Interest is entered on the first of each month, so the account is the same all month.
    """
    sign = SIGNS[invoice.terms.currency]
    owed = given(f"Invoice {invoice.number}", abs(invoice.amount), sign)
    account = Account(invoice, [Entry(invoice.dated, "invoice", owed)])
    for filed in payments:
        each = filed.value
        paid = given("Payment", each.amount, sign, filed.source(each.line))
        account.entries.append(Entry(each.day, "payment", -paid, each.reference))
    if default:
        _charge_interest(account, [each.value for each in payments], today, default)
    account.entries.sort(key=lambda entry: (entry.day, entry.what == "payment"))
    return account


def _charge_interest(
    account: Account, payments: Sequence[Payment], today: date, default: DefaultRate
) -> None:
    invoice, paid = account.invoice, [(each.day, each.amount) for each in payments]
    months = default_interest(abs(invoice.amount), paid, invoice.due, month_start(today), default)
    for payable, (pounds, days_left_out) in months:
        account.days_left_out += days_left_out
        if (entry := Entry(payable, "interest", pounds)).amount:
            account.entries.append(entry)
