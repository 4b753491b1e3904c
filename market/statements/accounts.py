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

# The order of one day's entries.
_ORDER = ("invoice", "interest", "payment", "credit")


class Payment(NamedTuple):
    """Money that was paid against one invoice on one day."""

    invoice: str
    day: date
    # The invoice says which way it went. It is negative if it went back, as a refund.
    amount: Decimal
    reference: str = ""
    # If the file showed one.
    currency: Currency | None = None
    line: int | None = None
    # Tells apart payments that have the same invoice and day, and no reference.
    nth: int = 1
    # The key of the row of a bank's export that gave it.
    bank_row: str = ""

    @property
    def key(self) -> str:
        """A later payment with the same key corrects this one."""
        if self.bank_row:
            return f"{self.invoice}/bank/{self.bank_row}"
        marks = "/refund" * (self.amount < 0) + f"/#{self.nth}" * (self.nth > 1)
        return f"{self.invoice}/{self.day}/{self.reference.casefold()}{marks}"


class Offset(NamedTuple):
    """A part of an invoice that another one cancels. A negative one undoes that."""

    day: date
    amount: Decimal
    # The other invoice's number.
    against: str
    # From when that part bears no interest.
    since: date


class Entry(NamedTuple):
    """One movement on an invoice's account."""

    day: date
    what: Literal["invoice", "payment", "interest", "credit"]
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
    # Overdue days of past months that bore no interest, because they have no base rate.
    days_left_out: int = 0
    # Whether there are any such, counting this month's so far.
    lacks_base_rate: bool = False
    # Interest that has accrued this month, and is not yet payable.
    accrued: Decimal = NOTHING
    # Interest that is not yet payable either, but is entered because some of it has been paid.
    entered_early: Decimal = NOTHING

    @property
    def balance(self) -> Decimal:
        return sum((entry.amount for entry in self.entries), NOTHING)

    @property
    def unpaid(self) -> Decimal:
        """What is left of the invoice itself, if payments meet it before its interest."""
        return max(NOTHING, self.balance - self.total("interest"))

    def total(self, what: str) -> Decimal:
        """The sum of one kind of entry."""
        return sum((entry.amount for entry in self.entries if entry.what == what), NOTHING)

    def is_overdue(self, today: date) -> bool:
        return today > self.invoice.due and self.balance > self.entered_early


def account_of(
    invoice: Invoice,
    payments: Sequence[Filed[Payment]],
    today: date,
    default: DefaultRate | None,
    offsets: Sequence[Offset] = (),
) -> Account:
    """An invoice's account up to a day.

    Interest is entered on the first of each month, or sooner on the day that it is paid. So the
    account is the same all month.
    """
    sign = SIGNS[invoice.terms.currency]
    owed = given(f"Invoice {invoice.number}", abs(invoice.amount), sign)
    account = Account(invoice, [Entry(invoice.dated, "invoice", owed)])
    for filed in payments:
        each = filed.value
        name = "Refund" if each.amount < 0 else "Payment"
        paid = given(name, abs(each.amount), sign, filed.source(each.line))
        figure = paid if each.amount < 0 else -paid
        account.entries.append(Entry(each.day, "payment", figure, each.reference))
    for day, amount, against, _ in offsets:
        words = f"Set against {against}" if amount > 0 else f"No longer set against {against}"
        account.entries.append(Entry(day, "credit", given(words, -amount, sign), words))
    if default:
        met = [(f.value.day, f.value.amount) for f in payments]
        _charge_interest(account, met + [(e.since, e.amount) for e in offsets], today, default)
    account.entries.sort(key=lambda entry: (entry.day, _ORDER.index(entry.what)))
    return account


def _charge_interest(
    account: Account, paid: Sequence[tuple[date, Decimal]], today: date, default: DefaultRate
) -> None:
    invoice = account.invoice
    for end, (pounds, left_out) in default_interest(
        abs(invoice.amount), paid, invoice.due, today, default
    ):
        is_payable = end == month_start(end)
        account.days_left_out += left_out * is_payable
        account.lacks_base_rate |= bool(left_out)
        if not (entry := Entry(end, "interest", pounds)).amount:
            continue
        so_far = [each for each in account.entries if each.day < end or not is_payable]
        if sum(each.amount for each in so_far) < 0:
            account.entries.append(entry._replace(day=max(each.day for each in so_far)))
            account.entered_early = NOTHING if is_payable else entry.amount
        elif is_payable:
            account.entries.append(entry)
        else:
            account.accrued = entry.amount
