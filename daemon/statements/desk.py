"""Where a month-end duty puts what it issues, and takes its invoice numbers from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from functools import partial

from daemon.core.duties import Document, Outcome, Working
from daemon.core.view import View
from daemon.statements.invoicing import INVOICING
from daemon.statements.topics import INVOICE_NUMBERS, INVOICES
from formats.statements.tables import ExplainedTable, invoice_table
from market.calendar.months import Month
from market.calendar.periods import local
from market.statements.invoices import Invoice, Item, Terms
from market.statements.lines import amount_of


@dataclass
class Desk:
    view: View
    month: Month
    outcome: Outcome = field(default_factory=Outcome)

    @property
    def today(self) -> date:
        return local(self.view.now).date()

    def issue(self, kind: str, party: str, table: ExplainedTable) -> None:
        working = partial(_workings, table)
        document = Document(kind, party, str(self.month), table.content(), working=working)
        self.outcome.documents.append(document)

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
        invoice = Invoice(number, party, terms, self.month, self.today, due, amount)
        records.append(INVOICE_NUMBERS.record(series, number, party))
        records.append(INVOICES.record(party, number, invoice))
        particulars = self.view.config[INVOICING].particulars
        self.issue(kind, party, invoice_table(invoice, items, particulars, vat_percents))
        return invoice


def _workings(table: ExplainedTable) -> Iterator[Working]:
    for line, row in enumerate(table.rows, start=2):
        yield Working(line, row.working, row.period, row.words)
