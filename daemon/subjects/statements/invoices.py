"""Issuing a month's files, and numbering its invoices."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction

from daemon.core.duties import Document, Outcome
from daemon.core.view import View
from daemon.subjects.statements.settings import INVOICING
from daemon.subjects.statements.topics import INVOICE_NUMBERS, INVOICES
from formats.statements.tables import invoice_table
from formats.worked import WorkedTable
from market.calendar.months import Month
from market.calendar.periods import local
from market.statements.invoices import Invoice, Item, Terms
from market.statements.lines import CHARGES, Line, amount_of, grouped, month_totals

# A draft has none of these.
DATES = ("statement_date", "invoice_date", "due_date")


@dataclass
class Issuer:
    """Adds a month's files to an outcome, and gives its invoices their numbers."""

    view: View
    month: Month
    outcome: Outcome = field(default_factory=Outcome)

    @property
    def today(self) -> date:
        return local(self.view.now).date()

    def issue(self, kind: str, party: str, table: WorkedTable) -> None:
        if self.outcome.is_draft:
            table.rows = [
                row._replace(cells={k: v for k, v in row.cells.items() if k not in DATES})
                for row in table.rows
            ]
        self.outcome.documents.append(Document.of(kind, party, str(self.month), table))

    def invoice(
        self,
        kind: str,
        party: str,
        terms: Terms,
        due: date,
        items: Sequence[Item],
        vat_percents: Sequence[Fraction] = (),
    ) -> Invoice:
        """The number is stored in the same transaction as the file, so there is never a gap."""
        series, records = terms.series(party), self.outcome.records
        used = len(self.view.untracked().keys(INVOICE_NUMBERS, series))
        used += sum((each.topic, each.scope) == (INVOICE_NUMBERS, series) for each in records)
        number, amount = f"{series}-{used + 1:06}", amount_of(item.line for item in items)
        number = "DRAFT" if self.outcome.is_draft else number
        invoice = Invoice(number, party, terms, self.month, self.today, due, amount)
        records.append(INVOICE_NUMBERS.record(series, number, party))
        records.append(INVOICES.record(party, number, invoice))
        particulars = self.view.config[INVOICING].particulars
        self.issue(kind, party, invoice_table(invoice, items, particulars, vat_percents))
        return invoice


def by_charge(lines: Iterable[Line]) -> dict[str, Decimal]:
    """The total of each charge, under its name."""
    charges = grouped(month_totals(lines), lambda line: CHARGES[line.charge].name)
    return {name: amount_of(own) for name, own in charges.items()}
