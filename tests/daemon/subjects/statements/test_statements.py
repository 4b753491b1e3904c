"""First statements and their invoices (ISC 16 to 19.9)."""

import json
import re
from datetime import date
from decimal import Decimal

import openpyxl
import pytest

from tests.daemon.subjects.statements.conftest import RATES
from tests.daemon.subjects.statements.small_market import (
    amounts,
    readings,
    small_market,
    takes_part,
)
from tests.harness import columns, tieline

NSUP, NVOL = "STATEMENT_001_NSUP_200511.CSV", "STATEMENT_001_NVOL_200511.CSV"
CAPACITY = """
[[peak_periods]]
from = {}
to = {}
start = "16:00"
end = "16:30"

[[capacity_rates]]
from = 2005-04-01
pounds_per_kw = 10
"""
DUE = "2005-12-19T09:00"
PARTICULARS = """
[invoicing.particulars.NIE]
name = "Grid plc"
address = "1 Quay Street,\\nBelfast"
vat_number = "GB1"
payment_details = "Account 1"

[invoicing.particulars.NSUP]
vat_number = "GB2"
payment_details = "Account 2"
"""


def notes(market, name):
    return [row["note"] for row in market.rows(name) if row["level"] == "note"]


def test_a_complete_month_is_stated_at_once(november_as_issued):
    market = november_as_issued
    # VAT is 17.5% of 1,224 + 153 + 100, which is 258.475.
    expected = {"SMC": "1224.00", "SSC": "153.00", "SAC": "100.00", "VAT": "258.48"}
    assert amounts(market, NSUP, "month") == expected
    assert amounts(market, NSUP, "total") == {"OWED_TO_NIE": "1735.48", "OWED_BY_NIE": "0.00"}
    assert notes(market, NSUP) == [
        "Left out: the Makeup Capacity Charge (ISC 17), because no rate is configured."
    ]


@pytest.mark.parametrize(
    ("class_rate", "noted"),
    [
        ('customer_class = "industrail"', True),
        ('customer_class = "industrial"\nto = 2005-10-31', False),
    ],
    ids=["misspelt", "no class has a rate in force"],
)
def test_a_class_that_falls_to_the_general_rate_is_noted(tmp_path, class_rate, noted):
    rates = RATES.replace('customer_class = "industrial"', class_rate)
    market = small_market(tmp_path, "2005-11-28", rates)
    market.send("days.csv", readings("2005-11-28", "2005-11-30", SHOP=10_000), "2005-12-05T09:00")
    # Three days of 10,200 kWh, at 0.1p + 0.2p.
    assert amounts(market, NSUP, "month")["SSC"] == "91.80"
    note = (
        "System Charges on industrial demand are at the general rate (ISC 16), "
        "because that class has none of its own."
    )
    assert (note in notes(market, NSUP)) is noted


def test_the_two_sides_are_invoiced_apart(november_as_issued):
    headings = ("invoice", "invoice_date", "due_date", "from", "to", "charge", "amount")
    to_nie = ("NIE-000002", "2005-12-05", "2005-12-19", "NIE", "NVOL")
    assert columns(november_as_issued, "INVOICE_001_NVOL_200511.CSV", *headings) == [
        (*to_nie, "SAC", "100.00"),
        (*to_nie, "VAT", "17.50"),
        (*to_nie, "TOTAL", "117.50"),
    ]
    by_nie = ("SB-NVOL-000001", "2005-12-05", "2005-12-19", "NVOL", "NIE")
    assert columns(november_as_issued, "SELFBILL_001_NVOL_200511.CSV", *headings) == [
        (*by_nie, "SSP", "24.48"),
        (*by_nie, "VATP", "4.28"),
        (*by_nie, "TOTAL", "28.76"),
    ]


def test_an_invoice_names_both_sides_and_the_account_to_pay(november):
    november.configure("tieline.toml", PARTICULARS)
    november.send("less.csv", readings("2005-11-30", "2005-11-30", SHOP=0, MILL=2000), DUE)
    headings = ("from_name", "from_address", "from_vat_number", "to_name", "to_vat_number")

    def sides(name):
        (only,) = set(columns(november, name, "type", "self_billed", *headings, "payment_details"))
        return only

    # NIE issues the credit note, and NSUP is paid.
    nie = ("Grid plc", "1 Quay Street, Belfast", "GB1")
    credit = ("credit_note", "N", *nie, "Lagan Supply", "GB2", "Account 2")
    assert sides("INVOICE_002_NSUP_200511.CSV") == credit
    self_billed = ("invoice", "Y", "Sperrin Volt", "", "", "Grid plc", "GB1", "")
    assert sides("SELFBILL_002_NVOL_200511.CSV") == self_billed
    assert november.names("INVOICE_002_NVOL_*") == []

    november.send("more.csv", readings("2005-11-30", "2005-11-30", SHOP=1), DUE)
    assert sides("INVOICE_003_NSUP_200511.CSV")[-1] == "Account 1"
    november.configure("tieline.toml", "[invoicing.particulars.NOPE]")
    assert "neither a party nor one of NIE" in november.command("run", "--once").err


def test_vat_follows_each_day_where_a_partys_own_rate_ends(tmp_path):
    own = '[[vat_rates]]\nparty = "NSUP"\nfrom = 2003-04-01\nto = 2005-11-29\npercent = 5\n'
    market = small_market(tmp_path, "2005-11-28", RATES.replace("industrial", "Industrial") + own)
    market.send("days.csv", readings("2005-11-28", "2005-11-30", SHOP=10_000), "2005-12-05T09:00")
    rows = columns(market, "INVOICE_001_NSUP_200511.CSV", "description", "amount")
    # The class's rate applies, whatever its capitals.
    assert ("System Charges", "153.00") in rows
    # 5% of two days' £918, and 17.5% of £459 + £100, is £143.725.
    shares = "£559.00 at 17.5% is £97.83, and £918.00 at 5% is £45.90"
    assert (f"VAT on what is owed to NIE: {shares}", "143.73") in rows


@pytest.mark.parametrize("extension", ["XLSX", "xlsx"])
def test_a_workbook_is_explained_by_its_csv(november_as_issued, extension):
    shown = november_as_issued.command("explain", NSUP.replace("CSV", extension), "VAT").out
    assert shown.startswith(f"{NSUP} line 17: ")
    assert "= 1477 × 17.5 ÷ 100" in shown


def test_verify_does_not_depend_on_how_a_library_writes_a_workbook(november_as_issued, monkeypatch):
    monkeypatch.setattr("formats.statements.workbook.workbook_bytes", lambda *_: b"other bytes")
    assert november_as_issued.command("verify").status == 0


def test_the_workbook_has_real_numbers_and_dates(november_as_issued):
    (path,) = november_as_issued.outbox("NSUP/STATEMENT_001_*.XLSX")
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == ["Summary", "Days", "Periods"]
    summary = {row[0]: row[1:] for row in book["Summary"].values}
    assert summary["Total"][3:5] == (1735.48, 0)
    _, first, *_, last = book["Days"].values
    assert (first[0].date(), *first[1:4]) == (date(2005, 11, 28), 408, 51, 459)
    assert last[:4] == ("Total", 1224, 153, 1377)
    _, *lines, total = book["Periods"].values
    assert lines[0][1:] == (21, "16:30", "NSUP", "SMC", 10200, 408, None)
    assert (
        sum(Decimal(str(line[6])) for line in lines) == Decimal(str(total[6])) == Decimal("1735.48")
    )
    formats = [cell.number_format for cell in book["Periods"][2]]
    assert (formats[0], *formats[5:7]) == ("yyyy-mm-dd", "#,##0.000", "#,##0.00")


def test_status_lists_the_statements(november_as_issued):
    assert "November 2005  2 of 2 issued  NSUP, NVOL" in november_as_issued.command("status").out
    status = json.loads(november_as_issued.command("status", "--json").out)
    stated = {"party": "NSUP", "version": 1, "dated": "2005-12-05", "estimated": False}
    assert status["months"][0]["statements_issued"][0] == stated
    assert "statement_due" not in [each["name"] for each in status["deadlines"]]


def test_an_incomplete_month_waits_for_its_fifteenth_business_day(tmp_path):
    market = small_market(tmp_path, "2005-11-22", RATES)
    market.drop("shop.csv", readings("2005-11-22", "2005-11-28", SHOP=10_000))
    market.drop("mill.csv", readings("2005-11-22", "2005-11-30", MILL=1000))
    market.run("2005-12-21T05:59")
    assert market.names("STATEMENT_*.CSV") == [NVOL]
    assert "1 of 2 issued  NVOL. Waiting: NSUP" in market.command("status").out

    market.run("2005-12-21T06:00")
    # The 29th is estimated from the 22nd, and the 30th from the 23rd: nine days at £408.
    assert amounts(market, NSUP, "month")["SMC"] == "3672.00"
    marked = {row["trading_day"] for row in market.rows(NSUP) if row["estimated"] == "Y"}
    assert marked == {"2005-11-29", "2005-11-30", ""}
    assert notes(market, NSUP)[0].startswith("Estimated: 29 Nov 2005 to 30 Nov 2005 (ISC 19.4).")

    # No time limit bars actual data, and the other party's statement is left alone.
    market.send("late.csv", readings("2005-11-29", "2005-11-30", SHOP=5000), "2007-03-01T09:00")
    replacement = "STATEMENT_002_NSUP_200511.CSV"
    assert market.names("STATEMENT_002_*.CSV") == [replacement]
    assert amounts(market, replacement, "month")["SMC"] == "3264.00"
    assert {row["estimated"] for row in market.rows(replacement)} == {"N", ""}


def test_only_months_with_trading_or_a_fixed_charge_are_stated(tmp_path):
    shortfall = '[[shortfall_payments]]\nparty = "NVOL"\nmonth = "2006-02"\npounds = -75.50\n'
    market = small_market(tmp_path, "2005-11-28", shortfall)
    takes_part(market, "NSUP", "to = 2006-01-31")
    market.run("2006-06-01T09:00")
    assert market.names("STATEMENT_*.CSV") == ["STATEMENT_001_NVOL_200602.CSV"]
    assert market.names("INVOICE_*") == []
    refund = columns(market, "SELFBILL_001_NVOL_200602.CSV", "charge", "amount")
    assert refund == [("SFP", "75.50"), ("TOTAL", "75.50")]


def test_system_charges_follow_the_version_of_the_trading_day(tmp_path):
    market = small_market(tmp_path, "2004-03-31", RATES)
    for party in ("NSUP", "NVOL"):
        takes_part(market, party, "to = 2004-04-01")
    market.send("days.csv", readings("2004-03-31", "2004-04-01", SHOP=10_000), "2004-05-04T09:00")
    # 10,200 kWh at 0.3p for every kWh under v3.0, and at its class's 0.5p under v4.0.
    assert amounts(market, "STATEMENT_001_NSUP_200403.CSV", "month")["SSC"] == "30.60"
    assert amounts(market, "STATEMENT_001_NSUP_200404.CSV", "month")["SSC"] == "51.00"


def test_a_party_that_leaves_is_reconciled_in_its_last_month(tmp_path):
    market = small_market(tmp_path, "2005-11-29", CAPACITY.format("2005-11-29", "2005-12-02"))
    takes_part(market, "NSUP", "to = 2005-11-30")
    market.send("days.csv", readings("2005-11-29", "2005-11-30", SHOP=100), "2005-12-05T09:00")
    # 204 kW in two of the year's four peak periods.
    assert amounts(market, NSUP, "month") == {"SMC": "8.16", "MCR": "1020.00"}


def test_with_no_first_trading_day_the_year_starts_with_the_first_month_that_is_settled(tmp_path):
    market = small_market(tmp_path, "2005-10-31", CAPACITY.format("2005-10-31", "2005-11-01"))
    market.configure("tieline.toml", "", replacing="first_trading_day = 2005-10-31")
    for party in ("NSUP", "NVOL"):
        takes_part(market, party, "to = 2005-11-01")
    market.send("day.csv", readings("2005-11-01", "2005-11-01", SHOP=100), "2005-12-05T09:00")
    assert market.names("STATEMENT_*.CSV") == [NSUP]
    assert amounts(market, NSUP, "month")["MCR"] == "2040.00"


def test_readings_outside_a_partys_dates_are_not_left_unbilled_in_silence(tmp_path):
    market = small_market(tmp_path, "2005-11-28")
    takes_part(market, "NSUP", "to = 2005-11-29")
    market.send("days.csv", readings("2005-11-28", "2005-11-30", SHOP=100), "2005-12-05T09:00")
    assert amounts(market, NSUP, "month") == {"SMC": "8.16"}
    (alarm,) = (each for each in market.alarms() if each["code"] == "days_unbilled")
    assert alarm["message"].startswith("NSUP has daily charges for 30 Nov 2005,")
    market.configure(
        "meters.csv", "industrial,2003-04-01,2005-11-29", replacing="industrial,2003-04-01,"
    )
    market.run("2005-12-06T09:00")
    assert "days_unbilled" not in [each["code"] for each in market.alarms()]


def test_the_starters_commented_rates_can_be_switched_on(tmp_path):
    assert tieline("init", tmp_path / "site").status == 0
    path = tmp_path / "site/config/tariffs.toml"
    path.write_text(re.sub(r"^# (\[\[|\w+ = )", r"\1", path.read_text(), flags=re.M))
    assert tieline("run", "--once", "--site", tmp_path / "site").status == 0


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("[[capacity_rates]]\nfrom = 2005-05-01\npounds_per_kw = 30", "must start on 1 April"),
        ('[[disputes]]\nparty = "NOPE"\nmonth = "2005-11"\nfrom = 2006-01-01', "no party `NOPE`"),
        ('[[shortfall_payments]]\nparty = "NSUP"\nmonth = "Nov"\npounds = 1', "month"),
        ("[[vat_rates]]\nfrom = 2005-04-01\npercent = 175", "percent"),
        ("[[vat_rates]]\nfrom = 2005-04-01\npercent = 5\n" * 2, "same date"),
    ],
)
def test_a_bad_rate_is_refused_with_its_line(tmp_path, table, cause):
    market = small_market(tmp_path, "2005-11-28", table)
    status, _, message = market.command("run", "--once", "--now", "2005-12-01T09:00")
    assert status == 2
    assert "config/tariffs.toml, line" in message
    assert cause in message
