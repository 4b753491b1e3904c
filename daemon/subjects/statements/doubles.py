"""Warn of a payment that is counted as a new one, but looks like one that is already recorded."""

from datetime import timedelta

from daemon.core.kinds import Admission
from daemon.core.view import View
from daemon.subjects.statements.balances import counted_once
from daemon.subjects.statements.receivables import Receivables
from daemon.subjects.statements.topics import BANK_ROWS
from market.calendar.months import Month
from market.calendar.words import day_words
from market.statements.accounts import Payment

# A payer's advice and the bank's entry may be three days and a weekend apart.
_CLEARING = timedelta(days=5)


def warn_of_doubles(books: Receivables, admission: Admission) -> None:
    """Name each earlier payment that one of the file's new ones may only be giving again."""
    for new in books.added:
        recorded = books.recorded(books.invoice(new.invoice)).values()
        # One that is both entered by hand and in an export has been found already.
        if new.amount <= 0 or any(_are_one(new, each.value) for each in recorded):
            continue
        for earlier in counted_once(recorded)[new.invoice]:
            if earlier.receipt and _may_be_one(new, old := earlier.value, admission.view):
                message = (
                    f"Receipt {earlier.receipt} has {old.amount:,} for {old.invoice} on "
                    f"{day_words(old.day)}, and this is counted as another payment. If they are "
                    "one, withdraw a file, or send the one entered by hand with an amount of 0."
                )
                admission.findings.warn("payment_repeated", message, new.line)
                break


def _are_one(new: Payment, old: Payment) -> bool:
    return new[:3] == old[:3] and bool(new.bank_row) != bool(old.bank_row)


def _may_be_one(new: Payment, old: Payment, view: View) -> bool:
    if new.amount != old.amount or abs(new.day - old.day) > _CLEARING:
        return False
    if new.bank_row and old.bank_row:
        # Other words are all that part them, unless there is a balance to go by.
        banked = view.value(BANK_ROWS, str(Month.of(old.day)), old.bank_row)
        return new.day == old.day and banked is not None and banked.row.balance is None
    if new.bank_row or old.bank_row:
        return True
    return bool(new.reference) and new.reference.casefold() == old.reference.casefold()
