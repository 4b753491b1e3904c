"""Payments of invoices, as the operator records them."""

import re

from formats.tables.cells import read_number
from formats.tables.sheet import Sheet
from formats.tables.table import Entry, Table
from market.exact import pennies
from market.faults import FaultError, Findings
from market.statements.accounts import Payment
from market.statements.invoices import SIGNS

TABLE = Table(("invoice", "paid_on", "amount"), ("reference",))


def read(sheet: Sheet, findings: Findings) -> list[Payment]:
    """Read a table of payments."""
    return TABLE.read(sheet, findings, _payment, lambda payment: payment.key)


def _payment(entry: Entry) -> Payment:
    text = entry.text("amount")
    currency = next((code for code, sign in SIGNS.items() if sign in text), None)
    bare = re.sub(r"^([-(]?)[£€]\s*|\s*[£€]$", r"\1", text)
    amount = read_number(bare, "amount", decimal_comma=entry.sheet.decimal_comma)
    if amount < 0:
        message = f"amount is {amount:f}. Give its size: the invoice says which way it was paid."
        raise FaultError("negative", message)
    if amount != pennies(amount):
        raise FaultError("bad_number", f"amount is {amount:f}, which has more than two decimals.")
    invoice, day = entry.text("invoice").upper(), entry.day("paid_on")
    reference = " ".join(entry.optional("reference").split())
    return Payment(invoice, day, pennies(amount), reference, currency, entry.line)
