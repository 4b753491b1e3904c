"""A template that has been filled in reads back, whether by a script or as CSV."""

import io
from dataclasses import replace
from datetime import UTC, date, datetime

import openpyxl
import pytest

from formats.ap06 import ians
from formats.templates import forms
from formats.templates.ians import ians_template
from formats.templates.layout import Request
from formats.templates.xlsx import as_xlsx
from tests.formats.forms.test_forms import READERS, recognisers
from tests.formats.reading import as_csv, read_bytes

BARE = Request(party="NGEN", day=date(2005, 10, 29), now=datetime(2005, 10, 26, 9, tzinfo=UTC))
AT_A_SITE = replace(
    BARE,
    own_units=["GT1"],
    counterparties=["SGRN"],
    suppliers=["NSUP", "NVOL"],
    generators=["NGEN"],
    units=["GT1", "GT2"],
    vipp_holders=["NSUP"],
)
LAST = (0,) * 49 + (7,)
USER = {"B3": "SGRN"}


def filled(template, entries):
    book = openpyxl.load_workbook(io.BytesIO(as_xlsx(template)))
    for place, value in entries.items():
        book.active[place] = value
    return book


def saved(book):
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def without_formulas(book):
    rows = book.active.iter_rows()
    return as_csv([["" if c.data_type == "f" else c.value for c in row] for row in rows])


@pytest.mark.parametrize("save", [saved, without_formulas])
@pytest.mark.parametrize(
    ("template", "reader", "entries", "expected"),
    [
        (forms.daily_estimate(BARE), "daily_estimate", {"C56": 7}, {"kwh": LAST}),
        (
            forms.import_nomination(replace(BARE, transfers_in_mw=True)),
            "import_nomination",
            USER | {"C58": 0.014},
            {"transit": LAST, "in_mw": True},
        ),
        (forms.vipp_demand(BARE), "vipp_demand", {"C56": 7}, {"kwh": LAST}),
        (
            forms.local_unit_nomination(AT_A_SITE),
            "local_unit_nomination",
            {"D57": 7},
            {"unit": "GT1", "suppliers": {"NSUP": (0,) * 50, "NVOL": LAST}},
        ),
        (
            forms.local_unit_nomination(BARE),
            "local_unit_nomination",
            {"B3": "GT1", "D57": 7, "B62": "Sperrin Volt"},
            {"suppliers": {"Sperrin Volt": LAST}},
        ),
        (
            forms.supplemental_bid(AT_A_SITE),
            "supplemental_bid",
            {"B5": 1, "B6": 2, "B7": 3},
            {"start_up_price": 1, "fixed_price": 2, "incremental_price": 3},
        ),
        (forms.import_nomination(BARE), "import_nomination", USER | {"C58": 7}, {"transit": LAST}),
        (
            forms.export_nomination(AT_A_SITE),
            "export_nomination",
            USER | {"C58": 7, "D58": 7, "C111": 7, "D111": 0},
            {"generators": {"NGEN": LAST}, "vipp_holders": {"NSUP": LAST}},
        ),
        (
            forms.export_nomination(BARE),
            "export_nomination",
            USER | {"C58": 7, "C111": 7, "B115": "NGEN", "B121": "GT1"},
            {"generators": {"NGEN": LAST}, "vipp_holders": {}, "units": {"GT1": LAST}},
        ),
        (
            forms.import_notification(AT_A_SITE),
            "trade_notification",
            {"E57": 7, "I57": 7},
            {"direction": "import", "transit": LAST},
        ),
        (
            forms.export_notification(AT_A_SITE),
            "trade_notification",
            {"E57": 7, "G57": 7},
            {"superposition": LAST, "matches": {"SGRN": LAST}},
        ),
        (
            forms.export_notification(BARE),
            "trade_notification",
            USER | {"C57": 7},
            {"direction": "export", "long_term": LAST, "split": {}},
        ),
    ],
)
def test_a_filled_form_reads_back(template, reader, entries, expected, save):
    content = save(filled(template, entries))
    form, findings = read_bytes(READERS[reader].read, content)
    assert findings.faults == []
    assert {warning.code for warning in findings.warnings} <= {"no_totals"}
    assert {field: getattr(form, field) for field in expected} == expected
    assert recognisers(content) == recognisers(template.as_csv()) == [reader]


def test_an_unsaved_formula_in_an_amount_is_refused_even_in_a_template():
    content = saved(filled(forms.local_unit_nomination(AT_A_SITE), {"C8": "=3+4"}))
    faults = read_bytes(READERS["local_unit_nomination"].read, content)[1].faults
    assert [(fault.code, fault.line) for fault in faults] == [("unsaved_formula", 8)]


def test_totals_and_validation_cover_the_short_days_46_periods():
    template = forms.local_unit_nomination(replace(AT_A_SITE, day=date(2006, 3, 25)))
    sheet = filled(template, {}).active
    assert [cell.value for cell in sheet[53]] == ["05.30", "06.00", None, None, "=SUM(C53:D53)"]
    assert sheet["C54"].value == "=SUM(C8:C53)"
    rules = {rule.type: str(rule.sqref) for rule in sheet.data_validations.dataValidation}
    assert rules == {"list": "B3", "whole": "C8:C53 D8:D53"}


def test_an_ians_filled_by_a_script_is_told_its_checksum():
    content = saved(filled(ians_template(BARE), {"D53": "SGRN", "E53": 1.25}))
    nomination, findings = read_bytes(ians.read, content, "IANS_001_NGEN_20051029.xlsx")
    assert [trade[:5] for trade in nomination.trades] == [(50, "NGEN", "SGRN", 1250, 0)]
    assert (nomination.matches, findings.faults) == ((), [])
    assert "1.250" in findings.warnings[-1].message


def test_a_blank_ians_in_csv_is_as_the_procedure_has_it():
    template = ians_template(replace(BARE, party="SGRN", is_southern=True))
    assert template.as_csv().decode().splitlines()[:2] == [
        "H,IANS01,SGRN,20051029,0,0,20051026090000,20051026090000,N",
        "D1,1,,SGRN,0,0,",
    ]
    assert read_bytes(ians.read, template.as_csv(), template.stem + ".CSV")[1].faults == []
