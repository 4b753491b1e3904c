"""A party's statement of account: its invoices, payments and default interest (ISC 19.10)."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, time

from daemon.config.config import Config
from daemon.core.duties import Duty, Outcome, Stage
from daemon.core.view import View
from daemon.ledger.alarms import Alarm
from daemon.subjects.statements.invoices import Issuer
from daemon.subjects.statements.rates import default_rate
from daemon.subjects.statements.settings import INVOICING
from daemon.subjects.statements.topics import INVOICES, PAYMENTS
from formats.statements.tables import account_table
from market.calendar.months import Month
from market.calendar.periods import ONE_DAY, instant, local, month_start
from market.calendar.words import day_words
from market.statements.accounts import Account, account_of
from market.statements.interest import DefaultRate
from market.statements.invoices import Invoice
from market.statements.lines import NOTHING


def _keep_account(view: View, party: str) -> Outcome:
    """The file goes by the month of its latest news, so that only news gives a new one."""
    today, paid = local(view.now).date(), defaultdict(list)
    news: dict[str, date] = {}
    for filed in sorted(view.records(PAYMENTS, party).values(), key=lambda each: each.receipt):
        news[filed.value.invoice] = local(filed.received_at).date()
        if filed.value.amount:
            paid[filed.value.invoice].append(filed)
    first = _accounts_from(view)
    accounts = [
        account_of(filed.value, paid[number], today, _default_rate(view.config, filed.value))
        for number, filed in view.records(INVOICES, party).items()
        if number in news or filed.value.dated >= first
    ]
    if not accounts:
        return Outcome()
    for each in accounts:
        news[each.invoice.number] = max(
            each.entries[-1].day, news.get(each.invoice.number, date.min)
        )
    issuer = Issuer(view, Month.of(max(news.values())))
    shown = [a for a in accounts if a.balance or news[a.invoice.number] >= issuer.month.first]
    issuer.issue("ACCOUNT", party, account_table(shown))
    issuer.outcome.alarms += _alarms(accounts, today)
    moments = {a.invoice.due + ONE_DAY for a in accounts if a.balance > 0}
    if moments or any(
        a.entries[-1].day >= max(month_start(today), a.invoice.due) for a in accounts
    ):
        moments.add(month_start(today, 1))
    issuer.outcome.again_at += [instant(day, time.min) for day in moments]
    return issuer.outcome


def _accounts_from(view: View) -> date:
    """A site that records no payments cannot know that any invoice is unpaid."""
    if first := view.config[INVOICING].accounts_from:
        return first
    return date.min if view.scopes(PAYMENTS) else date.max


def _default_rate(config: Config, invoice: Invoice) -> DefaultRate | None:
    """AP06 9.3 leaves interest on the usage charge to the auction agreements."""
    return default_rate(config, invoice.month) if invoice.terms.currency == "GBP" else None


def _alarms(accounts: list[Account], today: date) -> Iterator[Alarm]:
    """One for all that a debtor has overdue with a creditor, however many invoices there are."""
    overdue = defaultdict(list)
    for account in accounts:
        invoice = account.invoice
        if account.balance < 0:
            message = f"{invoice.number} has been overpaid by {invoice.written(-account.balance)}."
            yield Alarm("invoice_overpaid", message, invoice.party)
        elif account.balance and today > invoice.due:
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


DUTY = Duty(name="account", stage=Stage.PAYMENTS, run=_keep_account, started_by=[INVOICES])
