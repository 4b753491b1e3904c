"""VAT, the capacity charge, and what a bill may lack."""

import json

import pytest

from daemon.config.site import Site
from daemon.config.tables import ConfigError
from daemon.engine.catalogue import PARTS, config_of
from daemon.engine.configuration.reach import touches
from daemon.subjects.statements.rates import RATES
from tests.daemon.subjects.statements.one_day import PARTICULARS, VAT, OneDay, readings
from tests.daemon.subjects.statements.small_market import amounts
from tests.harness import codes

CAPACITY = """
[[peak_periods]]
days = "weekdays"
months = [1]
start = "08:00"
end = "08:30"
[[capacity_rates]]
from = 2005-04-01
pounds_per_kw = 10
[[capacity_estimates]]
party = "SUPA"
from = 2005-04-01
pounds = 100000
"""


def test_a_class_with_no_rate_and_a_lapsed_vat_rate_have_alarms_until_mended(tmp_path):
    meters = ["MB,supply,SUPA,110,commercial,2005-04-01,"]
    site = OneDay.make(tmp_path, f"{VAT}to = 2005-12-31\n", meters=meters, settings=PARTICULARS)
    site.stated(MA=200_000, MB=100_000)
    assert site.invoice(1)["TOTAL"] == "14280.00"
    assert site.standing() == {"class_rate_missing", "vat_rate_missing"}
    general = "from = 2005-04-01\nsss_pence_per_kwh = 1\npso_pence_per_kwh = 0"
    site.configure("tariffs.toml", f"[[system_charges]]\n{general}", replacing="to = 2005-12-31")
    site.run("2006-02-02T09:00")
    # 306,000 kWh at 5p is 15,300, and 17,977.50 with VAT.
    assert (site.invoice(2)["TOTAL"], site.standing()) == ("3697.50", set())


def test_a_site_with_no_vat_gets_a_flag_and_no_alarm(tmp_path):
    site = OneDay.make(tmp_path, settings="[controls]").stated()
    (draft,) = json.loads(site.command("pending", "--json").out)
    assert (codes(draft["flags"]), site.standing()) == ({"incomplete"}, set())
    site.configure("tariffs.toml", VAT)
    site.run("2006-02-01T10:00")
    assert site.standing() == {"vat_number_missing"}
    site.configure("tieline.toml", PARTICULARS)
    site.run("2006-02-01T11:00")
    (draft,) = json.loads(site.command("pending", "--json").out)
    assert (draft["flags"], site.standing()) == ([], set())


def test_each_rate_of_vat_is_shown(tmp_path):
    rates = f"{VAT}[[vat_rates]]\nfrom = 2006-01-31\npercent = 15\n"
    site = OneDay.make(tmp_path, rates, first="2006-01-30")
    site.drop("30.csv", readings("2006-01-30", MA=100_000))
    (row,) = (e for e in site.stated().rows("INVOICE_001_*.CSV") if e["charge"] == "VAT")
    assert row["amount"] == "2422.50"
    assert "£5,100.00 at 17.5% is £892.50, and £10,200.00 at 15% is £1,530.00" in row["description"]
    site.correct(100_000, "2006-03-01")
    by_rate = [site.accounts(*span)["vat"] for span in ((), ("--from", "2006-03-01"))]
    assert [[(e["percent"], e["net"], e["vat"]) for e in own] for own in by_rate] == [
        [("17.5", "5100.00", "892.50"), ("15", "5100.00", "765.00")],
        [("15", "-5100.00", "-765.00")],
    ]


def test_vat_may_differ_by_direction(november):
    table = '[[vat_rates]]\nfrom = 2003-04-01\napplies_to = "by_nie"\npercent = 5'
    november.configure("tariffs.toml", table)
    november.run("2005-12-06T09:00")
    month = amounts(november, "STATEMENT_002_NVOL_200511.CSV", "month")
    # 17.5% of the £100 that it owes, and 5% of its £24.48 of spill.
    assert (month["VAT"], month["VATP"]) == ("17.50", "-1.22")


def test_a_reconciliation_shows_its_sum_and_an_estimate_is_for_one_year(tmp_path):
    site = OneDay.make(tmp_path, CAPACITY)
    # It leaves the market for most of each month, so that there are few days to settle.
    away = "".join(
        f"[[parties.SUPA.changes]]\nfrom = 2006-{month}-{day}\nroles = {roles}\n"
        for month in ("02", "03", "04")
        for day, roles in (("01", '["supplier"]'), ("02", "[]"))
    )
    site.configure("parties.toml", away)
    site.stated(MA=1000)
    site.run("2006-05-25T09:00")
    march = "STATEMENT_001_SUPA_200603.CSV"
    assert amounts(site, march, "month")["MCR"] == "-20600.00"
    notes = " ".join(row["note"] for row in site.rows(march))
    for words in (
        "2,040 kW at £10 a kW makes the year's charge £20,400.00",
        "£19,000.00 for January 2006 + £19,000.00 for February 2006 + £3,000.00 for March 2006",
        "No instalment is credited for April 2005 to December 2005",
    ):
        assert words in notes
    # 3% of 2,040 kW at £10.
    assert site.invoice(1, month="200604")["MCC"] == "612.00"
    paid = '[[instalments_paid]]\nparty = "SUPA"\nfrom = 2005-04-01\npounds = 59000'
    site.configure("tariffs.toml", paid)
    site.run("2006-05-25T10:00")
    assert amounts(site, "STATEMENT_002_SUPA_200603.CSV", "month")["MCR"] == "-79600.00"


@pytest.mark.parametrize(
    ("file", "text", "words"),
    [
        ("tariffs.toml", "[[unit_rates]]\nfrom = 2006-04-01\npence_per_kwh = 0.04", "0.1 p/kWh"),
        ("tariffs.toml", VAT.replace("17.5", "0.175"), "vat_rates.1.percent: 0.175 is neither"),
        ("tariffs.toml", CAPACITY.replace("kw = 10", "kw = 10000"), "0 to 500 £/kW"),
        ("moyle.toml", "[rpi]\n2004-10 = 1886", "line 3: rpi.2004-10: 1886 is not from 50"),
        ("tieline.toml", "[[rules]]\nwinter_instalment = 19", "so 15% is 0.15"),
        ("tieline.toml", "[[rules]]\nadjustment_factor_110_kv = 102", "kWh per kWh read"),
    ],
)
def test_an_implausible_number_is_refused_but_can_still_be_loaded(tmp_path, file, text, words):
    OneDay.make(tmp_path).configure(file, text)
    config = config_of(Site(tmp_path))
    assert config[RATES].base_rate.rates
    with pytest.raises(ConfigError) as refused:
        config.check(PARTS)
    assert words in str(refused.value)


def test_lengthening_an_estimate_reaches_the_days_after_its_year(tmp_path):
    for name, text in (("one", CAPACITY), ("two", f"{CAPACITY}to = 2007-03-31")):
        OneDay.make(tmp_path / name, text)
    ((_, days),) = touches(*(config_of(Site(tmp_path / name)) for name in ("one", "two")))
    assert (str(days.first), str(days.last)) == ("2006-04-01", "2007-03-31")
