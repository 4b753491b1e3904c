"""The invoice of a charge that has no statement: usage, or Moyle's capacity."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property, partial

from daemon.core.duties import Bill, Outcome, Owed
from daemon.core.view import View
from daemon.ledger.topics import Record
from daemon.subjects.statements.gaps import incomplete, particulars_gap, taxed
from daemon.subjects.statements.invoices import Issuer, by_charge, invoices_for
from daemon.subjects.statements.rates import RATES
from daemon.subjects.statements.topics import DETAILS
from market.calendar.months import Month
from market.controls import Account
from market.statements.gaps import Gap, vat_gap
from market.statements.invoices import SIGNS, Item, Terms
from market.statements.lines import Line, monthly_line
from market.statements.rates import Supply
from market.statements.vat import Band, bands_of, change, merged, vat_figure, vat_of


@dataclass(frozen=True, kw_only=True)
class Charging:
    """What one party is to be invoiced for a month by one issuer, with its VAT."""

    view: View
    month: Month
    party: str
    terms: Terms
    # All of the month's lines before VAT, each with what it supplies.
    lines: Sequence[tuple[Line, Supply]]
    # Those that have been invoiced, or None if there has been no invoice.
    billed: Sequence[Line] | None

    @property
    def account(self) -> Account:
        return Account(self.party, str(self.month), self.terms.currency)

    @cached_property
    def bands(self) -> tuple[Band, ...]:
        vat_on = self.view.config[RATES].vat_on
        return bands_of((vat_on(self._day(e), self.party, s), e.amount) for e, s in self.lines)

    @property
    def owed(self) -> Owed:
        amounts = _with_vat([line for line, _ in self.lines], self.bands)
        return Owed(self.account, amounts, self.billed is not None)

    @cached_property
    def gaps(self) -> list[Gap]:
        rates, gaps = self.view.config[RATES], list[Gap]()
        for supply in sorted({supply for _, supply in self.lines}):
            days = {self._day(line) for line, of in self.lines if of == supply}
            untaxed = [day for day in days if rates.vat_on(day, self.party, supply) is None]
            gaps += vat_gap(untaxed, supply, rates)
        return gaps

    @property
    def records(self) -> Iterator[Record]:
        """What is stored whether or not its bill is issued."""
        return taxed(
            self.view, self.month, self.party, self.terms, has_vat=bool(vat_of(self.bands))
        )

    def bill(
        self,
        name: str,
        kind: str,
        changed: Sequence[Item],
        due: Callable[[date], date],
        also: Callable[[Outcome], None],
        notes: Sequence[str] = (),
    ) -> Bill | None:
        """The bill for the `changed` lines and their VAT, if there is anything to invoice.

        `due` gives the due date from the invoice's, and `also` adds what is issued with it.
        """
        before = merged(self._billed_bands())
        bands, items = change(before, self.bands), list(changed)
        if vat_of(bands):
            working = partial(vat_figure, bands, SIGNS[self.terms.currency])
            items.append(Item(monthly_line(self.party, "VAT", working()), working))
        if not items:
            return None

        def issue(outcome: Outcome) -> None:
            issuer = Issuer(self.view, self.month, outcome)
            issuer.invoice(
                kind, self.party, self.terms, due(issuer.today), items, bands=bands, notes=notes
            )
            also(outcome)

        lacking = particulars_gap(
            self.view, self.party, self.terms, has_vat=bool(vat_of(self.bands))
        )
        return Bill(
            account=self.account,
            name=name,
            figures=repr([[(item.line, item.about) for item in items], bands]).encode(),
            before=None if self.billed is None else _with_vat(self.billed, before),
            after=self.owed.by_charge,
            issue=issue,
            flags=incomplete([*self.gaps, *lacking]).copy,
        )

    def _day(self, line: Line) -> date:
        return line.day or self.month.last

    def _billed_bands(self) -> Iterator[Band]:
        """An invoice from format 1 has no detail, and bore no VAT."""
        for invoice in invoices_for(self.view, self.party, self.terms, self.month):
            detail = self.view.untracked().value(DETAILS, self.party, invoice.number)
            yield from detail.bands if detail else bands_of([(None, invoice.amount)])


def _with_vat(lines: Sequence[Line], bands: Sequence[Band]) -> dict[str, Decimal]:
    return by_charge(lines) | ({"VAT": vat} if (vat := vat_of(bands)) else {})
