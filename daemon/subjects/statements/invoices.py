"""Issuing a month's files, and numbering its invoices."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import partial

from daemon.core.duties import Document, Outcome
from daemon.core.view import View
from daemon.subjects.statements.settings import INVOICING
from daemon.subjects.statements.topics import DETAILS, INVOICE_NUMBERS, INVOICES
from formats.statements.invoice_page import Page, invoice_page
from formats.statements.tables import invoice_table
from formats.worked import WorkedTable
from market.calendar.months import Month
from market.calendar.periods import local
from market.statements.invoices import Detail, Invoice, Item, Terms
from market.statements.lines import CHARGES, Line, amount_of, grouped, month_totals
from market.statements.vat import Band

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
        *,
        bands: Sequence[Band] = (),
        notes: Sequence[str] = (),
        version: int = 0,
        presumed: Sequence[str] = (),
    ) -> Invoice:
        """Issue an invoice as CSV and as PDF. The last two arguments go in its `Detail`.

        The number is stored in the same transaction as the files, so there is never a gap.
        """
        series, lines, outcome = terms.series(party), [item.line for item in items], self.outcome
        number = "DRAFT" if outcome.is_draft else self._next_number(series)
        invoice = Invoice(number, party, terms, self.month, self.today, due, amount_of(lines))
        charges = {code: amount_of(own) for code, own in grouped(lines, lambda e: e.charge).items()}
        detail = Detail(charges=charges, bands=(*bands,), version=version, presumed=(*presumed,))
        outcome.records.append(INVOICE_NUMBERS.record(series, number, party))
        outcome.records.append(INVOICES.record(party, number, invoice))
        outcome.records.append(DETAILS.record(party, number, detail))
        particulars = self.view.config[INVOICING].particulars
        self.issue(kind, party, invoice_table(invoice, items, particulars, vat_percents, bands))
        page = invoice_page(
            invoice,
            items,
            particulars,
            bands,
            corrects=invoices_for(self.view, party, terms, self.month),
            notes=notes,
            is_draft=outcome.is_draft,
        )
        pdf = Document(kind, party, str(self.month), partial(_pdf, page), page.figures, "PDF")
        outcome.documents.append(pdf)
        return invoice

    def _next_number(self, series: str) -> str:
        """After a restore, it follows any that the lost ledger may have used."""
        view, records = self.view.untracked(), self.outcome.records
        used = [
            each.key for each in records if (each.topic, each.scope) == (INVOICE_NUMBERS, series)
        ]
        used += view.keys(INVOICE_NUMBERS, series)
        last = max((int(number.rpartition("-")[2]) for number in used), default=0)
        last = view.last_used("invoice", series, view.last_used("invoice", "", last))
        return f"{series}-{last + 1:06}"


def _pdf(page: Page, _version: int) -> bytes:
    from formats.statements.invoice_pdf import invoice_pdf  # ReportLab is slow to import.

    return invoice_pdf(page)


def invoices_for(view: View, party: str, terms: Terms, month: Month) -> list[Invoice]:
    """A party's invoices for one month on one footing, in order of issue.

    Only the duty that asks can issue another, so a new one is no reason to run it again.
    """
    every = (filed.value for filed in view.untracked().records(INVOICES, party).values())
    return [each for each in every if each.matter == (party, terms, month)]


def by_charge(lines: Iterable[Line]) -> dict[str, Decimal]:
    """The total of each charge, under its name."""
    charges = grouped(month_totals(lines), lambda line: CHARGES[line.charge].name)
    return {name: amount_of(own) for name, own in charges.items()}
