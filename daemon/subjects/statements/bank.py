"""Take in a bank's export: find each row's invoices, and count a payment only once."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta

from daemon.core.kinds import Admission
from daemon.ledger.topics import Record
from daemon.subjects.statements.receivables import Receivables
from daemon.subjects.statements.topics import BANK_ROWS
from formats.words import counted
from market.calendar.months import Month
from market.calendar.periods import local
from market.calendar.words import day_words
from market.faults import FaultError, Findings, quoted
from market.statements.accounts import Payment
from market.statements.bank import Banked, BankRow, keys_for

# To swap a date's day and month moves it by at least this, so a fresh export shows its own order.
_LEAST_SWAP = timedelta(days=27)


def admit_export(
    rows: Sequence[BankRow], books: Receivables, admission: Admission
) -> Iterator[Record]:
    """The records of an export. It stores again what it repeats, so that it stands by itself."""
    view, findings, by_day = admission.view, admission.findings, defaultdict(list)
    for row in rows:
        with findings.at(row.line):
            books.require_past(row.day, "The date")
            by_day[row.day].append(row)
    if by_day and local(admission.received_at).date() - max(by_day) < _LEAST_SWAP:
        findings.warnings[:] = [each for each in findings.warnings if each.code != "day_first"]
    months = {Month.of(day) for day in by_day}
    stored = {key: f.value for m in months for key, f in view.records(BANK_ROWS, str(m)).items()}
    tally = Counter[str]()
    for day, own in sorted(by_day.items()):
        known = {key: each.row for key, each in stored.items() if each.row.day == day}
        keyed = zip(keys_for(own, known, books.numbers_in), own, strict=True)
        # Money in comes first, so that a refund can follow its payment on one day.
        for key, row in sorted(keyed, key=lambda each: each[1].amount < 0):
            if (earlier := stored.get(key)) and earlier.payments:
                banked = replace(earlier, row=row)
                tally["already recorded"] += 1
                if day == min(by_day):
                    _warn_if_another(row, earlier, books, findings)
            else:
                banked = _matched(row, key, books)
                tally[_outcome(banked)] += 1
            if banked.unmatched and not earlier:
                what = f"{row.amount:,} on {day_words(day)}, {quoted(row.description)},"
                message = f"{what} is on no account. {banked.unmatched}"
                findings.warn("unmatched_receipt", message, row.line)
            yield BANK_ROWS.record(str(Month.of(day)), key, banked)
            yield from (books.record(each._replace(line=row.line)) for each in banked.payments)
    findings.understood |= {name: counted(count, "row") for name, count in sorted(tally.items())}


def _outcome(banked: Banked) -> str:
    if banked.payments:
        return "matched"
    return "unmatched" if banked.unmatched else "paid out, naming no invoice"


def _matched(row: BankRow, key: str, books: Receivables) -> Banked:
    """Money that went out and names no invoice is taken to be none of the market's."""
    if not (numbers := books.numbers_in(row.description)):
        return Banked(row, unmatched="It names no invoice." * (row.amount > 0))
    try:
        invoices = books.payable(numbers, row.day, row.currency)
        shares = books.shares(
            row.amount, invoices, row.day, lambda e: e.day == row.day and not e.bank_row, row.line
        )
    except FaultError as error:
        return Banked(row, unmatched=f"{error.fault.message.partition('. Give')[0].rstrip('.')}.")
    payments = (
        Payment(number, row.day, amount, row.description, row.currency, bank_row=key)
        for number, amount in shares.items()
    )
    return Banked(row, tuple(payments))


def _warn_if_another(row: BankRow, earlier: Banked, books: Receivables, findings: Findings) -> None:
    """An export may start within its first day, so an equal row there may be a second payment."""
    invoice = books.invoice(earlier.payments[0].invoice)
    is_same = row.balance is not None and row.balance == earlier.row.balance
    is_same &= row.likeness == earlier.row.likeness
    if not is_same and abs(invoice.amount) - books.paid(invoice) >= earlier.payments[0].amount > 0:
        message = (
            f"An earlier export has this payment of {invoice.number}, so it is counted once. If "
            f"there were two, send an export that has all of {day_words(row.day)}."
        )
        findings.warn("payment_repeated", message, row.line)
