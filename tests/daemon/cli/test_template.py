import json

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
