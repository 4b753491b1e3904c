"""The operator's file of payments."""

from collections.abc import Iterator

from daemon.core.kinds import Admission, table_kind
from daemon.core.view import View
from daemon.ledger.topics import Record
from daemon.subjects.statements.topics import INVOICE_NUMBERS, INVOICES, PAYMENTS
from formats.statements import payments
from market.calendar.periods import local
from market.calendar.words import day_words
from market.faults import FaultError, quoted
from market.statements.accounts import Payment
from market.statements.invoices import Invoice


def _admit(paid: list[Payment], admission: Admission) -> Iterator[Record]:
    view, findings = admission.view, admission.findings
    for payment in paid:
        with findings.at(payment.line):
            invoice = _invoice(view, payment.invoice)
            _check(payment, invoice, admission)
            earlier = view.record(PAYMENTS, invoice.party, payment.key)
            if earlier and earlier.value.amount != payment.amount:
                message = (
                    f"This replaces the payment of {earlier.value.amount} in receipt "
                    f"{earlier.receipt}. To add a second on one day, give it another reference."
                )
                findings.warn("payment_replaced", message, payment.line)
            yield PAYMENTS.record(invoice.party, payment.key, payment)


def _invoice(view: View, number: str) -> Invoice:
    party = view.record(INVOICE_NUMBERS, number.rpartition("-")[0], number)
    if party and (invoice := view.record(INVOICES, party.value, number)):
        return invoice.value
    message = f"There is no invoice {quoted(number)}. Give its whole number, as in NIE-000001."
    raise FaultError("unknown_invoice", message)


def _check(payment: Payment, invoice: Invoice, admission: Admission) -> None:
    if payment.currency not in (None, invoice.terms.currency):
        message = f"{invoice.number} is in {invoice.terms.currency}, not {payment.currency}."
        raise FaultError("wrong_currency", message)
    paid_on = f"paid_on is {day_words(payment.day)}"
    if payment.day > local(admission.received_at).date():
        raise FaultError("bad_date", f"{paid_on}, which has not come yet.")
    if payment.day < invoice.dated:
        message = f"{paid_on}, before {invoice.number} was issued on {day_words(invoice.dated)}."
        raise FaultError("bad_date", message)


KIND = table_kind("payments", payments.TABLE, payments.read, _admit)
