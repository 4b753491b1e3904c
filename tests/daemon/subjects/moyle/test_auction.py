"""The sample auction, through the folders.

Iteration A offers 4, 4, 8 and 16 Units of 3 year, 2 year, 1 year and export.
  3 year: NGEN's 2,500 wins. NGEN (3 bids) and NPOW (2) tie at 2,200 for 3 Units: 1.8 and 1.2,
          so one each, and the balance to NGEN. NVOL's 2,100 is outbid.
  2 year: NVOL's 2,000.50 wins, and its 1,855.25 is below the reserve. 3 are unsold.
  1 year: NVOL's 1,900 and 1,950 win. 6 are unsold.
  export: NGEN's 1,860 wins. 15 are unsold.
Iteration B offers 4, 4 + 3, 8 + 6 and 15. NPOW wins one 3 year and two 2 year Units.
Iteration C offers 3 + 5 + 14 = 22 of 1 year, and 15 of export.
  NSUP (22 bids) and then STRD (22) tie at 1,900 for the 21 left by NVOL's 2,000: 10½ each, and
  the balance to NSUP, which came first.
"""

import json
import re

import pytest

from daemon.config.site import SiteError
from tests.daemon.subjects.moyle.making import bid, bid_form, nomination, with_auction
from tests.harness import Market, codes, columns, copy_of

BEFORE_A, AFTER_A = "2004-12-07T12:00", "2004-12-08T10:00:01"
PRICE = "price_gbp_per_mw_month"


@pytest.fixture
def market(tmp_path):
    return with_auction(tmp_path / "site")


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    market = with_auction(tmp_path_factory.mktemp("auction"))
    bid(market, BEFORE_A, "A", "NPOW", three=[2200, 2200])
    bid(market, BEFORE_A, "A", "NGEN", three=[2200, 2500, 2200, 2200], export=[1860])
    bid(market, BEFORE_A, "A", "NVOL", three=[2100], two=["2000.50", "1855.25"], one=[1900, 1950])
    bid(market, "2004-12-15T10:00", "B", "NPOW", three=[2300], two=[1990, 1990])
    bid(market, "2004-12-19T09:00", "C", "NSUP", one=[1900] * 22)
    bid(market, "2004-12-19T10:00", "C", "STRD", one=[1900] * 22)
    bid(market, "2004-12-19T11:00", "C", "NVOL", one=[2000], three=[3000])
    market.run("2004-12-20T17:00")
    return market


@pytest.fixture
def finished(played, tmp_path):
    return copy_of(played, tmp_path / "copy")


def test_each_bidder_hears_of_its_own_bids(played):
    wanted = ("product", "capacity_unit", PRICE, "outcome", "discretionary", "code")
    assert columns(played, "BIDS_001_NGEN_2005A.CSV", *wanted) == [
        ("import_3_year", "2", "2500.00", "accepted", "N", "ranked"),
        ("import_3_year", "1", "2200.00", "accepted", "N", "pro_rata"),
        ("import_3_year", "3", "2200.00", "accepted", "Y", "discretionary"),
        ("import_3_year", "4", "2200.00", "rejected", "N", "tied"),
        ("export_1_year", "1", "1860.00", "accepted", "N", "ranked"),
    ]
    assert columns(played, "BIDS_001_NVOL_2005A.CSV", PRICE, "code") == [
        ("2100.00", "outbid"),
        ("2000.50", "ranked"),
        ("1855.25", "below_reserve"),
        ("1950.00", "ranked"),
        ("1900.00", "ranked"),
    ]
    assert columns(played, "BIDS_001_NVOL_2005C.CSV", "code") == [("not_on_offer",), ("ranked",)]
    assert len(played.rows("BIDS_001_operator_2005A.CSV")) == 12


def test_winners_pay_as_bid(played):
    wanted = ("product", "from", "to", "units", "mw", PRICE, "indexed", "monthly_gbp")
    assert columns(played, "CONFIRMATION_001_NGEN_2005A.CSV", *wanted) == [
        ("import_3_year", "2005-04-01", "2008-03-31", "1", "5", "2500.00", "Y", "12500.00"),
        ("import_3_year", "2005-04-01", "2008-03-31", "2", "10", "2200.00", "Y", "22000.00"),
        ("export_1_year", "2005-04-01", "2006-03-31", "1", "5", "1860.00", "N", "9300.00"),
    ]


def test_everyone_gets_the_averages_and_unsold_units_roll_on(played):
    wanted = ("units_offered", "units_sold", f"average_{PRICE}", "units_offered_next")
    a, b, c = (columns(played, f"AVERAGES_001_SGRN_2005{x}.CSV", *wanted) for x in "ABC")
    assert list(map(",".join, a)) == [
        "4,4,2275.00,4",
        "4,1,2000.50,7",
        "8,2,1925.00,14",
        "16,1,1860.00,15",
    ]
    assert list(map(",".join, b)) == ["4,1,2300.00,0", "7,2,1990.00,0", "14,0,,22", "15,0,,15"]
    # (2,000 + 21 × 1,900) ÷ 22 = 1,904.545
    assert list(map(",".join, c)) == ["0,0,,0", "0,0,,0", "22,22,1904.55,0", "15,0,,0"]


def test_everyone_gets_the_holdings_at_the_end(played):
    assert len(played.names("HOLDINGS_*")) == 7 + 1
    assert columns(played, "HOLDINGS_001_SCHP_2005.CSV", "name", "product", "mw") == [
        ("Lough Generation", "export_1_year", "5"),
        ("Lough Generation", "import_3_year", "15"),
        ("Causeway Power", "import_2_year", "10"),
        ("Causeway Power", "import_3_year", "10"),
        ("Lagan Supply", "import_1_year", "55"),
        ("Sperrin Volt", "import_1_year", "15"),
        ("Sperrin Volt", "import_2_year", "5"),
        ("Shannon Trading", "import_1_year", "50"),
    ]


def test_a_holding_limits_nominations_for_its_term(finished):
    def nominate(day, kwh):
        form = nomination("NSUP", day, NSUP=kwh)
        return codes(finished.send("n.csv", form, "2005-01-10", "NSUP")["reasons"])

    assert nominate("2006-03-31", 55 * 500) == set()
    assert nominate("2006-03-31", 55 * 500 + 1) == {"above_capacity"}
    assert nominate("2006-04-01", 1) == {"above_capacity"}


def test_the_charge_is_monthly_and_indexed_each_april(finished):
    finished.configure("moyle.toml", "2005-10 = 193.3")
    finished.run("2005-05-01T05:59")
    assert not finished.names("CAPACITY_*")
    finished.run("2007-05-01T06:00")
    wanted = ("item", "index_factor", "amount_gbp")
    assert columns(finished, "CAPACITY_001_NGEN_200603.CSV", *wanted) == [
        ("import_3_year", "", "12500.00"),
        ("import_3_year", "", "22000.00"),
        ("export_1_year", "", "9300.00"),
        ("Before VAT", "", "43800.00"),
    ]
    # × 193.3 ÷ 188.6: 12,811.5058 and 22,548.2503
    assert columns(finished, "CAPACITY_001_NGEN_200604.CSV", *wanted) == [
        ("import_3_year", "1.024920", "12811.51"),
        ("import_3_year", "1.024920", "22548.25"),
        ("Before VAT", "", "35359.76"),
    ]
    assert not finished.names("CAPACITY_*_NSUP_200604.CSV") + finished.names("CAPACITY_*_200704*")
    waiting = [alarm["party"] for alarm in finished.alarms() if alarm["code"] == "rpi_missing"]
    assert waiting == ["NGEN", "NPOW"]
    finished.configure("moyle.toml", "2006-10 = 200.4")
    finished.run("2007-05-01T07:00")
    # 12,500 × 200.4 ÷ 188.6 = 13,282.0785
    assert finished.rows("CAPACITY_001_NGEN_200704.CSV")[0]["amount_gbp"] == "13282.08"
    assert not finished.names("CAPACITY_002_*")
    assert finished.command("verify").status == 0


def test_pass_through_charges_go_by_use_or_by_capacity(finished):
    for name, direction, pounds, basis in (
        ("Demand", "import", "100.00", "use"),
        ("Rates", "import", "2200.00", "capacity"),
        ("Generation", "export", "-40.00", "use"),
    ):
        finished.configure(
            "moyle.toml",
            f'[[pass_through]]\nmonth = "2005-11"\nname = "{name}"\ndirection = "{direction}"\n'
            f'amount_gbp = {pounds}\nshared_by = "{basis}"',
        )
    finished.drop("n.csv", nomination("NSUP", "2005-11-10", NSUP=2000), "NSUP")
    finished.drop("n.csv", nomination("NVOL", "2005-11-11", NVOL=1000), "NVOL")
    finished.run("2005-11-08")
    finished.run("2005-12-01T06:00")
    lines = columns(finished, "CAPACITY_001_operator_200511.CSV", "party", "item", "amount_gbp")
    # 220 MW are held: the auction's 160, and NVOL's 60 in the register. Nobody exported.
    assert [line for line in lines if "(" in line[1]] == [
        ("NGEN", "Rates (import)", "150.00"),
        ("NGEN", "Generation (export)", "-40.00"),
        ("NPOW", "Rates (import)", "200.00"),
        ("NSUP", "Demand (import)", "66.67"),
        ("NSUP", "Rates (import)", "550.00"),
        ("NVOL", "Demand (import)", "33.33"),
        ("NVOL", "Rates (import)", "800.00"),
        ("STRD", "Rates (import)", "500.00"),
    ]
    assert "66.67" in finished.command("explain", "CAPACITY_001_NSUP_200511.CSV").out


def test_a_cleared_round_outlasts_any_change_of_configuration(finished):
    before = finished.names("*")
    finished.configure(
        "moyle.toml", "reserve_price = 2400\nmost_units = 1", replacing="reserve_price = 1750"
    )
    finished.configure("parties.toml", "Foyle Power", replacing="Causeway Power")
    finished.configure("parties.toml", '[parties.NEW]\nname = "New"\nside = "gb"')
    finished.run("2004-12-21")
    assert not finished.alarms()
    finished.configure("moyle.toml", "2005-01-20T10", replacing="2004-12-20T10")
    finished.run("2004-12-22")
    assert codes(finished.alarms()) == {"auction_changed"}
    assert finished.names("*") == before
    # The close now lies ahead again, just as if the clock had gone back.
    assert codes(bid(finished, "2004-12-22", "C", "NGEN", one=[9000])["reasons"]) == {"late"}
    (finished.root / "config" / "moyle.toml").unlink()
    finished.run("2005-05-02")
    assert not finished.names("*_002_*.CSV")
    assert finished.rows("CAPACITY_001_NSUP_200504.CSV")[-1]["amount_gbp"] == "104500.00"
    assert finished.command("verify").status == 0


def test_explain_covers_every_line_and_shows_no_other_bidders_form(finished):
    finished.run("2005-05-02")
    receipts = {ack["receipt"]: ack["to"] for ack in finished.acks()}
    for path in finished.outbox("NPOW/*.CSV"):
        out = finished.command("explain", path.name, "--json").out
        assert len(json.loads(out)["lines"]) == len(finished.rows(path.name))
        assert {receipts[int(n)] for n in re.findall(r'"receipt": (\d+)', out)} <= {"NPOW"}
        assert not re.search(r'"2500|"2100|All valid bids', out)
    own = finished.command("explain", "BIDS_001_NPOW_2005A.CSV", "--line", 2).out
    assert all(words in own for words in ("Moyle 6.9", "177.9", "bid.csv"))
    assert "1.8" in finished.command("explain", "BIDS_001_operator_2005A.CSV", "discretionary").out


def test_a_holding_is_traced_to_its_bids(finished):
    finished.send("n.csv", nomination("NPOW", "2005-11-10", NSUP=9000), "2005-11-08", "NPOW")
    finished.run("2005-11-09T11:00")
    wanted = ("capacity_mw", "allocated_kwh")
    assert set(columns(finished, "MOYLE_001_NPOW_20051110.CSV", *wanted)) == {("20.00", "9000")}
    out = finished.command("explain", "MOYLE_001_NPOW_20051110.CSV", "--period", 1).out
    assert re.findall(r"Acquired by NPOW = (\d+) MW +bid.csv", out)[:3] == ["5", "5", "10"]


def test_an_iteration_with_no_bids_has_a_result(market):
    market.configure("tieline.toml", "2005-04-01", replacing="2005-10-28")
    market.run(AFTER_A)
    offered = columns(market, "AVERAGES_001_NGEN_2005A.CSV", "units_offered_next")
    assert offered == [("8",), ("8",), ("16",), ("16",)]


def test_the_timetable_shows_the_closes(market):
    def closes(day):
        shown = json.loads(market.command("timetable", day, "--json").out)["auction_closes"]
        return [(each["iteration"], each["at"]) for each in shown]

    assert closes("2004-12-15") == [("B", "2004-12-15T10:00:00+00:00")]
    assert [letter for letter, _ in closes("2005-04-01")] == ["A", "B", "C"]
    assert closes("2005-04-02") == []
    shown = market.command("timetable", "2004-12-08").out
    assert "Wed 08 Dec 2004 10:00 GMT  Bid Form A of auction 2005" in shown


def test_status_shows_the_next_close(market):
    def next_close():
        deadlines = json.loads(market.command("status", "--json").out)["deadlines"]
        return [each["at"] for each in deadlines if each["name"] == "auction_close"][:1]

    bid(market, BEFORE_A, "A", "NGEN", one=[2000])
    assert next_close() == ["2004-12-08T10:00:00+00:00"]
    assert "Bid Form A of auction 2005" in market.command("status").out
    market.run(AFTER_A)
    assert next_close() == ["2004-12-15T10:00:00+00:00"]
    market.configure("moyle.toml", "cancelled = true", replacing="# cancelled = true")
    assert next_close() == []


def test_the_first_good_form_binds(market):
    assert bid(market, BEFORE_A, "A", "NGEN", one=["lots"])["status"] == "rejected"
    assert bid(market, BEFORE_A, "A", "NGEN", one=[2000])["status"] == "accepted"
    assert bid(market, BEFORE_A, "A", "NGEN", one=[2000])["status"] == "duplicate"
    assert codes(bid(market, BEFORE_A, "A", "NGEN", one=[1900])["reasons"]) == {"binding"}
    market.configure("moyle.toml", '["NPOW"', replacing='["NGEN", "NPOW"')
    market.run(AFTER_A)
    assert columns(market, "CONFIRMATION_001_NGEN_2005A.CSV", PRICE) == [("2000.00",)]


def test_late_and_unregistered_forms_are_rejected(market):
    assert codes(bid(market, BEFORE_A, "A", "SGRN", one=[2000])["reasons"]) == {"not_registered"}
    assert bid(market, "2004-12-08T10:00", "A", "NGEN", one=[2000])["status"] == "accepted"
    assert bid(market, "2004-12-08T10:00", "A", "NVOL", one=[2000])["status"] == "accepted"
    assert codes(bid(market, AFTER_A, "A", "NPOW", one=[2500])["reasons"]) == {"late"}
    assert columns(market, "BIDS_001_operator_2005A.CSV", "bidder") == [("NGEN",), ("NVOL",)]


def test_a_site_without_the_file_has_no_auction(tmp_path):
    ack = bid(Market(tmp_path), BEFORE_A, "A", "NGEN", one=[2000])
    assert codes(ack["reasons"]) == {"no_auction"}


def test_no_third_iteration_is_held_if_all_is_sold(market):
    prices = {"three": [2000] * 8, "two": [2000] * 8, "one": [2000] * 16, "export": [2000] * 16}
    bid(market, "2004-12-14", "B", "NGEN", **prices)
    assert codes(bid(market, "2004-12-14", "A", "NPOW", one=[2000])["reasons"]) == {"late"}
    market.run("2004-12-15T17:00")
    held = columns(market, "HOLDINGS_001_NGEN_2005.CSV", "mw")
    assert held == [("80",), ("80",), ("40",), ("40",)]
    assert codes(bid(market, "2004-12-16", "C", "NPOW", one=[2000])["reasons"]) == {"not_held"}


def test_a_limit_counts_every_product_and_iteration(market):
    limits = "most_units = 3\nmost_units_for = { NPOW = 1 }"
    market.configure("moyle.toml", limits, replacing="# most_units = 12")
    bid(market, BEFORE_A, "A", "NGEN", three=[2000], export=[2000])
    bid(market, BEFORE_A, "B", "NGEN", two=[2000], one=[3000])
    bid(market, BEFORE_A, "B", "NPOW", one=[2000, 2100])
    market.run("2004-12-16")
    assert columns(market, "BIDS_001_operator_2005B.CSV", "bidder", PRICE, "code") == [
        ("NGEN", "2000.00", "ranked"),
        ("NGEN", "3000.00", "above_limit"),
        ("NPOW", "2100.00", "ranked"),
        ("NPOW", "2000.00", "above_limit"),
    ]


def test_a_cancelled_iteration_is_never_opened(market):
    bid(market, BEFORE_A, "A", "NGEN", one=[2000])
    bid(market, AFTER_A, "B", "NGEN", one=[2100])
    market.configure("moyle.toml", "cancelled = true", replacing="# cancelled = true")
    market.run("2004-12-21")
    assert not market.names("*_2005B.CSV")
    assert columns(market, "HOLDINGS_001_NGEN_2005.CSV", "mw") == [("5",)]


def test_an_unfinished_auction_that_vanishes_raises_an_alarm(market):
    bid(market, BEFORE_A, "A", "NGEN", one=[2000])
    (market.root / "config" / "moyle.toml").unlink()
    market.run(AFTER_A)
    assert codes(market.alarms()) == {"auction_missing"}


def test_with_two_auctions_a_form_must_name_one(market):
    market.configure(
        "moyle.toml",
        '[auctions.EXTRA]\nstarts = 2005-07-01\nreserve_price = 100\nreserve_month = "2004-10"\n'
        'index_month = "2004-10"\nbidders = ["NGEN"]\n[[auctions.EXTRA.iterations]]\n'
        "closes = 2005-06-01T10:00:00\noffered_mw = { import_1_year = 5 }",
    )
    assert codes(bid(market, BEFORE_A, "A", "NGEN", one=[150])["reasons"]) == {"no_auction"}
    blank = market.command(
        "template", "bid-form-a", "--party=NGEN", "--day=2005-05-01", "--output=-"
    )
    market.send("a.csv", blank.out.replace("\n1,,,,", "\n1,,,150,"), BEFORE_A, "NGEN")
    market.run("2005-06-01T10:00:01+01:00")
    assert columns(market, "HOLDINGS_001_NGEN_EXTRA.CSV", "to", "mw") == [("2006-06-30", "5")]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("starts = 2005-04-01", "starts = 2005-04-02", "line 8: auctions.2005.starts"),
        ('"NVOL", "STRD"', '"NVOL", "NOBODY"', "there is no party `NOBODY`"),
        ("2002-10 = 177.9", "", r"\[rpi\] has no value for 2002-10"),
        ("export_1_year = 80", "export_1_year = 82", "whole number of 5 MW Units"),
        ("export_1_year = 80", "export_2_year = 80", "export_2_year"),
        ("2004-12-15T10:00:00", "2004-12-08T10:00:00", "after the iteration before"),
        ("2004-12-15T10:00:00", "2004-12-15", "iterations.2.closes"),
        ("2004-12-20T10:00:00", "2005-12-20T10:00:00", "before the capacity starts"),
    ],
)
def test_a_bad_auction_is_refused_at_the_start(market, old, new, message):
    market.configure("moyle.toml", new, replacing=old)
    with pytest.raises(SiteError, match=f"config/moyle.toml.*{message}"):
        market.run(BEFORE_A)


def test_an_early_form_for_an_iteration_that_is_not_needed_is_answered(tmp_path):
    market = with_auction(tmp_path)
    imports = {"three": [2000] * 4, "two": [2000] * 4, "one": [2000] * 8}
    market.drop("a.csv", bid_form("A", "NGEN", export=[2000] * 16, **imports), "NGEN")
    market.drop("b.csv", bid_form("B", "NGEN", **imports), "NGEN")
    market.drop("c.csv", bid_form("C", "NPOW", one=[3333]), "NPOW")
    market.run("2004-12-07")
    market.run("2004-12-15T10:00")
    assert market.names("*2005C*") == []
    market.run("2004-12-15T10:00:01")
    assert market.names("*2005C*") == ["BIDS_001_NPOW_2005C.CSV", "BIDS_001_operator_2005C.CSV"]
    answer = columns(market, "BIDS_001_NPOW_2005C.CSV", "outcome", "code")
    assert answer == [("rejected", "not_on_offer")]
    assert market.command("fetch", market.acks()[-1]["receipt"], "-o", tmp_path).status == 0
