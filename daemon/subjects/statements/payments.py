"""The operator's files of payments: its own table, or a bank's export."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import count

from daemon.core.kinds import Admission, Kind, format_reader
from daemon.ledger.topics import Record
from daemon.subjects.statements.bank import admit_export
from daemon.subjects.statements.doubles import warn_of_doubles
from daemon.subjects.statements.receivables import Receivables, Same
from formats.statements import bank, payments
from formats.tables.sheet import Sheet
from formats.words import counted
from market.faults import Findings
from market.statements.accounts import Payment
from market.statements.bank import BankRow
from market.statements.invoices import Invoice
from market.working import Filed


def _read(sheet: Sheet, findings: Findings) -> Sequence[Payment | BankRow]:
    if payments.TABLE.recognise(sheet):
        return payments.read(sheet, findings)
    return bank.read(sheet, findings)


def _admit(rows: Sequence[Payment | BankRow], admission: Admission) -> Iterator[Record]:
    books = Receivables(admission)
    yield from admit_export([row for row in rows if isinstance(row, BankRow)], books, admission)
    yield from _admit_table([row for row in rows if isinstance(row, Payment)], books, admission)
    warn_of_doubles(books, admission)


def _admit_table(rows: list[Payment], books: Receivables, admission: Admission) -> list[Record]:
    findings, seen, records = admission.findings, Counter[str](), []
    repeats: list[tuple[Payment, Filed[Payment]]] = []
    for row in rows:
        with findings.at(row.line):
            for payment in _payments(row, books, findings):
                seen[payment.key] += 1
                payment = payment._replace(nth=seen[payment.key])
                invoice = books.invoice(payment.invoice)
                earlier = books.recorded(invoice).get(payment.key)
                if earlier and earlier.value.amount != payment.amount:
                    message = (
                        f"This replaces the payment of {earlier.value.amount} in receipt "
                        f"{earlier.receipt}. To add a second on one day, give it another reference."
                    )
                    findings.warn("payment_replaced", message, payment.line)
                elif earlier and payment.amount and not payment.reference:
                    if len(rows) == 1 and 0 < payment.amount <= abs(invoice.amount) - books.paid(
                        invoice
                    ):
                        payment = _second(payment, earlier, books, findings)
                    else:
                        repeats.append((payment, earlier))
                records.append(books.record(payment))
    _warn_of_repeats(repeats, admission)
    return records


def _payments(row: Payment, books: Receivables, findings: Findings) -> Iterator[Payment]:
    """A row's payment on each invoice that it names."""

    def same(other: Payment) -> bool:
        is_alike = other.bank_row or other.reference.casefold() == row.reference.casefold()
        return other.day == row.day and bool(is_alike)

    numbers = books.numbers_in(row.invoice)
    # Any other figure in the cell may be a number that has lost a digit.
    if not numbers or len(re.findall(r"(?<![A-Z\d])\d+", row.invoice)) > len(numbers):
        numbers = [row.invoice]
    invoices = books.payable(numbers, row.day, row.currency)
    books.require_past(row.day, "paid_on")
    shares = dict.fromkeys((each.number for each in invoices), row.amount)
    if len(invoices) > 1 and row.amount:
        owed = sum(
            each.unpaid * each.invoice.sign for each in books.accounts(invoices, row.day, same)
        )
        received = -abs(row.amount) if (owed or invoices[0].sign) < 0 else row.amount
        shares = books.shares(received, invoices, row.day, same, row.line)
    elif row.amount < 0:
        shares = _negative(row, invoices[0], books, same, findings)
    return (row._replace(invoice=number, amount=amount) for number, amount in shares.items())


def _negative(
    row: Payment, invoice: Invoice, books: Receivables, same: Same, findings: Findings
) -> dict[str, Decimal]:
    """A minus is a refund. To refund a credit note, or what the party is owed, is to pay it."""

    def is_this_refund(other: Payment) -> bool:
        return same(other) and (other.amount < 0 or other.invoice != invoice.number)

    if invoice.sign > 0 or (paid := books.paid(invoice, same)) >= abs(invoice.amount):
        return books.refund(invoice, -row.amount, row.day, is_this_refund)
    if paid:
        debtor, creditor = invoice.debtor_and_creditor
        message = (
            f"This is taken as a further payment by {debtor} to {creditor}. If an earlier one came "
            "back, cancel it by sending it again with an amount of 0."
        )
        findings.warn("payment_direction", message, row.line)
    return {invoice.number: -row.amount}


def _second(
    payment: Payment, earlier: Filed[Payment], books: Receivables, findings: Findings
) -> Payment:
    """A lone payment that is like an earlier one, and that the invoice still needs, is another."""
    message = (
        f"Receipt {earlier.receipt} has an equal payment on the same day. This is counted as "
        "another. If it is the same one, withdraw this file."
    )
    findings.warn("payment_repeated", message, payment.line)
    taken = books.recorded(books.invoice(payment.invoice))
    return next(each for n in count(2) if (each := payment._replace(nth=n)).key not in taken)


def _warn_of_repeats(
    repeats: Sequence[tuple[Payment, Filed[Payment]]], admission: Admission
) -> None:
    """A running list gives all of an earlier file's payments again, which needs no warning."""
    again = Counter(earlier.receipt for _, earlier in repeats)
    if repeats:
        admission.findings.understood["already recorded"] = counted(len(repeats), "payment")
    for receipt, times in again.items():
        if times == 1 or times < len(admission.view.brought_by(receipt)):
            line = next(payment.line for payment, earlier in repeats if earlier.receipt == receipt)
            message = (
                f"Receipt {receipt} already has {counted(times, 'payment')} of this file, which "
                "is not counted twice. To add an equal payment on one day, give it a reference."
            )
            admission.findings.warn("payment_repeated", message, line)


KIND = Kind(
    name="payments",
    recognise=lambda sheet: payments.TABLE.recognise(sheet) or bank.recognise(sheet),
    columns=payments.TABLE.required,
    read=format_reader(_read),
    admit=_admit,
)
