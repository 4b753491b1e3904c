"""Collectors' real files, against totals and periods that were worked out without Tieline."""

import csv
import re
from collections import Counter
from datetime import date, timedelta
from decimal import Decimal

import pytest

from daemon.subjects.metering.topics import ASSUMED
from formats.metering import blocks
from market.exact import rounded
from tests.formats.metering.files import convert, read
from tests.harness import codes

REGISTER = "meter_id,kind,owner,voltage_kv,customer_class,from,to\n"
ESB = "10999000001"
# What the files give for an hour that the clocks showed twice, but the file only once.
AMBIGUOUS = {
    "esb-hdf/c_kw_autumn-2023.csv": (Decimal("0.340") + Decimal("0.368")) / 2,
    "irish-wide/b_2024.csv": Decimal("0.2235") + Decimal("0.1855"),
    "wide-48/sheffield_no-siteref_autumn-2019.csv": Decimal("0.722") + Decimal("0.706"),
}
# All that may be said of an ordinary file.
ROUTINE = {"meter_named", "day_first", "repeated_hour"} | ASSUMED


@pytest.fixture(scope="module")
def folder(shared):
    return shared / "data/metering"


@pytest.mark.parametrize("place", ["data/metering", "data/more/metering"])
def test_every_file_gives_its_totals_in_bulk(shared, place, monkeypatch):
    folder = shared / place
    # Only reading a row at a time needs this.
    monkeypatch.setattr(blocks, "islice", None)
    with (folder / "totals.csv").open() as stream:
        totals = list(csv.DictReader(stream))
    for name in {row["file"] for row in totals}:
        status, kwh, err = convert(folder / name, "--meter", "M")
        counts, sums = Counter(meter for meter, _, _ in kwh), Counter()
        for (meter, _, _), value in kwh.items():
            sums[meter] += value
        expected = {}
        for row in (row for row in totals if row["file"] == name):
            meter = row["meter_id"] and row["meter_id"] + "-EXPORT" * (row["direction"] == "export")
            expected[meter or "M"] = (
                int(row["readings"]) - 2 * (name in AMBIGUOUS),
                Decimal(row["total_kwh"]) - AMBIGUOUS.get(name, 0),
            )
        assert (status, {meter: (counts[meter], sums[meter]) for meter in counts}) == (0, expected)
        assert err.count("[repeated_hour]") == 2 * (name in AMBIGUOUS), name
        assert set(re.findall(r"warning \[(\w+)\]", err)) <= ROUTINE, name


def test_a_file_that_keeps_gmt_all_year_loses_no_reading_once_that_is_said(shared):
    path = shared / "data/more/metering/wide-48/sheffield_no-siteref_autumn-2019.csv"
    kwh = read(path.read_bytes(), zone="UTC").kwh
    assert (len(kwh), sum(kwh.values())) == (4224, Decimal("8284.252"))


@pytest.mark.parametrize(
    ("name", "meter", "day", "period", "values"),
    [
        # From the half hour that ends at 00:30, through both passes, to the one that ends at 02:30.
        (
            "esb-hdf/b_kwh_autumn-2024.csv",
            *(ESB, "2024-10-26", 37, "0.0865 0.113 0.11 0.0905 0.1135 0.095 0.0915"),
        ),
        ("esb-hdf/b_kwh_spring-2024.csv", ESB, "2024-03-30", 37, "0.1265 0.122 0.5735"),
        ("esb-hdf/c_kw_autumn-2023.csv", "10999000002", "2023-10-28", 37, "0.186 - - - - 0.157"),
        ("irish-wide/b_2024.csv", ESB, "2024-10-26", 38, "0.113 - - - - 0.0915"),
        ("octopus/a_autumn-2023.csv", "M", "2023-10-21", 37, "0.053 0.045"),
        ("wide-48/sheffield_2019-12.csv", "2399990000132", "2019-12-10", 1, "6.76 9.53"),
        ("wide-48/bath_2019-11.csv", "2299990000156", "2019-11-12", 36, "- 0.969 1.162"),
        ("wide-48/headerless_mixed-endings.csv", "2299990000208", "2017-04-01", 1, "4.9 5.1"),
        ("stark/stark_preamble_2023.csv", "21999900000001", "2023-07-10", 36, "- 0.756 0.875"),
        (
            "row-per-reading/highlands_end-stamped_2019-08.csv",
            "1799990000217",
            "2019-08-25",
            37,
            "14.4 15",
        ),
        ("row-per-reading/highlands_utf16.csv", "1799990000226", "2019-09-04", 36, "20.2"),
    ],
)
def test_readings_fall_in_their_periods(folder, name, meter, day, period, values):
    kwh = convert(folder / name, "--meter", "M").kwh
    found = [kwh.get((meter, day, period + step), "-") for step in range(len(values.split()))]
    assert " ".join(map(str, found)) == values


def test_two_layouts_of_one_meter_agree_in_every_period(folder):
    downloads = {}
    for path in folder.glob("esb-hdf/b_*.csv"):
        downloads |= convert(path).kwh
    wide = convert(folder / "irish-wide/b_2024.csv").kwh
    assert len(wide) == 1772
    assert wide.items() <= downloads.items()


def test_the_systems_demand_is_not_a_meter_file(folder):
    status, _, err = convert(folder / "eirgrid/ni_2023-03_2023-10.csv")
    assert (status, "[unrecognised]" in err) == (1, True)


def test_a_real_download_is_settled_for_each_trading_day(folder, market):
    path = folder / "esb-hdf/b_kwh_autumn-2024.csv"
    registered = f"{REGISTER}{ESB},supply,NSUP,0.4,,2024-01-01,"
    (market.root / "config/meters.csv").write_text(registered)
    market.configure("tieline.toml", "2024-10-19", replacing="2005-10-28")
    assert market.send(path.name, path.read_bytes(), "2024-11-04T12:00:00")["status"] == "accepted"
    # The file has every half hour from midnight, 36 periods into its first Trading Day.
    with path.open() as stream:
        imports = [Decimal(row[2]) for row in csv.reader(stream) if "Import" in row[3]][::-1]
    readings = iter([Decimal(0)] * 36 + imports)
    days = [date(2024, 10, 19) + timedelta(days) for days in range(16)]
    assert market.names("DAILY_*_NSUP_*") == [f"DAILY_001_NSUP_{day:%Y%m%d}.CSV" for day in days]
    for day in days:
        periods = range(1, 51 if day == date(2024, 10, 26) else 49)
        kwh = dict(zip(periods, readings, strict=False))
        lines = market.rows(f"DAILY_001_NSUP_{day:%Y%m%d}.CSV")
        settled = {
            int(line["period"]): Decimal(line["kwh"]) for line in lines if line["estimated"] == "N"
        }
        # With no nomination, all of the demand, with its losses at 0.4 kV, is makeup.
        assert settled == {
            p: rounded(each * Decimal("1.114"), 3) for p, each in kwh.items() if each
        }
    assert next(readings, None) is None


def test_a_collectors_mark_reaches_the_statement(folder, market):
    path = folder / "row-per-reading/highlands_end-stamped_2019-08.csv"
    with path.open() as stream:
        rows = list(csv.reader(stream))[2:]
    (marked,) = {row[0] for row in rows if row[3] == "Estimated"}
    owners = {marked: "NVOL", "1799990000217": "NSUP"}
    spans = "".join(f"{meter},supply,{owner},0.4,,2019-01-01,\n" for meter, owner in owners.items())
    (market.root / "config/meters.csv").write_text(REGISTER + spans)
    market.configure("tieline.toml", "2019-08-26", replacing="2005-10-28")
    assert market.send(path.name, path.read_bytes(), "2019-08-27T12:00:00")["status"] == "accepted"
    # The file's calendar day ends with period 36.
    for party, mark in (("NVOL", "Y"), ("NSUP", "N")):
        lines = market.rows(f"DAILY_001_{party}_20190826.CSV")
        assert {line["estimated"] for line in lines if int(line["period"]) <= 36} == {mark}


def test_no_real_reading_is_flagged_against_its_meters_history(shared, market):
    for path in sorted(shared.glob("data/**/metering/*/*.csv")):
        market.drop(f"{path.parent.name}-{path.name}", path.read_bytes())
    # So late that no day is settled.
    market.configure("tieline.toml", "2026-01-01", replacing="2005-10-28")
    acks = market.run("2025-12-01T12:00:00")
    assert sum(ack["status"] == "accepted" for ack in acks) == 27
    assert [ack["file"] for ack in acks if "unusual_value" in codes(ack["warnings"])] == []
