"""What a meter file is warned of in a site, and the alarms that follow."""

import shutil
from datetime import date, timedelta

import pytest

from daemon.subjects.metering import store, summaries
from formats.metering import sheet_reader
from tests.daemon.subjects.metering.test_store import REGISTER, groups, view_of
from tests.formats.envelopes.building import zipped
from tests.formats.metering.files import convert, own
from tests.formats.metering.test_layouts import STARTS
from tests.harness import codes

DAY = date(2005, 11, 8)
NOW = "2005-11-12T12:00:00"
USUAL = {period: 20 + period * 37 % 79 for period in range(1, 49)}


@pytest.fixture
def site(market):
    (market.root / "config/meters.csv").write_text(REGISTER)
    market.configure("tieline.toml", "2005-11-07", replacing="2005-10-28")
    return market


def send(site, readings, day=DAY, meter="A", now=NOW):
    """The acknowledgement's warnings, by code."""
    ack = site.send("r.csv", own(*((meter, day, *each) for each in readings.items())), now)
    assert ack["status"] == "accepted"
    return {each["code"]: each for each in ack["warnings"]}


def alarms(site, code):
    return [alarm["message"] for alarm in site.alarms() if alarm["code"] == code]


def test_a_correction_names_the_receipts_whose_readings_it_replaces(site):
    for readings in ({1: 20}, {2: 20}, {2: 21, 3: 21}):
        send(site, readings)
    replaced = [ack["understood"].get("replaces") for ack in site.acks()]
    assert replaced == [None, None, "the readings that it shares with receipt 2"]


def test_a_slip_in_a_first_filing_is_flagged_until_that_reading_is_corrected(site):
    warning = send(site, USUAL | {5: 4700})["unusual_value"]
    assert (warning["line"], "4700 kWh in period 5 of 8 Nov 2005" in warning["message"]) == (
        6,
        True,
    )
    assert send(site, {6: 80}) == {}
    assert len(alarms(site, "unusual_value")) == 1
    assert send(site, {5: 47}) == {}
    assert alarms(site, "unusual_value") == []


@pytest.mark.parametrize("many", [0, 5_000], ids=["cached", "small"])
def test_a_slip_against_history_or_what_it_replaces(site, monkeypatch, many):
    monkeypatch.setattr(summaries, "_MANY_METERS", many)
    assert send(site, USUAL) == {}
    shutil.rmtree(site.root / "state/cache", ignore_errors=True)
    assert "it replaces 47 kWh" in send(site, {5: 4700})["unusual_value"]["message"]
    assert send(site, {5: 47}) == {}
    hundredfold = {period: 100 * kwh for period, kwh in USUAL.items()}
    assert "periods 1-48" in send(site, hundredfold, DAY + timedelta(1))["unusual_value"]["message"]
    assert send(site, USUAL, DAY + timedelta(1)) == {}


def test_check_gives_the_same_warning_and_stores_nothing(site, tmp_path):
    send(site, USUAL)
    (tmp_path / "slip.csv").write_text(own(("A", DAY, 5, 4700)))
    assert "[unusual_value] line 2" in site.command("check", tmp_path / "slip.csv").out
    assert len(list(site.root.glob("state/readings/*/*/meters.parquet"))) == 1


def test_a_time_that_has_not_come_is_named_and_flagged_until_it_is_sent_again(site):
    warnings = send(site, USUAL, now="2005-11-08T12:10:00")
    assert set(warnings) == {"future_reading", "unusual_value"}
    assert warnings["future_reading"]["line"] == 14
    assert "12:00 on 8 Nov 2005 (period 13" in warnings["future_reading"]["message"]
    assert len(alarms(site, "unusual_value")) == 1
    send(site, {period: USUAL[period] + 1 for period in range(13, 49)})
    assert alarms(site, "unusual_value") == []


def test_part_of_a_day_is_warned_of_and_alarmed_until_it_is_whole(site):
    warning = send(site, dict.fromkeys(range(1, 5), 1000))["part_day"]
    assert "'A' lacks 44 of 48 (periods 5-48)" in warning["message"]
    assert alarms(site, "part_day") == [warning["message"]]
    assert send(site, dict.fromkeys(range(5, 49), 1000)) == send(site, {7: 1001}) == {}
    assert alarms(site, "part_day") == []


def test_the_day_so_far_is_no_part_day_until_it_has_ended(site):
    assert send(site, dict.fromkeys(range(1, 5), 1000), now="2005-11-08T08:15:00") == {}
    assert alarms(site, "part_day") == []
    site.run("2005-11-09T06:00:00")
    assert len(alarms(site, "part_day")) == 1


def test_calendar_days_leave_their_last_hours_to_the_next_file(site):
    for day in ("2005-11-07", "2005-11-08"):
        text = f"MPAN,Date,{','.join(STARTS)}\nA,{day},{','.join(map(str, USUAL.values()))}\n"
        assert "part_day" not in codes(site.send("r.csv", text, NOW)["warnings"])
    assert alarms(site, "part_day") == []
    site.run("2005-11-30T12:00:00")
    (alarm,) = alarms(site, "part_day")
    assert "8 Nov 2005: meter 'A' lacks 12 of 48 (periods 37-48)" in alarm


def test_an_unregistered_meter_is_told_its_near_miss(site):
    site.configure(
        "meters.csv", "4400123,supply,NSUP,11,,2003-01-01,\n0077,plg,NSUP,11,,2003-01-01,"
    )
    for sent, registered in (("0004400123", "4400123"), ("77", "0077"), ("a", "A")):
        message = send(site, {1: 1}, meter=sent)["unregistered_meter"]["message"]
        assert f"Is '{sent}' the register's '{registered}'?" in message


def test_an_mpan_matches_a_register_that_has_it_as_printed(site):
    site.configure("meters.csv", "15 9900 0000 013,supply,NSUP,11,shop,2003-01-01,")
    assert (
        send(site, USUAL, meter="1599000000013")
        == send(site, {1: 9}, meter="15 9900 0000 013")
        == {}
    )
    assert groups(view_of(site), DAY)["supply"].micro_kwh[:2] == (9_000_000, 94_000_000)


def test_a_withdrawn_file_leaves_the_totals_and_the_list_and_is_no_duplicate(site):
    listing = site.root / f"state/readings/{DAY}/batches.csv"
    send(site, USUAL)
    send(site, {1: 60})
    for receipt, kwh, listed in ((2, USUAL[1], 1), (1, 0, 0)):
        assert site.command("withdraw", receipt, "--reason", "A slip", "--by", "me").status == 0
        site.run(NOW)
        assert groups(view_of(site), DAY)["supply"].micro_kwh[0] == kwh * 10**6
        assert len(listing.read_text().splitlines()) == 1 + listed
    send(site, USUAL)
    assert groups(view_of(site), DAY)["supply"].micro_kwh[0] == USUAL[1] * 10**6


@pytest.mark.parametrize(("was_misread", "status"), [(True, "accepted"), (False, "duplicate")])
def test_a_file_that_format_1_stored_is_new_only_if_it_is_now_read_otherwise(
    site, monkeypatch, was_misread, status
):
    text = f"Units: kW\nMPAN,Start,Value\nA,{DAY} 06:00,8\n"
    with monkeypatch.context() as earlier:
        earlier.setattr(store, "_name", store._by_meaning)
        if was_misread:
            earlier.setattr(sheet_reader.Assumptions, "titles", [])
        site.send("r.csv", text, NOW)
    assert site.send("r.csv", text, NOW)["status"] == status
    assert groups(view_of(site), DAY)["supply"].micro_kwh[0] == 4_000_000


@pytest.mark.parametrize(
    ("first", "second", "rows", "is_flagged"),
    [
        ("a_export.csv", "a_import.csv", {1: 21, 2: 20}, True),
        ("new/a.csv", "old/a.csv", {2: 22}, True),
        ("v1/a.csv", "v2/a.csv", {2: 22}, False),
        ("a.csv", "b.csv", {2: 21, 3: 22}, False),
    ],
)
def test_files_that_come_together_and_disagree_are_flagged(site, first, second, rows, is_flagged):
    files = {first: {1: 20, 2: 21}, second: rows}
    tables = {n: own(*(("A", DAY, *e) for e in r.items())).encode() for n, r in files.items()}
    path = site.drop("both.zip", zipped(tables))
    assert ("came with it" in convert(path).err) is is_flagged
    assert ["unusual_value" in codes(e["warnings"]) for e in site.run(NOW)] == [False, is_flagged]
    assert len(alarms(site, "unusual_value")) == is_flagged
