"""Payments of invoices, as the operator records them."""

from collections import defaultdict

from formats.settlement.understood import note
from formats.statements.money import read_money
from formats.tables.sheet import Sheet
from formats.tables.table import Entry, Table
from formats.words import counted
from market.faults import Findings
from market.statements.accounts import Payment

TABLE = Table(("invoice", "paid_on", "amount"), ("reference",))


def read(sheet: Sheet, findings: Findings) -> list[Payment]:
    """Read a table of payments. Each row's `invoice` is as written, and may name several.

    Rows that have no reference are so many payments, however alike they are.
    """
    paid = TABLE.read(sheet, findings, _payment, lambda e: e.key if e.reference else e.line)
    amounts = defaultdict(list)
    for each in paid:
        amounts[each.invoice].append(each.amount)
    totals = {
        name: f"{sum(own):,} in {counted(len(own), 'payment')}" for name, own in amounts.items()
    }
    note(findings, (each.day for each in paid), totals, "paid_on")
    return paid


def _payment(entry: Entry) -> Payment:
    amount, currency = read_money(entry, "amount")
    invoice, day = entry.text("invoice").upper(), entry.day("paid_on")
    reference = " ".join(entry.optional("reference").split())
    return Payment(invoice, day, amount, reference, currency, entry.line)
