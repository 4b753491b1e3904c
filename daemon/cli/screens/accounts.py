"""The screen of `tieline accounts`."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby

from rich.cells import cell_len

from daemon.cli.screens.terminal import Screen, text
from daemon.queries.accounts.report import Accounts
from formats.words import printable
from market.calendar.words import day_words

# A title, the headings with | between them, and the rows.
Section = tuple[str, str, Sequence[Sequence[object]]]


def show(found: Accounts, listings: Sequence[str]) -> None:
    """Print some of the listings as tables."""
    screen = Screen()
    since = f" from {day_words(found.first)}" if found.first else ""
    screen.line(text(f"Accounts{since} to {day_words(found.last)}", "bold"))
    screen.line("An invoice or a balance is positive when the party owes it.")
    if not found.records_payments:
        screen.line("This site records no payments, so every invoice shows as unpaid.")
    sections = list(_sections(found))
    for listing in listings:
        for title, headings, rows in (each for name, each in sections if name == listing):
            screen.line()
            screen.line(text(title, "bold"))
            _table(screen, headings.split("|"), rows)


def _sections(found: Accounts) -> Iterator[tuple[str, Section]]:
    invoices = [
        (
            e.invoice,
            e.party,
            e.month,
            e.invoice_date,
            e.due_date,
            e.currency,
            e.total,
            e.balance,
            e.status,
        )
        for e in found.invoices
    ]
    yield "invoices", ("Invoices", "Number|Party|Month|Date|Due||Total|Balance|Status", invoices)
    yield (
        "balances",
        ("Balances", "Party|With||Invoiced|Default interest|Paid|Balance", found.balances),
    )
    for (party, other, currency), own in groupby(found.ledger, lambda row: row[:3]):
        rows = [
            (e.date, e.entry.replace("_", " "), e.invoice, e.amount, e.balance, e.description)
            for e in own
        ]
        title = f"{party}'s account with {other} ({currency})"
        yield "ledger", (title, "Date|Entry|Invoice|Amount|Balance|", rows)
    if not found.ledger:
        yield "ledger", ("Account", "", [])
    ages = "Debtor|Creditor||Not due|1 to 30|31 to 60|61 to 90|Over 90|Total"
    yield "aged", ("Aged debt, by days overdue", ages, found.aged)
    vat = [(*e[:3], "none" if e.percent is None else f"{e.percent}%", *e[4:]) for e in found.vat]
    yield "vat", ("VAT by rate", "Books||Tax|Rate|Net|VAT", vat)
    unmatched = [(e.date, e.amount, e.receipt, e.description, e.reason) for e in found.unmatched]
    yield "unmatched", ("Unmatched at the bank", "Date|Amount|Receipt|Description|Why", unmatched)


def _table(screen: Screen, headings: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """No cell is ever cut to fit the terminal, since a figure would then mislead."""
    if not rows:
        screen.line("  None.")
        return
    is_figure = [isinstance(cell, Decimal | int) for cell in rows[0]]
    lines = [headings, *([_written(cell) for cell in row] for row in rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        spaces = (" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True))
        cells = (
            s + c if right else c + s for c, s, right in zip(line, spaces, is_figure, strict=True)
        )
        screen.line(text(f"  {'  '.join(cells)}".rstrip(), "dim" if line is headings else ""))


def _written(cell: object) -> str:
    if isinstance(cell, Decimal):
        return f"{cell:,.2f}"
    return cell.isoformat() if isinstance(cell, date) else printable(str(cell))
