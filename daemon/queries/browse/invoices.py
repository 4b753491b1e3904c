"""A party's invoices for a month and its statement of account, as they were sent to it."""

from decimal import Decimal
from typing import NamedTuple

from daemon.core.view import View
from daemon.ledger.issues import Issue
from daemon.queries.browse.issued import issued_lines
from daemon.queries.browse.months import Amount
from daemon.queries.browse.tables import Line
from market.calendar.months import Month


class PartyAccount(NamedTuple):
    """What a party has been invoiced for a month, and how its account last stood."""

    # The total of each invoice, positive when it is payable to the invoice's issuer.
    invoices: list[Amount]
    # The latest ACCOUNT file, and its lines. A site that records no payments issues none.
    statement: Issue | None
    entries: list[Line]


def party_account(view: View, party: str, month: Month) -> PartyAccount:
    """A party's invoices for a month, and its latest statement of account."""
    issues = view.ledger.issues
    files = issues.search(kind=None, party=party, scope=str(month))
    tables = (each for each in files if each.extension == "CSV" and each.kind != "STATEMENT")
    lines = (line for each in tables for line in issued_lines(view, each))
    totals = (e for e in lines if "invoice" in e.cells and e.cells.get("charge") == "TOTAL")
    accounts = issues.search(kind="ACCOUNT", party=party, scope=None)
    latest = next((each for each in reversed(accounts) if each.extension == "CSV"), None)
    return PartyAccount(
        [Amount(Decimal(each.cells["amount"]), each) for each in totals],
        latest,
        issued_lines(view, latest) if latest else [],
    )
