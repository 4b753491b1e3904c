"""A bank's export of an account: a date, a description, and money in and out."""

import re
from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from formats.settlement.understood import note
from formats.statements.money import Money, currency_in, read_money
from formats.tables.cells import heading_key, read_datetime
from formats.tables.sheet import Row, Sheet
from formats.tables.table import Entry, Table, is_total
from formats.words import counted
from market.faults import FaultError, Findings, quoted
from market.statements.bank import BankRow

# What each column may be headed, less its case, spaces and currency. The best comes first.
_HEADINGS = {
    "day": (
        *("date", "transactiondate", "postedtransactionsdate", "postingdate", "posteddate"),
        *("postdate", "dateposted", "bookingdate", "entrydate", "completeddate", "valuedate"),
    ),
    "paid_in": (
        *("paidin", "moneyin", "credit", "credits", "creditamount", "amountin", "in"),
        *("receipts", "received", "deposit", "deposits", "lodgements"),
    ),
    "paid_out": (
        *("paidout", "moneyout", "debit", "debits", "debitamount", "amountout", "out"),
        *("payments", "spent", "withdrawn", "withdrawal", "withdrawals"),
    ),
    "amount": ("amount", "transactionamount", "value"),
    "side": (
        *("drcr", "crdr", "debitcredit", "creditdebit", "debitorcredit", "creditordebit", "dc"),
        *("creditdebitindicator", "debitcreditindicator", "type", "transactiontype"),
    ),
    "status": ("status", "state", "transactionstatus"),
    "balance": ("balance", "runningbalance", "accountbalance", "closingbalance"),
    "currency": ("currency", "postedcurrency", "ccy"),
}
_TEXT = re.compile(
    r"(transaction|payment|customer|bank|your|additional)?"
    r"(description|details?|narrative|memo|reference|ref|particulars|information|text)\d?"
    r"|payee|payer|name|counterparty|remittanceinformation"
)
# A column that shows a table to be something else, such as readings or a journal.
_FOREIGN = re.compile(r".*(meter|mpan|mprn|kwh|mwh).*|period|tradingday|journal")
_NO_MOVEMENT = re.compile(
    r"(opening|closing) balance|balance (brought|carried) f\w+|(brought|carried) forward"
    r"|bal\w* [bc]/f",
    re.IGNORECASE,
)
# The status of a row whose money has not moved, or has gone back.
_NOT_PAID = re.compile(r"pending|scheduled|rejected|declined|failed|cancell?ed|reverted|deleted")


class _Layout(NamedTuple):
    heading: Row
    # The heading of each column that has one of the jobs in `_HEADINGS`.
    named: dict[str, str]
    texts: Sequence[str]


def recognise(sheet: Sheet) -> bool:
    """Whether a sheet has the headings of a bank's export."""
    return any(map(_layout, sheet.head))


def read(sheet: Sheet, findings: Findings) -> list[BankRow]:
    """Read the rows of an export in which money moved, in the file's order."""
    layout = next(filter(None, map(_layout, sheet.head)))
    needed = (layout.named["day"], layout.texts[0])
    others = {heading_key(cell): cell for cell in layout.heading.cells if heading_key(cell)}
    table = Table(
        needed, tuple(cell for cell in others.values() if cell not in needed), may_be_empty=True
    )
    rows = [row for row in table.read(sheet, findings, partial(_row, layout, findings)) if row]
    totals = {
        way: f"{abs(sum(own)):,} in {counted(len(own), 'row')}"
        for way, sign in (("paid in", 1), ("paid out", -1))
        if (own := [row.amount for row in rows if row.amount * sign > 0])
    }
    note(findings, (row.day for row in rows), totals, "paid_on")
    if not rows:
        findings.understood["payments"] = "none"
        # Its writer may only have got as far as the headings.
        findings.may_be_cut = True
    return rows


def _layout(row: Row) -> _Layout | None:
    if not any(_TEXT.match(heading_key(cell)) for cell in row.cells):
        return None
    cells = {re.sub("gbp$|eur$", "", heading_key(cell)): cell for cell in row.cells}
    named = {
        job: found
        for job, keys in _HEADINGS.items()
        if (found := next((cells[key] for key in keys if key in cells), None))
    }
    texts = [cell for key, cell in cells.items() if _TEXT.fullmatch(key)]
    # "Value" alone is as likely a reading as an amount of money.
    has_amount = {"amount", "transactionamount"} & cells.keys() or {"amount", "balance"} <= {*named}
    has_money = has_amount or named.keys() & {"paid_in", "paid_out"}
    if "day" in named and texts and has_money and not any(map(_FOREIGN.fullmatch, cells)):
        return _Layout(row, named, texts)
    return None


def _row(layout: _Layout, findings: Findings, entry: Entry) -> BankRow | None:
    named = layout.named
    # A description is the payer's own text, and may well start with #.
    words = " ".join(entry.row.cell(entry.columns[each]) for each in layout.texts).split()
    description = " ".join(words).removeprefix("'")
    if is_total(entry.row) and not entry.optional(named["day"])[:1].isdigit():
        return None
    if _NO_MOVEMENT.fullmatch(description) or not (moved := _moved(named, entry, findings)):
        return None
    if _NOT_PAID.fullmatch(heading_key(status := entry.optional(named.get("status", "")))):
        message = f"{named['status']} is {quoted(status)}, so this row is not counted."
        findings.warn("passed_over", message, entry.line)
        return None
    day = read_datetime(entry.text(named["day"]), named["day"]).date()
    stated = entry.optional(named.get("currency", ""))
    if stated and not currency_in(stated):
        message = f"{named['currency']} is {quoted(stated)}. Invoices are in GBP or EUR."
        raise FaultError("wrong_currency", message)
    currency = currency_in(stated) or moved.currency
    return BankRow(day, moved.amount, description, _balance(named, entry), currency, entry.line)


def _moved(named: dict[str, str], entry: Entry, findings: Findings) -> Money | None:
    """Money in is positive. A bank may write money out with a minus or without."""
    jobs: list[str] = [job for job in ("paid_in", "paid_out") if job in named] or ["amount"]
    filled = [job for job in jobs if entry.optional(named[job]).strip("-–£€ ")]
    found = {job: each for job in filled if (each := read_money(entry, named[job])).amount}
    if len(found) > 1:
        message = (
            f"{named['paid_in']} and {named['paid_out']} both have an amount. If a number has a "
            "comma in it, as in 1,234, take the comma out."
        )
        raise FaultError("ambiguous", message)
    if not found:
        # An export of one direction alone leaves the other's rows blank.
        has_both = jobs not in (["paid_in"], ["paid_out"])
        if has_both and not any(entry.optional(named[job]) for job in jobs):
            message = f"This row has no {' or '.join(named[job] for job in jobs)}."
            findings.warn("passed_over", f"{message} It is taken as a note.", entry.line)
        return None
    job, (amount, currency) = found.popitem()
    side = heading_key(entry.optional(named.get("side", "")))
    is_out = job == "paid_out" or (job == "amount" and side in ("d", "dr", "db", "dbit", "debit"))
    return Money(-abs(amount) if is_out else amount, currency or currency_in(named[job]))


def _balance(named: dict[str, str], entry: Entry) -> Decimal | None:
    """It only tells equal payments apart, so one that cannot be read is no fault."""
    try:
        return read_money(entry, named.get("balance", "")).amount
    except FaultError:
        return None
