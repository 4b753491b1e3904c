"""List the rows of the bank's exports that are on no account, until the operator sees to them."""

from collections import Counter, defaultdict
from dataclasses import replace
from datetime import date
from decimal import Decimal

from daemon.config.site import OPERATOR
from daemon.core.duties import Document, Duty, Outcome, Stage
from daemon.core.view import View
from daemon.ledger.alarms import Alarm
from daemon.subjects.controls.topics import CONFIRMATIONS
from daemon.subjects.statements.topics import BANK_ROWS, INVOICES, PAYMENTS
from formats.statements.tables import unmatched_table
from formats.words import counted
from market.calendar.months import Month
from market.calendar.words import day_words
from market.faults import quoted
from market.statements.bank import Banked
from market.working import Filed

KIND = "UNMATCHED"


def unmatched_in(view: View, month: str) -> list[Filed[Banked]]:
    """A month's rows that match no invoice, each with the first receipt that gave it.

    One leaves the list when it is entered by hand, or when a receipt that has it is confirmed.
    """
    rows = [filed for filed in view.records(BANK_ROWS, month).values() if filed.value.unmatched]
    copies = defaultdict(list)
    for filed in view.history(BANK_ROWS, month) if rows else ():
        copies[filed.value.row.likeness].append(filed)
    listed = []
    for filed in sorted(rows, key=lambda each: (each.value.row.day, each.value.row.line or 0)):
        same = copies[filed.value.row.likeness]
        if not any(view.record(CONFIRMATIONS, str(each.receipt)) for each in same):
            first = next((e for e in same if e.value.row[:4] == filed.value.row[:4]), filed)
            listed.append(replace(first, value=replace(filed.value, row=first.value.row)))
    entered = _entered_by_hand(view, month) if listed else {}
    return [each for each in listed if not _take(entered.get(each.value.row.day, []), each.value)]


def _entered_by_hand(view: View, month: str) -> dict[date, list[Decimal]]:
    """By day, the money in of each payment that no bank row accounts for."""
    found = defaultdict(list)
    for party in view.scopes(PAYMENTS):
        own = [f for f in view.records(PAYMENTS, party).values() if f"{f.value.day:%Y-%m}" == month]
        banked = Counter(filed.value[:3] for filed in own if filed.value.bank_row)
        for filed in sorted(own, key=lambda each: (each.receipt, each.value.line or 0)):
            if (payment := filed.value).bank_row:
                continue
            banked[payment[:3]] -= 1
            invoice = view.untracked().value(INVOICES, party, payment.invoice)
            if invoice and banked[payment[:3]] < 0:
                found[payment.day].append(payment.amount * invoice.sign)
    return found


def _take(entered: list[Decimal], banked: Banked) -> bool:
    """Use up one payment of a row's amount or, failing that, a run of them that adds up to it."""
    for length in range(1, len(entered) + 1):
        for start in range(len(entered) - length + 1):
            if sum(entered[start : start + length]) == banked.row.amount:
                del entered[start : start + length]
                return True
    return False


def _list(view: View, scope: str) -> Outcome:
    outcome, listed = Outcome(), unmatched_in(view, scope)
    if listed or view.issued_to(KIND, scope):
        outcome.documents.append(Document.of(KIND, OPERATOR, scope, unmatched_table(listed)))
    if listed:
        row = listed[0].value.row
        message = (
            f"The bank shows {counted(len(listed), 'payment')} in {Month.named(scope).words} that "
            f"no invoice matches, such as {row.amount:,} on {day_words(row.day)}, "
            f"{quoted(row.description)}. `tieline accounts --unmatched` lists them. Enter each in "
            f"a file of payments or, if it is not the market's, run `tieline confirm "
            f"{listed[0].receipt}`."
        )
        outcome.alarms.append(Alarm("receipt_unmatched", message))
    return outcome


DUTY = Duty(name="unmatched", stage=Stage.PAYMENTS, run=_list, started_by=[BANK_ROWS])
