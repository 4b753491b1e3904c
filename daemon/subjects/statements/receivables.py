"""The invoices and what is left to pay on them, while a file of payments is being checked."""

from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal

from daemon.core.kinds import Admission
from daemon.ledger.topics import Record
from daemon.subjects.statements.balances import Paid, accounts_for, counted_once
from daemon.subjects.statements.topics import INVOICE_NUMBERS, INVOICES, PAYMENTS
from market.calendar.periods import local
from market.calendar.words import day_words
from market.faults import FaultError, quoted
from market.statements.accounts import Account, Payment
from market.statements.invoices import Currency, Invoice
from market.statements.lines import NOTHING
from market.statements.remittances import numbers_in, split
from market.working import Filed

# Picks the recorded payments that a row may only be giving again, which must not count against it.
Same = Callable[[Payment], bool]


class Receivables:
    """The ledger's invoices and payments, with those of the file so far."""

    def __init__(self, admission: Admission) -> None:
        self._admission, self._view = admission, admission.view
        self._series = self._view.scopes(INVOICE_NUMBERS)
        self._payments: dict[str, dict[str, dict[str, Filed[Payment]]]] = {}
        self._invoices: dict[str, dict[str, Filed[Invoice]]] = {}
        # The file's payments that correct or repeat no earlier one.
        self.added: list[Payment] = []

    def numbers_in(self, text: str) -> list[str]:
        """The numbers in a text that are of the site's series, whether or not they are used."""
        return numbers_in(text, self._series)

    def invoice(self, number: str) -> Invoice:
        """The invoice of this number. Raises `FaultError` if there is none."""
        if party := self._view.value(INVOICE_NUMBERS, number.rpartition("-")[0], number):
            return self._invoices_of(party)[number].value
        message = f"There is no invoice {quoted(number)}. Give its whole number, as in NIE-000001."
        raise FaultError("unknown_invoice", message)

    def recorded(self, invoice: Invoice) -> dict[str, Filed[Payment]]:
        """An invoice's payments by key. Those of this file have receipt 0."""
        if (party := invoice.party) not in self._payments:
            self._payments[party] = {}
            for key, filed in self._view.records(PAYMENTS, party).items():
                self._payments[party].setdefault(filed.value.invoice, {})[key] = filed
        return self._payments[party].setdefault(invoice.number, {})

    def record(self, payment: Payment) -> Record:
        """The record of a payment, which counts for the rest of the file."""
        invoice = self.invoice(payment.invoice)
        if payment.key not in self.recorded(invoice):
            self.added.append(payment)
        self.recorded(invoice)[payment.key] = Filed(payment, 0, self._admission.received_at)
        return PAYMENTS.record(invoice.party, payment.key, payment)

    def paid(self, invoice: Invoice, same: Same = lambda _: False) -> Decimal:
        """What has been paid of an invoice."""
        own = self._paid([invoice], same).get(invoice.number, ())
        return sum((each.value.amount for each in own), NOTHING)

    def require_past(self, day: date, column: str) -> None:
        """Refuse a payment on a day that has not come."""
        if day > local(self._admission.received_at).date():
            raise FaultError("bad_date", f"{column} is {day_words(day)}, which has not come yet.")

    def payable(
        self, numbers: Sequence[str], day: date, currency: Currency | None
    ) -> list[Invoice]:
        """The invoices that one payment names. Raises `FaultError` if it cannot be for them."""
        invoices = [self.invoice(number) for number in numbers]
        for each in invoices:
            if (currency := currency or each.terms.currency) != each.terms.currency:
                message = f"{each.number} is in {each.terms.currency}, not {currency}."
                raise FaultError("wrong_currency", message)
            if day < each.dated:
                issued = f"{each.number} was issued on {day_words(each.dated)}"
                raise FaultError("bad_date", f"It was paid on {day_words(day)}, before {issued}.")
        return invoices

    def accounts(self, invoices: Sequence[Invoice], day: date, same: Same) -> list[Account]:
        """How some invoices stood on a day, after any credits."""
        return [each for each in self._related(invoices, day, same) if each.invoice in invoices]

    def shares(
        self,
        received: Decimal,
        invoices: Sequence[Invoice],
        day: date,
        same: Same,
        line: int | None,
    ) -> dict[str, Decimal]:
        """What each invoice gets of money that came in or, if negative, went out."""
        if len(invoices) == 1:
            (invoice,), amount = invoices, received * invoices[0].sign
            return (
                self.refund(invoice, -amount, day, same) if amount < 0 else {invoice.number: amount}
            )
        found = split(received, self.accounts(invoices, day, same))
        names = " and ".join(each.number for each in invoices)
        if not found or (not found.is_exact and len({each.party for each in invoices}) > 1):
            message = f"It is not clear how much is for each of {names}. Give each its own row."
            raise FaultError("ambiguous", message)
        if not found.is_exact:
            parts = " and ".join(f"{amount:,} for {n}" for n, amount in found.shares.items())
            message = f"This is not what {names} come to. Oldest first, it is taken as {parts}."
            self._admission.findings.warn("payment_split", message, line)
        return found.shares

    def refund(
        self, invoice: Invoice, amount: Decimal, day: date, same: Same
    ) -> dict[str, Decimal]:
        """What each invoice gets of money that goes back, quoting this one.

        It returns any overpayment, then pays the invoice's credit notes, and then undoes payments.
        """
        accounts, shares = self._related([invoice], day, same), dict[str, Decimal]()
        overpaid = max(NOTHING, *(-each.balance for each in accounts if each.invoice == invoice))
        for each in accounts:
            left = amount - overpaid - sum(shares.values())
            if each.invoice.sign != invoice.sign and min(left, each.balance + each.accrued) > 0:
                shares[each.invoice.number] = min(left, each.balance + each.accrued)
        if (undone := amount - sum(shares.values())) > (paid := self.paid(invoice, same)):
            message = (
                f"This would refund {invoice.written(undone)} on {invoice.number}, of which "
                f"{invoice.written(paid)} has been paid."
            )
            raise FaultError("negative", message)
        return shares | ({invoice.number: -undone} if undone else {})

    def _related(self, invoices: Sequence[Invoice], day: date, same: Same) -> list[Account]:
        matters = {each.matter for each in invoices}
        every = (
            f.value for p in {e.party for e in invoices} for f in self._invoices_of(p).values()
        )
        related = [each for each in every if each.matter in matters]
        return accounts_for(self._view.config, related, self._paid(related, same), day)

    def _paid(self, invoices: Sequence[Invoice], same: Same) -> Paid:
        every = (filed for each in invoices for filed in self.recorded(each).values())
        return counted_once(each for each in every if not (each.receipt and same(each.value)))

    def _invoices_of(self, party: str) -> dict[str, Filed[Invoice]]:
        if party not in self._invoices:
            self._invoices[party] = self._view.records(INVOICES, party)
        return self._invoices[party]
