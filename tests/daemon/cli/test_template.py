import csv
import json
from datetime import date
from pathlib import Path

import openpyxl
import pytest

from tests.harness import EXAMPLE, tieline

DAY = ("--day", "29/10/2005")


@pytest.fixture(autouse=True)
def _away_from_any_site(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("TIELINE_SITE", raising=False)


def test_a_workbook_with_the_sites_names():
    asked = ("local-unit-nomination", "--party", "lough generation", *DAY, "--site", EXAMPLE)
    assert tieline("template", *asked) == (0, "Local_Unit_Nomination_NGEN_2005-10-29.xlsx\n", "")
    sheet = openpyxl.load_workbook("Local_Unit_Nomination_NGEN_2005-10-29.xlsx").active
    assert (sheet["B2"].value, sheet["B3"].value) == ("NGEN", "GT1")
    assert [cell.value for cell in sheet[7]][2:] == ["NSUP", "NVOL", "Local Unit Nomination"]


def test_an_ians_has_its_prescribed_name_and_is_not_overwritten(tmp_path):
    asked = ("template", "IANS", "--party", "ngen", *DAY, "--csv")
    assert tieline(*asked).out == "IANS_001_NGEN_20051029.CSV\n"
    (tmp_path / "IANS_001_NGEN_20051029.CSV").write_text("filled in")
    assert tieline(*asked).status == 2
    assert (tmp_path / "IANS_001_NGEN_20051029.CSV").read_text() == "filled in"


def test_the_operators_tables_need_no_party():
    rows = tieline("template", "ntc", *DAY, "--output", "-").out.splitlines()
    assert (rows[0], rows[-1]) == ("trading_day,period,ns_mw,sn_mw,in_service", "2005-10-29,50,,,Y")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["invoice"], "Choose from"),
        (["ians"], "--party"),
        (["ians", "--party", "../x"], "not a party's id"),
        (["ians", "--party", "NOPE", "--site", EXAMPLE], "No party is registered"),
        (["ntc", "--output", "ntc.xls"], ".xlsx or .csv"),
    ],
)
def test_bad_usage(arguments, cause):
    result = tieline("template", *arguments, *DAY)
    assert result.status == 2
    assert cause in result.err


@pytest.mark.parametrize(
    ("form", "party", "kind", "entries"),
    [
        ("ians", "SGRN", "ians", {"C4": "NGEN", "E4": 1.5}),
        ("daily-estimate", "NSUP", "daily_estimate", {"C7": 5}),
        ("local-unit-nomination", "NGEN", "local_unit_nomination", {"C8": 50_000}),
        ("import-nomination", "NVOL", "import_nomination", {"B3": "Carrick", "E9": 5}),
        ("trade-notification-import", "NSUP", "trade_notification", {"B3": "STRD", "E8": 5}),
        ("trade-notification-export", "NGEN", "trade_notification", {"B3": "STRD", "C8": 5}),
        ("ltcce-assignment", "NGEN", "ltcce_assignment", {"C2": "NS", "D2": "NPOW", "E2": 5}),
        ("trip-notice", "", "trip_notice", {"A2": "NGEN", "B2": "GT1", "C2": "NSUP"}),
        ("fuel-prices", "", "fuel_prices", {"C2": 29.47}),
        ("availability", "", "availability", {f"D{row}": 200 for row in range(2, 102)}),
        ("despatch", "", "despatch", {f"D{row}": 5 for row in range(2, 102)}),
        ("ntc", "", "ntc", {f"{c}{row}": 5 for c in "CD" for row in range(2, 52)}),
        ("moyle-ntc", "", "moyle_ntc", {f"{c}{row}": 5 for c in "CD" for row in range(2, 52)}),
    ],
)
def test_the_site_accepts_a_template_that_a_script_filled_in(market, form, party, kind, entries):
    name = market.command("template", form, "--party", party, *DAY).out.strip()
    book = openpyxl.load_workbook(name)
    for place, value in entries.items():
        book.active[place] = value
    book.save(name)
    ack = json.loads(market.command("check", name, "--party", party, "--json").out)
    assert (ack["status"], ack["kind"], ack["reasons"]) == ("accepted", kind, [])


@pytest.mark.parametrize(
    ("form", "cell", "takes"),
    [
        ("trip-notice", "F2", "list"),
        ("moyle-assignment", "F2", "date"),
        ("moyle-consent", "G2", "date"),
    ],
)
def test_a_flag_or_a_date_is_validated_as_one(market, form, cell, takes):
    name = market.command("template", form, "--party", "NGEN", *DAY).out.strip()
    rules = openpyxl.load_workbook(name).active.data_validations.dataValidation
    assert [rule.type for rule in rules if cell in rule.sqref] == [takes]


def words_in(sheet):
    return [cell for row in sheet.values for cell in row if isinstance(cell, str)]


def saved_as_csv(sheet, name):
    """As a spreadsheet saves it, with every cell that is shown."""
    rows = ([f"{c:%d/%m/%Y}" if isinstance(c, date) else c for c in row] for row in sheet.values)
    with Path(name).open("w", newline="") as out:
        csv.writer(out).writerows(rows)
    return name


@pytest.mark.parametrize(
    ("form", "party", "entries", "clock"),
    [
        ("ians", "NGEN", {"D4": "SGRN", "E4": 2, "E2": 1, "F2": 2}, "[05:30 to 06:00]"),
        ("daily-estimate", "NSUP", {"C7": 5, "C57": 5}, "05.30"),
        ("ntc", "", {f"{c}{row}": 5 for c in "CD" for row in range(2, 52)}, "[05:30 to 06:00]"),
        ("fuel-prices", "", {"C2": 29.47}, "date"),
        ("metering", "NGEN", {f"E{row}": 500 + row % 3 for row in range(5, 55)}, "05:30"),
    ],
)
def test_instructions_and_clock_times_give_no_warning(market, form, party, entries, clock):
    name = market.command("template", form, "--party", party, *DAY).out.strip()
    book = openpyxl.load_workbook(name)
    steps = [each[:6] for each in words_in(book.active) if each.startswith("Step ")]
    assert (steps, clock in words_in(book.active)) == (["Step 1", "Step 2", "Step 3"], True)
    for place, value in entries.items():
        book.active[place] = value
    book.save(name)
    for file in (name, saved_as_csv(book.active, Path(name).with_suffix(".CSV"))):
        ack = json.loads(tieline("check", file, "--json").out)
        assert (ack["status"], ack["warnings"]) == ("accepted", [])
        assert "Saturday 29 Oct 2005" in ack["understood"].values()


def test_a_filled_register_is_the_sites_and_gives_the_meter_template_its_rows(market):
    sheet = openpyxl.load_workbook(market.command("template", "register", *DAY).out.strip()).active
    for column, value in zip("ABCDE", ("0004400123", "supply", "NSUP", 11, "sme"), strict=True):
        sheet[f"{column}5"] = value
    assert sheet["A6"].number_format == "@"
    rules = {str(rule.sqref): rule.formula1 for rule in sheet.data_validations.dataValidation}
    assert rules["B5:B105"] == '"supply,plg,unit"'
    saved_as_csv(sheet, market.root / "config/meters.csv")
    rows = market.command("template", "metering", *DAY, "-o", "-").out.splitlines()
    assert (len(rows), rows[-1]) == (51, "0004400123,2005-10-29,50,05:30,,N")
