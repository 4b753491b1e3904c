"""ISC 19.10: an invoice's payments, and default interest on what is overdue."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from market.calendar.business_days import BusinessDays
from market.calendar.periods import month_start
from market.exact import pennies
from market.statements.interest import interest
from market.statements.invoices import SIGNS, Currency, Invoice
from market.statements.lines import NOTHING
from market.statements.rates import Schedule
from market.working import Figure, Filed, given, total


class Payment(NamedTuple):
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
    day: date
    what: Literal["invoice", "payment", "interest"]
    # Positive when it adds to the debt, whichever side is the debtor.
    figure: Figure
    reference: str = ""

    @property
    def amount(self) -> Decimal:
        return pennies(self.figure.value)


class DefaultRate(NamedTuple):
    base_rate: Schedule
    margin: Figure
    business_days: BusinessDays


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
    """Interest is entered on the first of each month, so the account is the same all month."""
    sign = SIGNS[invoice.terms.currency]
    owed = given(f"Invoice {invoice.number}", abs(invoice.amount), sign)
    account = Account(invoice, [Entry(invoice.dated, "invoice", owed)])
    for filed in payments:
        each = filed.value
        paid = given("Payment", each.amount, sign, filed.source(each.line))
        account.entries.append(Entry(each.day, "payment", -paid, each.reference))
    if default:
        _charge_interest(account, today, default)
    account.entries.sort(key=lambda entry: (entry.day, entry.what == "payment"))
    return account


def _charge_interest(account: Account, today: date, default: DefaultRate) -> None:
    # What changes the sum that bears interest, and from which day.
    changes = [(entry.day, entry.amount) for entry in account.entries]
    start = account.invoice.due
    while (payable := month_start(start, 1)) <= today:
        owing = list(_owing(changes, start, payable))
        if not owing and all(day <= start for day, _ in changes):
            return
        parts = [interest(*each, default.base_rate, default.margin) for each in owing]
        account.days_left_out += sum(part.days_left_out for part in parts)
        pounds = total(part.pounds for part in parts).named("Default interest", "£", "ISC 19.10")
        if (entry := Entry(payable, "interest", pounds)).amount:
            account.entries.append(entry)
            # Whatever of it is unpaid is capitalised on the next Business Day.
            changes.append((default.business_days.after(payable), entry.amount))
        start = payable


def _owing(
    changes: Sequence[tuple[date, Decimal]], start: date, end: date
) -> Iterator[tuple[Figure, date, date]]:
    """Each run of days on which one sum was overdue."""
    firsts = sorted({start, *(day for day, _ in changes if start < day < end)})
    for first, until in zip(firsts, [*firsts[1:], end], strict=True):
        overdue = sum((amount for day, amount in changes if day <= first), NOTHING)
        if overdue > 0:
            yield given("Overdue, with capitalised interest", overdue, "£"), first, until
