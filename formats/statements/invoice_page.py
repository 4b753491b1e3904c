"""All that an invoice's page says, as text. Laying it out is for `invoice_pdf`."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass
from datetime import date
from decimal import Decimal

from formats.words import money
from market.statements.invoices import Invoice, Item, Particulars
from market.statements.lines import CHARGES, NOTHING, amount_of, month_totals
from market.statements.statement import VAT_ON
from market.statements.vat import Band, vat_of

Row = tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Page:
    """The words and figures of one invoice, in the order in which they are read."""

    title: str
    number: str
    is_draft: bool
    # Labels and their values.
    facts: Sequence[Row]
    # For the issuer and then the recipient: a heading, the name, and the other lines.
    sides: Sequence[Row]
    # Each table's first row is its headings.
    charges: Sequence[Row]
    vat: Sequence[Row]
    totals: Sequence[Row]
    # A heading, and then paragraphs.
    payment: Row
    notes: Row

    @property
    def figures(self) -> bytes:
        """What a PDF of it must say, whichever library draws it."""
        return json.dumps(astuple(self)).encode()


def invoice_page(
    invoice: Invoice,
    items: Sequence[Item],
    particulars: Mapping[str, Particulars],
    bands: Sequence[Band],
    *,
    corrects: Sequence[Invoice] = (),
    notes: Sequence[str] = (),
    is_draft: bool = False,
) -> Page:
    """An invoice as its issuer would write it: what is positive is payable to the issuer."""
    terms, sign = invoice.terms, -1 if invoice.terms.self_billed else 1
    issuer, recipient = (terms.counterparty, invoice.party)[::sign]
    title = "credit note" if invoice.is_credit_note else "invoice"
    title = (f"self-billing {title}" if terms.self_billed else title).capitalize()
    facts: list[Row] = [("Number", "None until it is approved" if is_draft else invoice.number)]
    if not is_draft:
        facts += [("Date", _day(invoice.dated)), ("Due date", _day(invoice.due))]
    facts.append(("Period", invoice.month.words))
    if corrects:
        facts.append(("Corrects", ", ".join(f"{e.number} of {_day(e.dated)}" for e in corrects)))
    interest = amount_of(item.line for item in items if item.line.charge == "INT") * sign
    vat, whole = vat_of(bands) * sign, invoice.amount * sign
    totals: list[Row] = [("Net", _amount(whole - vat - interest)), ("VAT", _amount(vat))]
    totals += [("Interest", _amount(interest))] * bool(interest)
    last = "Total credit" if invoice.is_credit_note else "Total due"
    return Page(
        title=f"DRAFT {title.lower()}" if is_draft else title,
        number="DRAFT" if is_draft else invoice.number,
        is_draft=is_draft,
        facts=facts,
        sides=[
            _side("Supplier" if terms.self_billed else "From", issuer, particulars),
            _side("Customer" if terms.self_billed else "To", recipient, particulars),
        ],
        charges=[
            ("Charge", "Clause", "Energy (kWh)", f"Amount ({terms.currency})"),
            *_charges(invoice, items, sign),
        ],
        vat=[
            ("VAT rate", "Net", "VAT"),
            *(
                ("No VAT" if rate is None else f"{rate}%", _amount(net * sign), _amount(tax * sign))
                for rate, net, tax in bands
            ),
        ],
        totals=[*totals, (f"{last} ({terms.currency})", _amount(whole))],
        payment=tuple(_payment(invoice, particulars, corrects, is_draft=is_draft)),
        notes=(*notes, *_notes(invoice, items, particulars[recipient].name, has_vat=bool(vat))),
    )


def _day(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def _amount(amount: Decimal) -> str:
    return f"{amount + NOTHING:,.2f}"


def _side(heading: str, id_: str, particulars: Mapping[str, Particulars]) -> Row:
    name, address, vat_number, _ = particulars[id_]
    lines = (address, vat_number and f"VAT number {vat_number}", f"Market id {id_}" * (id_ != name))
    return heading, name, *filter(None, lines)


def _charges(invoice: Invoice, items: Sequence[Item], sign: int) -> Iterator[Row]:
    """One row for a charge, though the CSV file may have one for each period."""
    own = [item for item in items if item.line.charge not in VAT_ON.values()]
    for about in dict.fromkeys(item.about for item in own):
        alike = [item for item in own if item.about == about]
        for line in month_totals(item.line for item in alike):
            name = alike[0]._replace(line=line).words(invoice.terms)
            unit = "" if line.account == invoice.party else f", {line.account}"
            kwh = "" if line.kwh is None else f"{line.kwh:,}"
            mark = " (estimated)" * line.estimated
            yield name + unit + mark, CHARGES[line.charge].clause, kwh, _amount(line.amount * sign)


def _payment(
    invoice: Invoice,
    particulars: Mapping[str, Particulars],
    corrects: Sequence[Invoice],
    *,
    is_draft: bool,
) -> Iterator[str]:
    debtor, creditor = (particulars[id_] for id_ in invoice.debtor_and_creditor)
    amount = money(abs(invoice.amount), invoice.terms.currency)
    by = f"by {_day(invoice.due)}, quoting {invoice.number}"
    yield "How it is settled" if invoice.is_credit_note else "How to pay"
    if is_draft:
        yield "This is a draft, and not a demand for payment. It has no number and no date."
    elif not invoice.amount:
        yield "Nothing is payable."
        return
    elif against := [each.number for each in corrects if each.sign != invoice.sign]:
        yield (
            f"This {amount} first cancels anything that is unpaid on {' and '.join(against)}. "
            f"{debtor.name} pays the rest to {creditor.name} {by}."
        )
    else:
        yield f"{debtor.name} pays {amount} to {creditor.name} {by}."
    yield creditor.payment_details or f"Pay to the bank account that {creditor.name} has notified."


def _notes(invoice: Invoice, items: Sequence[Item], drawer: str, *, has_vat: bool) -> Iterator[str]:
    if invoice.terms.self_billed:
        yield f"Self-billing: {drawer} has drawn this up on the supplier's behalf (ISC 19.8)."
        if has_vat:
            yield "The VAT shown is the supplier's output tax."
    if any(item.line.period for item in items):
        yield "The CSV file of the same name gives each Settlement Period."
    if has_vat and any(item.line.charge == "INT" for item in items):
        yield "Interest bears no VAT."
