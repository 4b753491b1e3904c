"""Replacements, their interest and their causes (ISC 19.5, 19.6)."""

from decimal import Decimal

import openpyxl

from tests.daemon.subjects.statements.small_market import (
    amounts,
    readings,
    small_market,
    takes_part,
)
from tests.files import lines
from tests.harness import columns

SECOND, CHANGES = "STATEMENT_002_NSUP_200511.CSV", "CHANGES_001_NSUP_200511.CSV"
LATER = "2006-02-01T09:00"


def correction(kwh, day="2005-11-29"):
    return lines("meter_id,trading_day,period,kwh", f"SHOP,{day},21,{kwh}")


def causes(market, name=CHANGES):
    rows = market.rows(name)
    by_level = {
        level: sum(Decimal(row["difference_gbp"]) for row in rows if row["level"] == level)
        for level in ("total", "cause", "line")
    }
    assert len(set(by_level.values())) == 1, by_level
    return [(row["cause"], row["difference_gbp"]) for row in rows if row["level"] == "cause"]


def test_a_late_correction_gives_a_replacement_with_interest_and_its_reason(november):
    issued = {path: path.read_bytes() for path in november.outbox()}
    november.send("fix.csv", correction(30_000), LATER)
    # 20,400 kWh more is £816 of makeup and £102 of System Charges. VAT on 2,395 is 419.125.
    assert amounts(november, SECOND, "total")["OWED_TO_NIE"] == "2814.13"
    # From 19 December: 27 days at 5% and 17 at 6% on £1,078.65 is £7.0038.
    assert columns(november, "INVOICE_002_NSUP_200511.CSV", "invoice", "charge", "amount") == [
        ("NIE-000003", "SMC", "816.00"),
        ("NIE-000003", "SSC", "102.00"),
        ("NIE-000003", "VAT", "160.65"),
        ("NIE-000003", "INT", "7.00"),
        ("NIE-000003", "TOTAL", "1085.65"),
    ]
    assert amounts(november, SECOND, "replacement")["PAYABLE_TO_NIE"] == "1085.65"
    reason = "fix.csv (metering, receipt 2) arrived at 09:00 on 1 Feb 2006"
    assert causes(november) == [(reason, "1078.65")]

    interest = november.command("explain", SECOND, "INTEREST_TO_NIE").out
    assert "= 1078.65 × 5 ÷ 100 × 27 ÷ 365 + 1078.65 × 6 ÷ 100 × 17 ÷ 365" in interest
    assert "Base rate = 6 %  [ISC 19.6, from 2006-01-15]" in interest
    for charge in ("SMC", "SSC"):
        working = november.command("explain", SECOND, "2005-11-29", charge, "--period", 21).out
        assert "Meter SHOP = 30000 kWh  fix.csv line 2 (receipt 2)" in working
    old = november.command(
        "explain", "STATEMENT_001_NSUP_200511.CSV", "2005-11-29", "SMC", "period"
    )
    assert "Meter SHOP = 10000 kWh  november.csv line 118 (receipt 1)" in old.out

    assert november.names("STATEMENT_002_NVOL_*") == []
    assert {path: path.read_bytes() for path in issued} == issued
    assert november.command("verify").status == 0


def test_a_third_version_is_against_the_second_with_interest_from_the_first(november):
    november.send("up.csv", correction(30_000), "2005-12-06T09:00")
    assert amounts(november, SECOND, "replacement")["INTEREST_TO_NIE"] == "0.00"
    november.send("down.csv", correction(10_000), LATER)
    total = columns(november, "INVOICE_003_NSUP_200511.CSV", "type", "charge", "amount")[-2:]
    assert total == [("credit_note", "INT", "-7.00"), ("credit_note", "TOTAL", "-1085.65")]


def test_causes_that_are_settled_together_are_told_apart(november):
    november.configure("tariffs.toml", "pence_per_kwh = 5", replacing="pence_per_kwh = 4")
    november.drop("a.csv", correction(20_000))
    november.drop("b.csv", correction(25_000))
    november.drop("c.csv", correction(10_000, "2005-11-30"))
    november.run(LATER)
    # With VAT: 1p on 30,600 kWh; then 10,200 kWh at 5.5p; then 5,100 kWh at 5.5p.
    assert [(cause.partition(" at ")[0], amount) for cause, amount in causes(november)] == [
        ("tariffs.toml (unit_rates) changed", "359.55"),
        ("a.csv (metering, receipt 2) arrived", "659.17"),
        ("b.csv (metering, receipt 3) arrived", "329.59"),
    ]


def test_a_file_name_stays_text_in_the_workbook(november):
    november.send("=1+1 <b>&.csv", correction(30_000), LATER)
    (path,) = november.outbox("NSUP/STATEMENT_002_*.XLSX")
    cause = openpyxl.load_workbook(path)["Changes"]["H2"]
    assert (cause.data_type, cause.value[:14]) == ("s", "=1+1 <b>&.csv ")


def test_a_party_is_told_nothing_of_another(november):
    both = readings("2005-11-29", "2005-11-29", SHOP=11_000, MILL=7777)
    november.send("Sperrin Volt 7777.csv", both, LATER)
    assert causes(november)[0][0].startswith("A file (metering, receipt 2)")
    for path in november.outbox("NSUP/*.CSV"):
        assert not any(word in path.read_text() for word in ("NVOL", "Sperrin", "7777")), path


def test_an_error_is_not_billed_after_twelve_months(november):
    november.send("in-time.csv", correction(20_000), "2006-12-05T23:00")
    november.send("too-late.csv", correction(30_000), "2006-12-06T09:00")
    assert november.names("STATEMENT_*_NSUP_*.CSV")[-1] == SECOND
    unamended = columns(november, "UNAMENDED_001_operator_200511.CSV", "party", "difference_gbp")
    assert unamended == [("NSUP", "539.33")]


def test_a_dispute_bears_default_interest_if_it_was_raised_in_time(november):
    dispute = '[[disputes]]\nparty = "NSUP"\nmonth = "2005-11"\nfrom = 2006-01-20'
    november.configure("tariffs.toml", dispute)
    november.send("fix.csv", correction(30_000), LATER)
    # 13 days at 8% on £1,078.65 is £3.07, which is capitalised on 3 January. Then 2 days at 8% on
    # £1,078.65, and 12 at 8% and 17 at 9% on £1,081.72, is £7.85.
    assert amounts(november, SECOND, "replacement")["INTEREST_TO_NIE"] == "10.92"
    november.send("undo.csv", correction(10_000), LATER)
    third = amounts(november, "STATEMENT_003_NSUP_200511.CSV", "replacement")
    assert (third["INTEREST_TO_NIE"], third["INTEREST_BY_NIE"]) == ("-10.92", "0.00")


def test_a_dispute_raised_after_three_months_does_not_reopen_the_month(november):
    dispute = '[[disputes]]\nparty = "NSUP"\nmonth = "2005-11"\nfrom = 2006-03-06'
    november.configure("tariffs.toml", dispute)
    november.send("fix.csv", correction(30_000), "2007-01-10T09:00")
    assert november.names("STATEMENT_002_*") == []
    november.configure("tariffs.toml", "2006-03-05", replacing="2006-03-06")
    november.run("2007-01-10T10:00")
    assert causes(november)[0][1] == "1078.65"


def test_a_changed_estimate_replaces_march_once_and_leaves_the_years_charge(tmp_path):
    rates = """
        [[peak_periods]]
        months = [2]
        start = "16:00"
        end = "16:30"
        [[capacity_rates]]
        from = 2005-04-01
        to = 2006-03-31
        pounds_per_kw = 10
        [[capacity_estimates]]
        party = "NSUP"
        from = 2005-04-01
        pounds = 1000
    """
    market = small_market(tmp_path, "2006-01-31", rates)
    takes_part(market, "NVOL", "to = 2005-12-31")
    takes_part(market, "NSUP", "to = 2006-03-01")
    market.send("days.csv", readings("2006-01-31", "2006-03-01", SHOP=100), "2006-04-03T09:00")
    # 204 kW at £10, less 19%, 19% and 3% of the estimate.
    assert amounts(market, "STATEMENT_001_NSUP_200603.CSV", "month")["MCR"] == "1630.00"
    market.configure("tariffs.toml", "pounds = 2000", replacing="pounds = 1000")
    market.run("2006-04-04T09:00")
    assert amounts(market, "STATEMENT_002_NSUP_200603.CSV", "month")["MCR"] == "1220.00"
    assert market.names("STATEMENT_003_*") == []
    ((cause, amount),) = causes(market, "CHANGES_001_NSUP_200603.CSV")
    assert (cause.split(" changed")[0], amount) == ("tariffs.toml (capacity_estimates)", "-380.00")
