"""Every invoice of a site, with what it is made of and its account up to a day."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from daemon.core.view import View
from daemon.subjects.statements.balances import accounts_for, accounts_from, payments_of
from daemon.subjects.statements.documents import stated_bands
from daemon.subjects.statements.topics import DETAILS, INVOICES, STATEMENTS
from market.statements.accounts import Account, Payment
from market.statements.invoices import TERMS, Detail, Invoice
from market.statements.lines import NOTHING, amount_of, grouped, month_totals
from market.statements.moves import moves
from market.statements.vat import bands_of, change
from market.working import Filed

PRESUMED = "taken as paid, because it is from before accounts_from"


class Booked(NamedTuple):
    """One invoice as the books have it."""

    account: Account
    detail: Detail
    # Whether it is from before the site followed up its invoices, and so is taken as paid.
    is_presumed: bool = False


def booked(view: View, party: str, day: date) -> Iterator[Booked]:
    """A party's invoices up to a day. On a site that records no payments, none bears interest."""
    first, paid = accounts_from(view), payments_of(view, party)
    invoices = [filed.value for filed in view.records(INVOICES, party).values()]
    followed = [each for each in invoices if each.number in paid or each.dated >= first]
    earlier = [each for each in invoices if each.number not in paid and each.dated < first]
    presumed = {
        e.number: [Filed(Payment(e.number, e.due, abs(e.amount), PRESUMED), 0, view.now)]
        for e in earlier
        if first < date.max and e.amount
    }
    for account in (
        *accounts_for(view.config, followed, paid, day),
        *accounts_for(view.config, earlier, presumed, day, with_interest=False),
    ):
        invoice = account.invoice
        detail = view.value(DETAILS, party, invoice.number) or _rebuilt(view, invoice)
        yield Booked(account, detail, invoice.number in presumed)


def _rebuilt(view: View, invoice: Invoice) -> Detail:
    """The detail of an invoice from format 1, out of the statements on either side of its step."""
    side = next((side for side, terms in TERMS.items() if terms == invoice.terms), None)
    if side is None:
        return Detail(charges={"IUC": invoice.amount}, bands=bands_of([(None, invoice.amount)]))
    record = INVOICES.record(invoice.party, invoice.number, invoice)
    step, lines, bands = view.ledger.records.last_stored(record, view.step), [], []
    for then in (view.as_of(step - 1), view.as_of(step)):
        statement = then.value(STATEMENTS, str(invoice.month), invoice.party)
        lines.append(month_totals(statement.on(side) if statement else ()))
        bands.append(stated_bands(then, statement, side) if statement else ())
    moved = grouped((each.line for each in moves(*lines)), lambda line: line.charge)
    charges = {code: amount_of(own) for code, own in moved.items()}
    charges["INT"] = invoice.amount - sum(charges.values(), NOTHING)
    return Detail(charges={code: p for code, p in charges.items() if p}, bands=change(*bands))
