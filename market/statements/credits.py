"""ISC 19.6: a credit first cancels the unpaid part of the invoice that it corrects.

Invoices for different months, or on different sides, are never set against each other (19.9).
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import combinations

from market.statements.accounts import Account, Offset, Payment, account_of
from market.statements.interest import DefaultRate
from market.statements.invoices import Invoice
from market.statements.lines import NOTHING
from market.working import Filed


def accounts_of(
    invoices: Sequence[Invoice],
    payments: Mapping[str, Sequence[Filed[Payment]]],
    today: date,
    default: DefaultRate | None,
) -> list[Account]:
    """The accounts of an invoice and those that correct it, in order of issue, up to a day."""
    matter = _Matter([each for each in invoices if each.dated <= today], payments, default)
    if len({each.sign for each in matter.invoices}) > 1:
        paid = (filed.value.day for e in matter.invoices for filed in payments.get(e.number, ()))
        for day in sorted({*paid, *(each.dated for each in matter.invoices)}):
            if day <= today:
                matter.release(day)
                matter.set_off(day)
    return [matter.account(each, today) for each in matter.invoices]


class _Matter:
    def __init__(
        self,
        invoices: Sequence[Invoice],
        payments: Mapping[str, Sequence[Filed[Payment]]],
        default: DefaultRate | None,
    ) -> None:
        self.invoices, self._payments, self._default = invoices, payments, default
        self._offsets: dict[str, list[Offset]] = defaultdict(list)

    def account(self, invoice: Invoice, day: date) -> Account:
        paid = self._paid(invoice, day)
        return account_of(invoice, paid, day, self._default, self._offsets[invoice.number])

    def set_off(self, day: date) -> None:
        """The latest invoices first. What a new one cancels was never owed, so bore no interest."""
        issued = [each for each in reversed(self.invoices) if each.dated <= day]
        pairs = sorted(combinations(issued, 2), key=lambda pair: -issued.index(pair[0]))
        for later, earlier in pairs:
            amount = min(self._unpaid(later, day), self._unpaid(earlier, day))
            if later.sign != earlier.sign and amount > 0:
                self._enter(
                    earlier, later, day, amount, earlier.dated if later.dated == day else day
                )

    def release(self, day: date) -> None:
        """If one is paid in full all the same, the other is payable again."""
        for one in self.invoices:
            if not (own := self._offsets[one.number]):
                continue
            excess = -self.account(one, day).balance
            for other in self.invoices:
                held = sum((each.amount for each in own if each.against == other.number), NOTHING)
                if (amount := min(excess, held)) > 0:
                    self._enter(one, other, day, -amount, day)
                    excess -= amount

    def _enter(self, one: Invoice, other: Invoice, day: date, amount: Decimal, since: date) -> None:
        self._offsets[one.number].append(Offset(day, amount, other.number, since))
        self._offsets[other.number].append(Offset(day, amount, one.number, day))

    def _paid(self, invoice: Invoice, day: date) -> list[Filed[Payment]]:
        return [each for each in self._payments.get(invoice.number, ()) if each.value.day <= day]

    def _unpaid(self, invoice: Invoice, day: date) -> Decimal:
        paid = sum(each.value.amount for each in self._paid(invoice, day))
        return abs(invoice.amount) - paid - sum(e.amount for e in self._offsets[invoice.number])
