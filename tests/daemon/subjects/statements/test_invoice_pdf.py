"""The PDF beside each invoice."""

import io
import json
from dataclasses import replace
from datetime import date
from decimal import Decimal

from pypdf import PdfReader

from formats.statements.invoice_page import invoice_page
from formats.statements.invoice_pdf import invoice_pdf
from market.calendar.months import Month
from market.statements.invoices import TERMS, Invoice, Item, Particulars
from market.statements.lines import Line
from market.statements.vat import Band
from market.working import ZERO
from tests.daemon.subjects.statements.one_day import PARTICULARS, VAT, OneDay


def pages(content):
    return [" ".join(each.extract_text().split()) for each in PdfReader(io.BytesIO(content)).pages]


def lacking(content, *wanted):
    (page,) = pages(content)
    return [words for words in wanted if words not in page]


def test_an_invoice_its_draft_and_its_credit_note(tmp_path):
    settings = f"[controls]\n{PARTICULARS}"
    site = OneDay.make(tmp_path / "site", VAT, settings=settings).stated()
    (draft,) = json.loads(site.command("pending", "--json").out)
    site.command("pending", draft["id"], "--output", tmp_path / "drafts")
    (page,) = pages((tmp_path / "drafts/DRAFT_INVOICE_SUPA_200601.PDF").read_bytes())
    assert ("DRAFT invoice" in page, "NIE-0" in page, "February" in page) == (True, False, False)

    site.command("approve", draft["id"], "--reason", "Checked")
    site.correct(150_000, "2006-02-02")
    (draft,) = json.loads(site.command("pending", "--json").out)
    site.command("approve", draft["id"], "--reason", "Checked")
    invoice, credit = (path.read_bytes() for path in site.outbox("SUPA/INVOICE_00?_*.PDF"))
    assert not lacking(
        invoice,
        "Invoice NIE-000001",
        "Example Electricity plc 1 Example Street, Belfast VAT number GB 000 0000 00",
        "Supplier A 2 Sráid na Mara, Dún Laoghaire",
        "Date 1 February 2006 Due date 15 February 2006",
        "Supplier Makeup Charge ISC 13.5 204,000.000 8,160.00",
        "17.5% 10,200.00 1,785.00",
        "Total due (GBP) 11,985.00",
        "Sort code 00-00-00, account 00000000",
    )
    corrects = "Corrects NIE-000001 of 1 February 2006"
    assert not lacking(credit, "Credit note NIE-000002", corrects, "(GBP) -2,996.25")
    assert site.command("verify").status == 0


def test_a_self_bill_keeps_any_name_as_text_and_runs_on_to_more_pages():
    name = "Ó Súilleabháin & <b>Łódź</b> Tŷ Gwŷr Şirket Čez"
    particulars = {"NIE": Particulars("NIE"), "G": Particulars(name, "東 " + "Long Road " * 30)}
    day, pounds = date(2006, 2, 1), Decimal("-61200.00")
    invoice = Invoice("SB-G-000001", "G", TERMS["by_nie"], Month.of(day), day, day, pounds)
    items = [Item(Line(None, None, f"U{n}", "USP", None, pounds), lambda: ZERO) for n in range(60)]
    page = invoice_page(invoice, items[:1], particulars, [Band(None, pounds, Decimal(0))])
    wanted = ("Self-billing invoice", f"Supplier {name} \ufffd Long", "NIE pays £61,200.00")
    assert lacking(invoice_pdf(page), *wanted) == []
    assert invoice_pdf(page) == invoice_pdf(replace(page))
    particulars["G"] = Particulars(name, "Long Road " * 400)
    long = pages(invoice_pdf(invoice_page(invoice, items, particulars, [])))
    assert sum(each.count("Unit Spill Payment") for each in long) == 60
    assert len(long) > 1
