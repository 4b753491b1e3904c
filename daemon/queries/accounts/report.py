"""A site's accounts for a period, as listings that are ready to show or export."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal

from daemon.config.site import SiteError
from daemon.core.view import View
from daemon.queries.accounts.items import Booked, booked
from daemon.queries.accounts.rows import (
    AgedRow,
    BalanceRow,
    InvoiceRow,
    JournalRow,
    LedgerRow,
    UnmatchedRow,
    VatRow,
)
from daemon.subjects.statements.balances import accounts_from
from daemon.subjects.statements.settings import INVOICING
from daemon.subjects.statements.topics import BANK_ROWS, INVOICES, PAYMENTS
from daemon.subjects.statements.unmatched import unmatched_in
from market.calendar.periods import local
from market.calendar.words import day_words
from market.dated import Span
from market.statements.accounts import Account
from market.statements.invoices import Currency
from market.statements.journal import NOMINALS, postings
from market.statements.lines import NOTHING
from market.statements.vat import Band, merged, vat_of

# The last day overdue of each column of aged debt but the oldest.
AGES = (0, 30, 60, 90)


@dataclass(frozen=True, kw_only=True)
class Accounts:
    """The listings of a period. Balances and ages are as at its last day."""

    # None if the period starts with the site.
    first: date | None
    last: date
    # If not, every invoice shows as unpaid, and none is overdue or bears default interest.
    records_payments: bool
    balances: list[BalanceRow]
    invoices: list[InvoiceRow]
    ledger: list[LedgerRow]
    aged: list[AgedRow]
    vat: list[VatRow]
    journal: list[JournalRow]
    unmatched: list[UnmatchedRow]
    # Why `last` is after today, if it is.
    notice: str = ""


def accounts(
    view: View, party: str | None = None, first: date | None = None, last: date | None = None
) -> Accounts:
    """The accounts of one party or of all, for what is dated within a period or up to today.

    If the clock has gone back, they run on to the last invoice or payment, so that none is missed.
    """
    today = local(view.now).date()
    if first and last and last < first:
        raise SiteError(f"The period ends on {day_words(last)}, before it starts.")
    span = Span(first or date.min, min(last or date.max, max([today, *_dates(view)])))
    notice = (
        f"Some entries are dated after today, {day_words(today)}, as when the clock has gone back. "
        f"So balances, ages and interest are as at {day_words(span.last)}."
    )
    every = [
        e for p in view.scopes(INVOICES) if party in (None, p) for e in booked(view, p, span.last)
    ]
    every.sort(key=lambda each: (each.account.invoice.dated, each.account.invoice.number))
    own, is_followed = [each.account for each in every], accounts_from(view) < date.max
    within = [each for each in every if each.account.invoice.dated in span]
    months = () if party else view.scopes(BANK_ROWS)
    return Accounts(
        first=first,
        last=span.last,
        notice=notice * (span.last > today),
        records_payments=is_followed,
        balances=[_balance(key, of) for key, of in _by_party(own).items()],
        invoices=[e for e in _invoices(every, span.last, is_followed) if e.invoice_date in span],
        ledger=[row for key, of in _by_party(own).items() for row in _ledger(key, of, span.first)],
        aged=list(_aged(own, span.last)),
        vat=list(_vat(within)),
        journal=_journal(every, span, view.config[INVOICING].account_codes),
        unmatched=[
            UnmatchedRow(
                row.day, row.amount, row.description, f.receipt, row.line, f.value.unmatched
            )
            for month in months
            for f in unmatched_in(view, month)
            if (row := f.value.row).day in span
        ],
    )


def _dates(view: View) -> Iterator[date]:
    for party in view.scopes(INVOICES):
        yield from (each.value.dated for each in view.records(INVOICES, party).values())
        yield from (each.value.day for each in view.records(PAYMENTS, party).values())


def _owed(account: Account, what: str) -> Decimal:
    return account.total(what) * account.invoice.sign + 0


def _invoices(every: Sequence[Booked], day: date, is_followed: bool) -> Iterator[InvoiceRow]:
    earlier: dict[object, list[str]] = defaultdict(list)
    for account, detail, _ in every:
        invoice, vat = account.invoice, vat_of(detail.bands)
        interest = detail.charges.get("INT", NOTHING)
        status: Literal["settled", "open", "overdue", "overpaid"] = "settled"
        if account.balance < 0:
            status = "overpaid"
        elif account.balance:
            status = "overdue" if is_followed and account.is_overdue(day) else "open"
        yield InvoiceRow(
            invoice=invoice.number,
            type="credit_note" if invoice.is_credit_note else "invoice",
            self_billed=invoice.terms.self_billed,
            party=invoice.party,
            counterparty=invoice.terms.counterparty,
            month=str(invoice.month),
            invoice_date=invoice.dated,
            due_date=invoice.due,
            currency=invoice.terms.currency,
            net=invoice.amount - vat - interest,
            vat=vat,
            interest=interest,
            total=invoice.amount,
            default_interest=_owed(account, "interest"),
            paid=-_owed(account, "payment"),
            set_off=-_owed(account, "credit"),
            balance=account.balance * invoice.sign + 0,
            status=status,
            corrects=" ".join(earlier[invoice.matter]),
        )
        earlier[invoice.matter].append(invoice.number)


def _by_party(own: Sequence[Account]) -> dict[tuple[str, str, Currency], list[Account]]:
    found = defaultdict(list)
    for each in own:
        terms = each.invoice.terms
        found[each.invoice.party, terms.counterparty, terms.currency].append(each)
    return dict(sorted(found.items()))


def _balance(key: tuple[str, str, Currency], own: Sequence[Account]) -> BalanceRow:
    invoiced, interest, payments = (
        sum((_owed(each, what) for each in own), NOTHING)
        for what in ("invoice", "interest", "payment")
    )
    return BalanceRow(*key, invoiced, interest, -payments, invoiced + interest + payments)


def _ledger(
    key: tuple[str, str, Currency], own: Sequence[Account], first: date
) -> Iterator[LedgerRow]:
    """A set-off is within the party's account, and so is no entry of it."""
    moved = [(entry, e.invoice) for e in own for entry in e.entries if entry.what != "credit"]
    moved.sort(key=lambda each: (each[0].day, each[0].what == "payment"))
    balance = sum((e.amount * invoice.sign for e, invoice in moved if e.day < first), NOTHING)
    if moved[0][0].day < first:
        yield LedgerRow(*key, first, "brought_forward", "", "", balance, balance)
    for entry, invoice in (each for each in moved if each[0].day >= first):
        amount = entry.amount * invoice.sign + 0
        balance += amount
        row = LedgerRow(
            *key, entry.day, "payment", invoice.number, entry.reference, amount, balance
        )
        if entry.what == "invoice":
            words = f"{invoice.month.words}, due {day_words(invoice.due)}"
            row = row._replace(
                entry="credit_note" if invoice.is_credit_note else "invoice", description=words
            )
        yield row._replace(entry="interest") if entry.what == "interest" else row


def _aged(own: Sequence[Account], day: date) -> Iterator[AgedRow]:
    found: dict[tuple[str, str, Currency], list[Decimal]] = {}
    for each in (account for account in own if account.balance):
        invoice = each.invoice
        key = (*invoice.debtor_and_creditor, invoice.terms.currency)
        column = sum((day - invoice.due).days > most for most in AGES)
        found.setdefault(key, [NOTHING] * (len(AGES) + 1))[column] += each.balance
    return (AgedRow._make((*key, *ages, sum(ages))) for key, ages in sorted(found.items()))


def _vat(within: Sequence[Booked]) -> Iterator[VatRow]:
    found: dict[tuple[str, Currency, bool], list[Band]] = defaultdict(list)
    for account, detail, _ in within:
        found[account.invoice.terms] += detail.bands
    for (counterparty, currency, is_bought), bands in sorted(found.items()):
        for band in merged(-each if is_bought else each for each in bands):
            yield VatRow(counterparty, currency, "input" if is_bought else "output", *band)


def _journal(every: Sequence[Booked], span: Span, codes: Mapping[str, str]) -> list[JournalRow]:
    rows = (
        JournalRow(
            journal=each.entry,
            date=each.day,
            counterparty=each.invoice.terms.counterparty,
            account_code=codes.get(each.nominal, each.nominal),
            account=NOMINALS[each.nominal],
            party=each.invoice.party,
            invoice=each.invoice.number,
            description=each.description,
            debit=each.debit,
            credit=each.credit,
            currency=each.invoice.terms.currency,
            vat_percent=each.vat_percent,
        )
        for account, detail, is_presumed in every
        for each in postings(account, detail, paid_from="earlier" if is_presumed else "bank")
        if each.day in span
    )
    return sorted(rows, key=lambda row: row.date)
