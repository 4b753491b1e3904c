"""What a sender is told about a file that is nearly right, or that has been overtaken."""

import pytest

from tests import files
from tests.daemon.channels.mail.conftest import imap, loopback  # noqa: F401
from tests.daemon.channels.mail.sites import (
    AUTHSERV_ID,
    OPERATORS_ADDRESS,
    arrived,
    connect,
    register_operator,
)
from tests.harness import codes
from tests.small_trades import NOW
from tests.stored.story import METERS


@pytest.mark.parametrize(
    ("headings", "missing"),
    [
        ("trading_day,period,ns_mw,sn", "sn_mw"),
        ("Unit,Day,Period,Despatched kWh", "trading_day"),
        ("index,date,price", "value"),
    ],
)
def test_a_table_with_one_heading_wrong_is_told_which(market, headings, missing):
    (reason,) = market.send("a.csv", f"Title\n{headings}\n", NOW)["reasons"]
    assert (reason["code"], reason["line"]) == ("unrecognised", 2)
    assert f"has no column headed {missing}." in reason["message"]


def test_a_fault_of_format_or_of_the_register_names_its_sheet(market):
    def with_titles(book):
        for sheet, title in zip(book, ("Good", "Negative", "Stranger"), strict=True):
            sheet.title = title

    tables = (files.despatch("GT1", {}), files.despatch("GT2", {3: -1}), files.despatch("GT9", {}))
    ack = market.send("a.xlsx", files.workbook(*tables, edit=with_titles), NOW)
    sheets = {reason["message"].partition(":")[0] for reason in ack["reasons"]}
    assert sheets == {"Sheet 'Negative'", "Sheet 'Stranger'"}


def test_a_sheet_that_is_nearly_a_table_is_not_passed_over_in_silence(market):
    sheets = (files.ntc(1, 1), files.ntc(1, 1, day="2005-11-10").replace("sn_mw", "sn"))
    ack = market.send("a.xlsx", files.workbook(*sheets), NOW)
    assert "has no column headed sn_mw." in ack["warnings"][0]["message"]


def test_an_older_mail_that_is_fetched_late_replaces_no_later_file(market, imap):  # noqa: F811
    def bid(price):
        return files.bid("NPOW", "GT2", 0, 0, price)

    market.drop("bid.csv", bid(50), "NPOW")
    market.drop("ntc.csv", files.ntc(12, 100, only=[1]))
    for party in ("NGEN", "STRD"):
        market.drop(*files.ians(party, *(f"D1,{n},NGEN,STRD,10,0," for n in (1, 2))), party)
    market.run(files.BEFORE_GATE)
    register_operator(market)
    connect(market, "imap", imap.settings(authserv_id=AUTHSERV_ID))
    imap.deliver(arrived({"bid.csv": bid(40).encode()}, "2005-11-07T08:00"))
    posting = {"ntc.csv": files.ntc(16, 100).encode()}
    imap.deliver(arrived(posting, "2005-11-07T08:01", OPERATORS_ADDRESS))
    old_bid, old_posting = market.run(files.AT_ALLOCATION)
    assert codes(old_bid["reasons"]) == {"superseded"}
    assert "superseded" in codes(old_posting["warnings"])
    trades = market.rows(f"TRADES_001_NGEN_{files.STAMP}.CSV")
    assert [row["allocated_kwh"] for row in trades] == ["6000", "8000"]


def test_older_readings_that_are_fetched_late_stand_behind_a_correction(market, imap):  # noqa: F811
    (market.root / "config/meters.csv").write_text(METERS)
    corrected = files.lines("meter_id,trading_day,period,kwh", f"S1,{files.DAY},1,200")
    market.send("corrected.csv", corrected, files.AFTER_DAY)
    register_operator(market)
    connect(market, "imap", imap.settings(authserv_id=AUTHSERV_ID))
    first = {"first.csv": files.metering({"S1": {1: 100, 2: 300}}).encode()}
    imap.deliver(arrived(first, "2005-11-10T08:00", OPERATORS_ADDRESS))
    (ack,) = market.run(files.AFTER_DAY)
    assert (ack["status"], "superseded" in codes(ack["warnings"])) == ("accepted", True)
    # At 110 kV each reading counts 1.02 times.
    statement = market.rows(market.names(f"DAILY_*_NSUP_{files.STAMP}.CSV")[-1])
    assert [row["kwh"] for row in statement] == ["204.000", "306.000"]
    assert market.command("verify").status == 0
