"""The rows of each listing. Their fields are the columns of its CSV and the keys of its JSON.

An amount is positive when the party owes it, unless its row says otherwise. The `counterparty` is
NIE, MOYLE, SONI or TSO, each of which has books of its own.
"""

import datetime
from decimal import Decimal
from typing import Literal, NamedTuple

from market.statements.invoices import Currency


class InvoiceRow(NamedTuple):
    """An invoice or a credit note, and how it stands."""

    invoice: str
    type: Literal["invoice", "credit_note"]
    self_billed: bool
    party: str
    counterparty: str
    month: str
    invoice_date: datetime.date
    due_date: datetime.date
    currency: Currency
    net: Decimal
    vat: Decimal
    # On a replacement's difference (ISC 19.6).
    interest: Decimal
    total: Decimal
    default_interest: Decimal
    paid: Decimal
    # What a credit note has cancelled of it, or it of an invoice.
    set_off: Decimal
    balance: Decimal
    status: Literal["settled", "open", "overdue", "overpaid"]
    # The numbers of the earlier invoices for the same month, with spaces between.
    corrects: str


class BalanceRow(NamedTuple):
    """What a party owes one counterparty: its invoices and default interest, less its payments."""

    party: str
    counterparty: str
    currency: Currency
    invoiced: Decimal
    default_interest: Decimal
    paid: Decimal
    balance: Decimal


class LedgerRow(NamedTuple):
    """One movement on a party's account with a counterparty, and the balance after it."""

    party: str
    counterparty: str
    currency: Currency
    date: datetime.date
    entry: Literal["brought_forward", "invoice", "credit_note", "payment", "interest"]
    invoice: str
    description: str
    amount: Decimal
    balance: Decimal


class AgedRow(NamedTuple):
    """What one side owes the other, by how long it is overdue. An overpayment is negative."""

    debtor: str
    creditor: str
    currency: Currency
    not_due: Decimal
    days_1_to_30: Decimal
    days_31_to_60: Decimal
    days_61_to_90: Decimal
    days_over_90: Decimal
    total: Decimal


class VatRow(NamedTuple):
    """A counterparty's sales (`output`) or purchases (`input`) at one rate. Credits count less."""

    counterparty: str
    currency: Currency
    direction: Literal["output", "input"]
    # None for what had no rate.
    percent: Decimal | None
    net: Decimal
    vat: Decimal


class JournalRow(NamedTuple):
    """One debit or credit. Those that have the same `journal` balance."""

    journal: str
    date: datetime.date
    counterparty: str
    account_code: str
    account: str
    party: str
    invoice: str
    description: str
    debit: Decimal
    credit: Decimal
    currency: Currency
    vat_percent: Decimal | None


class UnmatchedRow(NamedTuple):
    """A row of a bank's export that is on no account. Money in is positive."""

    date: datetime.date
    amount: Decimal
    description: str
    receipt: int
    line: int | None
    reason: str
