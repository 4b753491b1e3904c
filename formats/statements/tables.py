"""The month's CSV files. Each row comes with its working, so that none can lack one."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial

from formats.output import Cell
from formats.statements.columns import ACCOUNT, CHANGES, INVOICE, STATEMENT, UNAMENDED, UNMATCHED
from formats.words import money
from formats.worked import WorkedTable, period_cells
from market.exact import plain
from market.statements.accounts import Account
from market.statements.bank import Banked
from market.statements.invoices import SIGNS, Invoice, Item, Particulars, Terms
from market.statements.lines import NOTHING, Key, Line, amount_of, sum_figure
from market.statements.moves import Part
from market.statements.rows import Version
from market.statements.statement import VAT_ON, Statement
from market.statements.vat import Band
from market.working import ZERO, Figure, Filed, Source, given, total


def _key_cells(key: Key) -> dict[str, Cell]:
    return dict(zip(("trading_day", "period", "account", "charge"), key, strict=True))


def statement_table(version: Version, working_of: Callable[[Line], Figure]) -> WorkedTable:
    """STATEMENT: a party's month (ISC 19.2). `working_of` gives the working of a charge."""
    table, statement = WorkedTable(STATEMENT.headings), version.statement
    about: dict[str, Cell] = {"party": statement.party, "month": str(statement.month)}
    about |= {"version": version.number, "statement_date": version.dated}
    for level, line, working in version.rows:
        cells = about | period_cells(line.day, line.period) | _key_cells(line.key)
        cells |= {
            "level": level,
            "kwh": line.kwh,
            "amount_gbp": line.amount,
            "estimated": line.estimated,
        }
        table.add(cells, working or partial(working_of, line), level, line.day, *line.key[2:])
    for note in version.notes:
        table.add(about | {"level": "note", "note": note}, ZERO.because(note), "note")
    return table


def invoice_table(
    invoice: Invoice,
    items: Sequence[Item],
    particulars: Mapping[str, Particulars],
    vat_percents: Sequence[Fraction],
    bands: Sequence[Band] = (),
) -> WorkedTable:
    """An invoice as its issuer would write it: what is positive is payable to the issuer."""
    terms, sign = invoice.terms, -1 if invoice.terms.self_billed else 1
    about: dict[str, Cell] = {
        "invoice": invoice.number,
        "type": "credit_note" if invoice.is_credit_note else "invoice",
        "invoice_date": invoice.dated,
        "due_date": invoice.due,
        "month": str(invoice.month),
        "currency": terms.currency,
        "self_billed": terms.self_billed,
        "payment_details": particulars[invoice.debtor_and_creditor[1]].payment_details,
    }
    for end, id_ in zip(("from", "to"), (terms.counterparty, invoice.party)[::sign], strict=True):
        name, address, vat_number, _ = particulars[id_]
        about |= {
            end: id_,
            f"{end}_name": name,
            f"{end}_address": address,
            f"{end}_vat_number": vat_number,
        }
    table = WorkedTable(INVOICE.headings)

    def add(line: Line, name: str, working: Callable[[], Figure]) -> None:
        amount = -line.amount if terms.self_billed else line.amount
        cells = (
            about | _key_cells(line.key) | {"description": name, "kwh": line.kwh, "amount": amount}
        )
        figure = (lambda: _for_the_issuer(working())) if terms.self_billed else working
        table.add(cells, figure, line.day, line.account, line.charge)

    for item in items:
        is_vat = item.line.charge in VAT_ON.values()
        add(
            item.line, item.words(terms) + _rates(terms, vat_percents, bands) * is_vat, item.working
        )
    owed = partial(sum_figure, "Total", "", [item.line for item in items], SIGNS[terms.currency])
    add(Line(None, None, invoice.party, "TOTAL", None, invoice.amount), "Total", owed)
    return table


def _rates(terms: Terms, percents: Sequence[Fraction], bands: Sequence[Band]) -> str:
    """What follows the name of VAT: its one rate, or else each rate's share."""
    own = [-each if terms.self_billed else each for each in bands]
    taxed = [each for each in own if each.percent is not None]
    if taxed and (len(own) > 1 or len(percents) > 1):
        return ": " + ", and ".join(
            f"{money(net, terms.currency)} at {percent}% is {money(vat, terms.currency)}"
            for percent, net, vat in taxed
        ).replace("−", "-")
    rates = [plain(each) for each in percents] or [str(each.percent) for each in taxed]
    return f", at {' and '.join(f'{each}%' for each in rates)}" if rates else ""


def _for_the_issuer(owed_to_nie: Figure) -> Figure:
    return (-owed_to_nie).named("Owed by NIE", "£", "ISC 19.8")


def changes_table(version: Version) -> WorkedTable:
    """CHANGES: the difference, then each cause's part of it, then the lines that each moved."""
    table, parts = WorkedTable(CHANGES.headings), version.parts

    def about(level: str, difference: Decimal, cause: Sequence[Cell] = ()) -> dict[str, Cell]:
        cells = dict(zip(("cause", "receipt", "file"), cause, strict=False))
        return cells | {"version": version.number, "level": level, "difference_gbp": difference}

    whole = total(map(_part_figure, parts)).named("Difference", "£", "ISC 19.6")
    table.add(about("total", sum((part.difference for part in parts), NOTHING)), whole, "total")
    for part in parts:
        table.add(
            about("cause", part.difference, part.cause), partial(_part_working, part), "cause"
        )
    for part in parts:
        for move in part.moves:
            cells = about("line", move.difference, part.cause) | _key_cells(move.key)
            for when, line, amount in zip(
                ("before", "after"), (move.before, move.after), move.amounts, strict=True
            ):
                cells |= {
                    f"{when}_gbp": amount,
                    f"estimated_{when}": line.estimated if line else None,
                }
            table.add(cells, move.figure, move.key.day, *move.key[2:])
    return table


def _part_figure(part: Part) -> Figure:
    sources = [Source(part.cause.receipt)] if part.cause.file and part.cause.receipt else []
    return given(part.cause.words, part.difference, "£", *sources)


def _part_working(part: Part) -> Figure:
    return total(move.figure() for move in part.moves).named(part.cause.words, "£")


def account_table(accounts: Iterable[Account]) -> WorkedTable:
    """ACCOUNT: each invoice with its payments and default interest (ISC 19.10)."""
    table = WorkedTable(ACCOUNT.headings)
    left_out = "Left out: default interest for days that have no base rate."
    for account in accounts:
        invoice, balance = account.invoice, NOTHING
        debtor, creditor = invoice.debtor_and_creditor
        about: dict[str, Cell] = {"invoice": invoice.number, "month": str(invoice.month)}
        about |= {"debtor": debtor, "creditor": creditor, "due_date": invoice.due}
        for entry in account.entries:
            balance += entry.amount
            note = (
                left_out if entry.what == "invoice" and account.days_left_out else entry.reference
            )
            cells = about | {"date": entry.day, "entry": entry.what, "amount": entry.amount}
            cells |= {"balance": balance, "currency": invoice.terms.currency, "note": note}
            table.add(cells, entry.figure, invoice.number, entry.what, entry.day)
    return table


def unamended_table(barred: Iterable[tuple[Statement, Statement]]) -> WorkedTable:
    """UNAMENDED: corrections that came too late to be billed (ISC 19.5)."""
    table = WorkedTable(UNAMENDED.headings)
    for old, new in barred:
        stated, now = amount_of(old.lines), amount_of(new.lines)
        moved = given("Recalculated", now, "£") - given("Stated", stated, "£")
        cells: dict[str, Cell] = {"party": old.party, "month": str(old.month), "stated_gbp": stated}
        cells |= {"recalculated_gbp": now, "difference_gbp": now - stated}
        table.add(cells, moved.named("Not billed", "£", "ISC 19.5"), old.party)
    return table


def unmatched_table(listed: Iterable[Filed[Banked]]) -> WorkedTable:
    """UNMATCHED: the rows of the bank's exports that are on no invoice's account."""
    table = WorkedTable(UNMATCHED.headings)
    for filed in listed:
        row = filed.value.row
        cells: dict[str, Cell] = {"date": row.day, "amount": row.amount, "currency": row.currency}
        cells |= {"description": row.description, "receipt": filed.receipt, "line": row.line}
        amount = given("Paid in", row.amount, SIGNS[row.currency or "GBP"], filed.source(row.line))
        table.add(cells | {"reason": filed.value.unmatched}, amount, row.day)
    return table
