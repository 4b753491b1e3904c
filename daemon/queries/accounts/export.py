"""The accounts as CSV and as JSON."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from daemon.queries.accounts import rows
from daemon.queries.accounts.report import Accounts
from formats.output import csv_bytes

# The columns of each listing, under its name in `Accounts`.
LISTINGS = {
    "balances": rows.BalanceRow._fields,
    "invoices": rows.InvoiceRow._fields,
    "ledger": rows.LedgerRow._fields,
    "aged": rows.AgedRow._fields,
    "vat": rows.VatRow._fields,
    "journal": rows.JournalRow._fields,
    "unmatched": rows.UnmatchedRow._fields,
}


def as_csv(found: Accounts, listing: str) -> bytes:
    """One listing as a CSV file."""
    return csv_bytes([LISTINGS[listing], *getattr(found, listing)])


def described(found: Accounts, listings: Sequence[str] = tuple(LISTINGS)) -> dict[str, Any]:
    """The period and some listings, for JSON. Amounts are strings, so that they stay exact."""
    period = {"from": _plain(found.first), "to": _plain(found.last)}
    listed = {
        name: [
            dict(zip(LISTINGS[name], map(_plain, row), strict=True)) for row in getattr(found, name)
        ]
        for name in listings
    }
    return period | {"records_payments": found.records_payments} | listed


def _plain(value: object) -> object:
    return str(value) if isinstance(value, Decimal | date) else value
