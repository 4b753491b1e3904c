"""What a party's month has been invoiced, and the bill for interest that it still lacks."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property, partial
from itertools import pairwise

from daemon.core.duties import Bill, Outcome
from daemon.core.view import View
from daemon.subjects.statements.balances import accounts_from, payments_of
from daemon.subjects.statements.gaps import incomplete, particulars_gap
from daemon.subjects.statements.invoices import Issuer, invoices_for
from daemon.subjects.statements.rates import RATES, default_rate
from daemon.subjects.statements.topics import DETAILS, PAID, STATEMENTS
from market.controls import Account
from market.exact import pennies
from market.statements.gaps import Gap, base_rate_gap
from market.statements.invoiced import Billing, Invoiced
from market.statements.invoices import TERMS, Invoice, Item
from market.statements.lines import (
    CHARGES,
    NOTHING,
    SIDES,
    Side,
    amount_of,
    month_totals,
    monthly_line,
)
from market.statements.moves import moves
from market.statements.rules import StatementRules
from market.statements.statement import Statement
from market.statements.versions import Allowance, Versions, is_disputed
from market.working import Figure, as_figure

INVOICE_KINDS: dict[Side, str] = {"to_nie": "INVOICE", "by_nie": "SELFBILL"}


@dataclass(frozen=True)
class Stated:
    """A party's latest statement for a month, and all that has been invoiced on its versions."""

    view: View
    statement: Statement
    versions: Versions

    @cached_property
    def history(self) -> list[Statement]:
        """Every version, oldest first."""
        if len(self.versions.dates) == 1:
            return [self.statement]
        every = self.view.history(STATEMENTS, str(self.statement.month))
        return [each.value for each in every if each.value.party == self.statement.party]

    @property
    def arrears(self) -> dict[Side, Figure]:
        """The interest that each side's replacements have yet to be billed, if any."""
        return {side: own.arrears for side, own in self._replaced.items() if own.arrears}

    @property
    def arrears_figures(self) -> bytes:
        return "".join(f"{s} {pennies(e.value)}" for s, e in self.arrears.items()).encode()

    @property
    def gaps(self) -> list[Gap]:
        days = max((each.days_left_out for each in self._replaced.values()), default=0)
        return list(base_rate_gap(days, "the replacement statement"))

    def presumed(self, side: Side) -> list[str]:
        """The invoices that are not followed up, and so are taken as paid when they fell due."""
        first = accounts_from(self.view.untracked())
        return [each.number for each in self._invoices(side) if each.dated < first]

    def allowances(self, new: Statement, issuer: Issuer) -> dict[Side, Allowance]:
        """How each side's invoices bear on the interest of a replacement that is issued today."""
        return {
            side: invoiced.allowance(
                amount_of(new.on(side)) - amount_of(self.statement.on(side)),
                issuer.today,
                self.presumed(side),
            )
            for side, invoiced in self._invoiced.items()
        }

    @property
    def _replaced(self) -> Mapping[Side, Invoiced]:
        return self._invoiced if len(self.versions.dates) > 1 else {}

    @cached_property
    def _invoiced(self) -> dict[Side, Invoiced]:
        view, party, month = self.view, self.statement.party, self.statement.month
        view.record(PAID, str(month), party)
        paid, found = payments_of(view.untracked(), party), {}
        for side in SIDES:
            invoices = self._invoices(side)
            billings = list(self._billings(side, invoices))
            charged = sum((each.difference for each in billings), NOTHING)
            found[side] = Invoiced(
                billings=billings,
                interest_billed=sum(each.amount for each in invoices) - charged,
                payments=paid,
                due=self.versions.due,
                rate=default_rate(view.config, month),
            )
        return found

    def _invoices(self, side: Side) -> list[Invoice]:
        return invoices_for(self.view, self.statement.party, TERMS[side], self.statement.month)

    def _billings(self, side: Side, invoices: Sequence[Invoice]) -> Iterator[Billing]:
        config, undetailed = self.view.config, self._differences(side)
        rules = config.rules(StatementRules(), self.statement.month.first)
        for place, invoice in enumerate(invoices):
            if detail := self.view.untracked().value(DETAILS, invoice.party, invoice.number):
                version, presumed = detail.version, detail.presumed
                difference = invoice.amount - detail.charges.get("INT", NOTHING)
            else:
                version, difference = next(undetailed)
                presumed = tuple(each.number for each in invoices[:place])
            if difference:
                earlier = replace(self.versions, dates=self.versions.dates[: version - 1])
                disputes = config[RATES].disputes
                disputed = is_disputed(disputes, self.statement, earlier, invoice.dated, rules)
                yield Billing(invoice, difference, disputed, presumed)

    def _differences(self, side: Side) -> Iterator[tuple[int, Decimal]]:
        """For format 1's invoices, which have no detail: each version that moved the side."""
        totals = (month_totals(each.on(side)) for each in self.history)
        for version, (before, after) in enumerate(pairwise([{}, *totals]), start=1):
            if moved := [each.difference for each in moves(before, after) if each.difference]:
                yield version, sum(moved, NOTHING)


def interest_bill(stated: Stated) -> Iterator[Bill]:
    """The bill that makes up the interest on earlier replacements, if it was not all billed."""
    view, party, month = stated.view, stated.statement.party, stated.statement.month
    note = (
        f"This puts right the interest on the replacement statement for {month.words}, after a "
        "base rate, a payment or a dispute was recorded."
    )

    def issue(outcome: Outcome) -> None:
        issuer, rules = (
            Issuer(view, month, outcome),
            view.config.rules(StatementRules(), month.first),
        )
        due = view.config.calendars.northern_ireland.after(issuer.today, rules.invoice_days)
        for side, pounds in stated.arrears.items():
            item = Item(monthly_line(party, "INT", pounds), partial(as_figure, pounds))
            issuer.invoice(INVOICE_KINDS[side], party, TERMS[side], due, [item], notes=[note])

    if arrears := stated.arrears:
        gaps = (g for s in arrears for g in particulars_gap(view, party, TERMS[s], has_vat=False))
        yield Bill(
            account=Account(party, str(month)),
            name="interest",
            figures=stated.arrears_figures,
            before=None,
            after={
                CHARGES["INT"].name + " paid by NIE" * (side == "by_nie"): pennies(pounds.value)
                for side, pounds in arrears.items()
            },
            issue=issue,
            flags=incomplete(gaps).copy,
            causes=lambda: [note],
        )
