"""ISC 19.6: the interest that a statement's replacements should have borne, as things now stand.

Only what was paid earns interest when it is credited. A base rate, a payment or a dispute may be
recorded after the replacement that it bears on, and then what was billed must be made up.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from market.calendar.words import day_words
from market.exact import pennies
from market.statements.accounts import Payment
from market.statements.credits import accounts_of
from market.statements.interest import DefaultRate, Interest
from market.statements.invoices import Invoice
from market.statements.lines import in_pennies
from market.statements.versions import Allowance, interest_on
from market.working import ZERO, Figure, Filed, given, total


class Billing(NamedTuple):
    """One version's invoice, as its interest depends on it."""

    invoice: Invoice
    # Before interest, and positive when the party owes it.
    difference: Decimal
    disputed: bool = False
    # The earlier invoices that count as paid on their due dates, unless a payment names them.
    presumed: Collection[str] = ()


class _Worked(NamedTuple):
    billing: Billing
    allowance: Allowance
    # On what it did not cancel.
    interest: Interest


@dataclass(frozen=True, kw_only=True)
class Invoiced:
    """What has been invoiced and paid on one side of one party's statement."""

    # In order of issue. An invoice for interest alone is not among them.
    billings: Sequence[Billing]
    # The interest on all of the side's invoices.
    interest_billed: Decimal
    payments: Mapping[str, Sequence[Filed[Payment]]]
    # When payment of the first version fell due.
    due: date
    rate: DefaultRate

    @property
    def days_left_out(self) -> int:
        """The most days for which a replacement's interest has no base rate."""
        return max((each.interest.days_left_out for each in self._worked), default=0)

    @cached_property
    def arrears(self) -> Figure:
        """The interest that is still to be billed. It waits until every day has a base rate."""
        if self.days_left_out:
            return ZERO
        right = (
            (in_pennies(pounds) + allowance.taken_back).named(
                f"Interest up to {billing.invoice.number} of {day_words(billing.invoice.dated)}",
                "£",
            )
            for billing, allowance, (pounds, _) in self._worked
            if pounds or allowance.taken_back
        )
        short = total(right) - given("Interest billed", self.interest_billed, "£")
        return short.named("Interest still to be billed", "£", "ISC 19.6")

    def allowance(self, difference: Decimal, day: date, presumed: Collection[str]) -> Allowance:
        """How all this bears on the interest of a replacement that is issued on `day`."""
        cancelled = self._cancelled(self._worked, difference, day, presumed)
        return cancelled._replace(arrears=self.arrears)

    @cached_property
    def _worked(self) -> list[_Worked]:
        worked: list[_Worked] = []
        for each in self.billings:
            invoice, difference, disputed, presumed = each
            allowance = self._cancelled(worked, difference, invoice.dated, presumed)
            earned = interest_on(
                given("Difference", difference, "£"),
                (self.due, invoice.dated),
                self.rate if disputed else self.rate.base_rate,
                self.rate.year,
                Allowance(allowance.unpaid),
            )
            worked.append(_Worked(each, allowance, earned))
        return worked

    def _cancelled(
        self, earlier: Sequence[_Worked], difference: Decimal, day: date, presumed: Collection[str]
    ) -> Allowance:
        """A difference cancels what is unpaid the other way, latest first, with its interest."""
        if not any(each.billing.difference * difference < 0 for each in earlier):
            return Allowance()
        invoices = [each.billing.invoice for each in earlier]
        paid = {each.number: self._paid(each, presumed) for each in invoices}
        accounts = accounts_of(invoices, paid, day, self.rate)
        left, taken_back = Fraction(abs(difference)), Fraction()
        for each, account in reversed(list(zip(earlier, accounts, strict=True))):
            if each.billing.difference * difference < 0:
                taken, interest = _unpaid_of(each, Fraction(account.unpaid), left)
                left, taken_back = left - taken, taken_back - interest
        unpaid = Fraction(difference) - (left if difference > 0 else -left)
        return Allowance(
            given("What it cancels of unpaid invoices", pennies(unpaid), "£"),
            given("Their interest, taken back", pennies(taken_back), "£"),
        )

    def _paid(self, invoice: Invoice, presumed: Collection[str]) -> Sequence[Filed[Payment]]:
        if (recorded := self.payments.get(invoice.number, ())) or invoice.number not in presumed:
            return recorded
        payment = Payment(invoice.number, invoice.due, abs(invoice.amount))
        return [Filed(payment, 0, datetime.min.replace(tzinfo=UTC))]


def _unpaid_of(worked: _Worked, unpaid: Fraction, most: Fraction) -> tuple[Fraction, Fraction]:
    """Up to `most` of an invoice's unpaid charges, and the interest that it bore on them."""
    (invoice, difference, *_), allowance, interest = worked
    cancelled = abs(allowance.unpaid.value)
    # The part that bore interest, without that interest and with it.
    net = Fraction(abs(difference)) - cancelled
    gross = Fraction(abs(invoice.amount)) - cancelled - abs(allowance.taken_back.value)
    if min(net, gross) <= 0:
        return min(most, unpaid), Fraction()
    bearing = min(most, net * min(unpaid, gross) / gross)
    taken = min(most, bearing + max(unpaid - gross, Fraction()))
    return taken, Fraction(pennies(interest.pounds.value)) * bearing / net
