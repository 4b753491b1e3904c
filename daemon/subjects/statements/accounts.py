"""A party's statement of account: its invoices, payments and default interest (ISC 19.10)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, time

from daemon.core.duties import Duty, Outcome, Stage
from daemon.core.view import View
from daemon.ledger.alarms import Alarm
from daemon.ledger.topics import Record
from daemon.subjects.statements.balances import Paid, accounts_for, accounts_from, payments_of
from daemon.subjects.statements.invoices import Issuer
from daemon.subjects.statements.topics import INVOICES, PAID, PAYMENTS
from formats.statements.tables import account_table
from formats.words import some
from market.calendar.months import Month, months
from market.calendar.periods import ONE_DAY, instant, local, month_start
from market.calendar.words import day_words
from market.dated import Span
from market.statements.accounts import Account
from market.statements.gaps import base_rate_gap
from market.statements.invoices import TERMS, Invoice
from market.statements.lines import NOTHING

KIND = "ACCOUNT"


def _keep_account(view: View, party: str) -> Outcome:
    today, paid, first = local(view.now).date(), payments_of(view, party), accounts_from(view)
    invoices = [filed.value for filed in view.records(INVOICES, party).values()]
    followed = (each for each in invoices if each.number in paid or each.dated >= first)
    # A clock that has been set back must not hide what is already recorded.
    days = [*(e.dated for e in invoices), *(f.value.day for own in paid.values() for f in own)]
    accounts = accounts_for(view.config, followed, paid, max([today, *days]))
    outcome = Outcome(
        records=list(_paid_by_month(invoices, paid)), alarms=[*_alarms(accounts, today)]
    )
    if invoices:
        _issue(view, party, accounts, min(days), outcome)
    moments = {a.invoice.due + ONE_DAY for a in accounts if a.balance > 0}
    if moments or any(
        a.entries[-1].day >= max(month_start(today), a.invoice.due) for a in accounts
    ):
        moments.add(month_start(today, 1))
    outcome.again_at += [instant(day, time.min) for day in moments]
    return outcome


def _issue(view: View, party: str, accounts: list[Account], began: date, outcome: Outcome) -> None:
    """The file goes by the month of its latest news, so that only news gives a new one.

    It never goes back to an earlier month, or what was issued for a later one would stand.
    """
    news = {each.invoice.number: each.entries[-1].day for each in accounts}
    for filed in view.records(PAYMENTS, party).values():
        number = filed.value.invoice
        news[number] = max(news.get(number, began), local(filed.received_at).date())
    latest = max(news.values(), default=began)
    since = reversed([*months(Span(latest, local(view.now).date()))])
    issued = next((each for each in since if party in view.issued_to(KIND, str(each))), None)
    if accounts or issued:
        issuer = Issuer(view, issued or Month.of(latest), outcome)
        shown = [a for a in accounts if a.balance or news[a.invoice.number] >= month_start(latest)]
        issuer.issue(KIND, party, account_table(shown))


def _paid_by_month(invoices: Sequence[Invoice], paid: Paid) -> Iterator[Record]:
    stated = [each for each in invoices if each.terms in TERMS.values()]
    for party, month in sorted({(e.party, e.month) for e in stated if e.is_credit_note}):
        own = (filed.value for e in stated if e.month == month for filed in paid.get(e.number, ()))
        listed = sorted(f"{each.invoice} {each.day} {each.amount}" for each in own)
        yield PAID.record(str(month), party, tuple(listed))


def _alarms(accounts: list[Account], today: date) -> Iterator[Alarm]:
    """One for all that a debtor has overdue with a creditor, however many invoices there are."""
    overdue = defaultdict(list)
    for account in accounts:
        invoice = account.invoice
        if account.balance < 0:
            message = f"{invoice.number} has been overpaid by {invoice.written(-account.balance)}."
            yield Alarm("invoice_overpaid", message, invoice.party)
        elif account.is_overdue(today):
            overdue[invoice.debtor_and_creditor].append(account)
    for (debtor, creditor), unpaid in overdue.items():
        oldest = min((each.invoice for each in unpaid), key=lambda invoice: invoice.due)
        amount = oldest.written(sum((each.balance for each in unpaid), NOTHING))
        which = f"{len(unpaid)} invoices, of which the oldest is " if len(unpaid) > 1 else ""
        message = (
            f"{debtor} owes {creditor} {amount} on {which}{oldest.number}, "
            f"due {day_words(oldest.due)}. If it has been paid, send a file of payments."
        )
        if oldest.terms.currency == "EUR" and debtor == oldest.party:
            message += " If not, [[arrears]] excludes it from allocation (AP06 9.3)."
        yield Alarm("invoice_overdue", message, oldest.party)
    unrated = [each.invoice for each in accounts if each.lacks_base_rate]
    for message, code in base_rate_gap(len(unrated), some([each.number for each in unrated])):
        yield Alarm(code or "", message, unrated[0].party)


DUTY = Duty(name="account", stage=Stage.PAYMENTS, run=_keep_account, started_by=[INVOICES])
