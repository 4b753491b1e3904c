"""The double-entry journal, in the books of NIE, Moyle, SONI or the TSO."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from market.statements.accounts import Account
from market.statements.invoices import Detail, Invoice
from market.statements.lines import CHARGES, NOTHING
from market.statements.statement import VAT_ON

# The name of each nominal account, by its code.
NOMINALS = {
    "debtors": "Trade debtors",
    "creditors": "Trade creditors",
    "bank": "Bank",
    "earlier": "Settled before the accounts began",
    "output_vat": "Output VAT",
    "input_vat": "Input VAT",
    "default_interest": "Default interest",
} | {code: about.name for code, about in CHARGES.items() if code not in VAT_ON.values()}


class Posting(NamedTuple):
    """One line of the journal. The lines of one `entry` add up to nothing."""

    entry: str
    day: date
    invoice: Invoice
    # A key of `NOMINALS`.
    nominal: str
    description: str
    # Positive for a debit.
    amount: Decimal
    vat_percent: Decimal | None = None

    @property
    def debit(self) -> Decimal:
        return max(self.amount, NOTHING)

    @property
    def credit(self) -> Decimal:
        return max(NOTHING - self.amount, NOTHING)


def postings(account: Account, detail: Detail, *, paid_from: str = "bank") -> Iterator[Posting]:
    """An invoice, its payments and its default interest. A set-off moves no account."""
    invoice, counts = account.invoice, {"payment": 0, "interest": 0}
    control = "creditors" if invoice.terms.self_billed else "debtors"
    yield from (each for each in _of_invoice(invoice, detail, control) if each.amount)
    for entry in account.entries:
        if entry.what in counts:
            counts[entry.what] += 1
            name = f"{invoice.number}/{entry.what[0].upper()}{counts[entry.what]}"
            is_payment, owed = entry.what == "payment", entry.amount * invoice.sign
            what = ("Refund" if entry.amount > 0 else "Payment") if is_payment else "Interest"
            words = f"{what} on {invoice.number}" + f": {entry.reference}" * bool(entry.reference)
            other = paid_from if is_payment else "default_interest"
            yield Posting(name, entry.day, invoice, control, words, owed)
            yield Posting(name, entry.day, invoice, other, words, -owed)


def _of_invoice(invoice: Invoice, detail: Detail, control: str) -> Iterator[Posting]:
    what = "Credit note" if invoice.is_credit_note else "Invoice"
    words = f"{what} {invoice.number}, {invoice.month.words}"
    line = Posting(invoice.number, invoice.dated, invoice, control, words, invoice.amount)
    yield line
    only_rate = detail.bands[0].percent if len(detail.bands) == 1 else None
    for code, amount in detail.charges.items():
        if code not in VAT_ON.values():
            rate = None if code == "INT" else only_rate
            yield line._replace(nominal=code, amount=-amount, vat_percent=rate)
    nominal = "input_vat" if invoice.terms.self_billed else "output_vat"
    for band in detail.bands:
        yield line._replace(nominal=nominal, amount=-band.vat, vat_percent=band.percent)
