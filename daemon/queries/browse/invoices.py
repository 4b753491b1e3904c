"""A party's account, with the issued line that gave each invoice its total."""

from typing import NamedTuple

from daemon.core.view import View
from daemon.queries.accounts.report import Accounts, accounts
from daemon.queries.accounts.rows import InvoiceRow
from daemon.queries.browse.issued import issued_lines
from daemon.queries.browse.tables import Line
from market.calendar.months import Month


class PartyAccount(NamedTuple):
    """What a party has been invoiced for a month, and how its whole account stands today."""

    books: Accounts
    # The month's invoices, each with the line of its total.
    invoices: list[tuple[InvoiceRow, Line | None]]


def party_account(view: View, party: str, month: Month) -> PartyAccount:
    """A party's invoices for a month, and its account as `tieline accounts` gives it."""
    books = accounts(view, party)
    files = view.ledger.issues.search(kind=None, party=party, scope=str(month))
    tables = (each for each in files if each.extension == "CSV" and each.kind != "STATEMENT")
    lines = (line for each in tables for line in issued_lines(view, each))
    totals = {e.cells.get("invoice"): e for e in lines if e.cells.get("charge") == "TOTAL"}
    own = (each for each in books.invoices if each.month == str(month))
    return PartyAccount(books, [(each, totals.get(each.invoice)) for each in own])
