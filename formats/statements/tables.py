"""The month's CSV files. Each row comes with its working, so that none can lack one."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from fractions import Fraction
from functools import partial
from typing import NamedTuple, TypeAlias

from formats.output import Cell, csv_bytes
from market.calendar.periods import periods
from market.exact import plain
from market.statements.accounts import Account
from market.statements.invoices import SIGNS, Invoice, Item, Particulars
from market.statements.lines import CHARGES, NOTHING, Line, amount_of, sum_figure
from market.statements.moves import Move, Part
from market.statements.rows import Version
from market.statements.statement import VAT_ON, Statement
from market.working import ZERO, Figure, Source, as_figure, given, total

Cells: TypeAlias = tuple[Cell, ...]


class Explained(NamedTuple):
    cells: Sequence[Cell]
    working: Callable[[], Figure]
    period: int | None = None
    # By which a user may pick the row.
    words: tuple[str, ...] = ()


class ExplainedTable(NamedTuple):
    headings: str
    rows: list[Explained]

    def content(self) -> bytes:
        return csv_bytes([self.headings.split(","), *(row.cells for row in self.rows)])


def period_end(day: date | None, period: int | None) -> str | None:
    return periods(day)[period - 1].end_label if day and period else None


def _words(*words: str | date | None) -> tuple[str, ...]:
    return tuple(str(word) for word in words if word)


def statement_table(version: Version, working_of: Callable[[Line], Figure]) -> ExplainedTable:
    """STATEMENT (ISC 19.2). `working_of` gives the working of a charge."""
    statement = version.statement
    about = statement.party, str(statement.month), version.number, version.dated
    rows = [
        Explained(
            (*about, level, *line[:2], period_end(*line[:2]), *line[2:], None),
            working or partial(working_of, line),
            line.period,
            _words(level, line.day, line.account, line.charge),
        )
        for level, line, working in version.rows
    ]
    rows += (
        Explained((*about, "note", *[None] * 8, note), partial(ZERO.because, note), None, ("note",))
        for note in version.notes
    )
    return ExplainedTable(
        "party,month,version,statement_date,level,trading_day,period,period_end,account,charge,"
        "kwh,amount_gbp,estimated,note",
        rows,
    )


def invoice_table(
    invoice: Invoice,
    items: Sequence[Item],
    particulars: Mapping[str, Particulars],
    vat_percents: Sequence[Fraction],
) -> ExplainedTable:
    """As its issuer would write it: what is positive is payable to the issuer."""
    terms, sign = invoice.terms, -1 if invoice.terms.self_billed else 1
    ends = (terms.counterparty, invoice.party)[::sign]
    kind = "credit_note" if invoice.amount * sign < 0 else "invoice"
    about: Cells = invoice.number, kind, invoice.dated, invoice.due, *ends, str(invoice.month)
    issuer, customer = (particulars[each] for each in ends)
    _, creditor = invoice.debtor_and_creditor
    sides = *issuer[:3], *customer[:3], particulars[creditor].payment_details
    rates = " and ".join(f"{plain(each)}%" for each in vat_percents)

    def described(charge: str) -> str:
        at = f", at {rates}" if rates and charge in VAT_ON.values() else ""
        return CHARGES[charge].name + at

    def row(line: Line, name: str, working: Callable[[], Figure]) -> Explained:
        amount = -line.amount if terms.self_billed else line.amount
        return Explained(
            (*about, *line.key, name, line.kwh, amount, terms.currency, terms.self_billed, *sides),
            (lambda: _for_the_issuer(working())) if terms.self_billed else working,
            line.period,
            _words(line.day, line.account, line.charge),
        )

    rows = [row(line, described(line.charge), working) for line, working in items]
    owed = partial(sum_figure, "Total", "", [item.line for item in items], SIGNS[terms.currency])
    rows.append(row(Line(None, None, invoice.party, "TOTAL", None, invoice.amount), "Total", owed))
    return ExplainedTable(
        "invoice,type,invoice_date,due_date,from,to,month,trading_day,period,account,charge,"
        "description,kwh,amount,currency,self_billed,from_name,from_address,from_vat_number,"
        "to_name,to_address,to_vat_number,payment_details",
        rows,
    )


def _for_the_issuer(owed_to_nie: Figure) -> Figure:
    return (-owed_to_nie).named("Owed by NIE", "£", "ISC 19.8")


def changes_table(version: Version) -> ExplainedTable:
    """CHANGES: the difference, then each cause's part of it, then the lines that each moved."""
    parts, number = version.parts, version.number
    whole = total(map(_part_figure, parts)).named("Difference", "£", "ISC 19.6")
    difference = sum((part.difference for part in parts), NOTHING)
    blank = [None] * 6
    cells = number, "total", None, None, None, *blank, difference, None, None
    rows = [Explained(cells, partial(as_figure, whole), None, ("total",))]
    for part in parts:
        cells_ = number, "cause", *part.cause, *blank, part.difference, None, None
        rows.append(Explained(cells_, partial(_part_working, part), None, ("cause",)))
    rows += (_moved(number, part, move) for part in parts for move in part.moves)
    return ExplainedTable(
        "version,level,cause,receipt,file,trading_day,period,account,charge,before_gbp,after_gbp,"
        "difference_gbp,estimated_before,estimated_after",
        rows,
    )


def _part_figure(part: Part) -> Figure:
    sources = [Source(part.cause.receipt)] if part.cause.file and part.cause.receipt else []
    return given(part.cause.words, part.difference, "£", *sources)


def _part_working(part: Part) -> Figure:
    return total(move.figure() for move in part.moves).named(part.cause.words, "£")


def _moved(version: int, part: Part, move: Move) -> Explained:
    key, marks = move.key, (each.estimated if each else None for each in (move.before, move.after))
    cells = version, "line", *part.cause, *key, *move.amounts, move.difference, *marks
    return Explained(cells, move.figure, key.period, _words(key.day, key.account, key.charge))


def account_table(accounts: Iterable[Account]) -> ExplainedTable:
    """ACCOUNT: each invoice with its payments and default interest (ISC 19.10)."""
    return ExplainedTable(
        "invoice,month,debtor,creditor,due_date,date,entry,amount,balance,currency,note",
        [row for account in accounts for row in _entries(account)],
    )


def _entries(account: Account) -> Iterator[Explained]:
    invoice, balance = account.invoice, NOTHING
    about = invoice.number, str(invoice.month), *invoice.debtor_and_creditor, invoice.due
    left_out = "Left out: default interest for days that have no base rate."
    for entry in account.entries:
        balance += entry.amount
        note = left_out if entry.what == "invoice" and account.days_left_out else entry.reference
        cells = *about, entry.day, entry.what, entry.amount, balance, invoice.terms.currency, note
        words = _words(invoice.number, entry.what, entry.day)
        yield Explained(cells, partial(as_figure, entry.figure), None, words)


def unamended_table(barred: Iterable[tuple[Statement, Statement]]) -> ExplainedTable:
    """UNAMENDED: corrections that came too late to be billed (ISC 19.5)."""
    rows = []
    for old, new in barred:
        amounts = amount_of(old.lines), amount_of(new.lines)
        moved = given("Recalculated", amounts[1], "£") - given("Stated", amounts[0], "£")
        cells: Cells = old.party, str(old.month), *amounts, amounts[1] - amounts[0]
        working = partial(moved.named, "Not billed", "£", "ISC 19.5")
        rows.append(Explained(cells, working, None, (old.party,)))
    return ExplainedTable("party,month,stated_gbp,recalculated_gbp,difference_gbp", rows)
