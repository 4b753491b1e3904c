import json
from datetime import date
from decimal import Decimal
from html.parser import HTMLParser
from itertools import permutations

import pytest

import tieline as interface
from daemon.subjects.balancing.files import FILES
from formats.limits import Limits
from formats.tables.opener import open_sheets
from market.faults import Findings
from tests.daemon.subjects.balancing.small_market import by_period, files
from tests.formats.envelopes.building import zipped
from tests.harness import tieline

APRIL = date(2021, 4, 1)
HEADING = "side,id,acceptance_id,pair_id,cadl_flag,so_flag,stor_flag,original_price,volume,tlm\n"
STACK = (
    f"{HEADING}offer,T_A-1,1,1,false,false,,50,100,1.0\n"
    "offer,T_B-1,2,1,false,false,,80,30,0.99\n"
    "offer,7,,,false,true,,,15,1.0\n"
    "bid,T_C-1,3,-1,false,false,,20,-10,1.0\n"
)


@pytest.fixture
def write(tmp_path):
    def write(content, name="stack.csv", encoding="utf-8"):
        (tmp_path / name).write_text(content, encoding)
        return tmp_path / name

    return write


def priced(*arguments):
    result = tieline("price", *arguments, "--json")
    assert result.status == 0, result.err
    return json.loads(result.out)


def warned(answer):
    return [each["code"] for each in answer["warnings"]]


def response(*items, period=2):
    """As Elexon's Insights service gives one side of a stack."""
    common = {
        "settlementDate": "2021-04-01",
        "settlementPeriod": period,
        "startTime": "2021-03-31T23:30:00Z",
        "createdDateTime": "2021-04-01T00:20:00Z",
        "sequenceNumber": 1,
        "id": None,
        "acceptanceId": None,
        "bidOfferPairId": None,
        "cadlFlag": None,
        "soFlag": False,
        "storProviderFlag": False,
        "repricedIndicator": False,
        "reserveScarcityPrice": 0.0,
        "dmatAdjustedVolume": None,
        "transmissionLossMultiplier": None,
        "tlmAdjustedCost": None,
    }
    return json.dumps({"metadata": {"datasets": ["ISPSTACK"]}, "data": [common | i for i in items]})


ACCEPTED = {"id": "T_A-1", "acceptanceId": 1, "bidOfferPairId": 1}
OFFERS = response(
    ACCEPTED | {"originalPrice": 70.1, "volume": 30.3, "transmissionLossMultiplier": 0.99},
    {"originalPrice": None, "volume": 5},
)
BIDS = response(ACCEPTED | {"originalPrice": -4, "volume": -10.1})


def test_each_stage_is_shown_in_the_files_order(write):
    answer = priced(write(STACK), "--date", "2021-04-01", "--bpa", "1.5")
    assert (answer["sbp"], answer["ssp"], answer["niv"]) == ("81.50000", "81.50000", "135")
    stages = ("volume", "dmat_volume", "arbitrage_volume", "niv_volume", "par_volume")
    assert [[each[stage] for stage in stages] for each in answer["actions"]] == [
        ["100", "100", "100", "100", "0"],
        ["30", "30", "30", "30", "0.857143"],
        ["15", "15", "15", "5", "0.142857"],
        ["-10", "-10", "-10", "0", "0"],
    ]
    assert [each["sets_price"] for each in answer["actions"]] == [False, True, True, False]
    assert answer["actions"][2]["final_price"] == answer["replacement_price"] == "80.00000"
    assert answer["totals"]["offer"]["tagged"] == "144"
    assert not warned(answer)


def test_the_table_marks_the_actions_that_set_the_price(write):
    lines = tieline("price", write(STACK), "--date", "2021-04-01").out.splitlines()
    assert [line.split()[1] for line in lines if line.startswith("*")] == ["T_B-1", "adjustment"]
    assert "System Buy Price      80.00000 £/MWh: the system is short" in lines


def test_what_another_par_would_have_done(write):
    asked = ("--par", "55", "--two-prices", "--market-price", "-3")
    answer = priced(write(STACK), "--date", "2021-04-01", *asked)
    # (29.7 × 80 + 5 × 80 + 20 × 50) ÷ 54.7
    assert (answer["sbp"], Decimal(answer["ssp"])) == ("69.03108", -3)
    assert warned(answer) == ["loss_multiplier"]


def test_a_missing_market_price_is_warned_of_where_it_counts(write):
    assert warned(priced(write(STACK), "--date", "2015-05-13")) == ["no_market_price"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_insights_json_comes_a_side_at_a_time(write, encoding):
    offers, bids = write(OFFERS, "offers", encoding), write(BIDS, "bids", encoding)
    answer = priced(offers, bids)
    assert (answer["period"], answer["sbp"], answer["niv"]) == (2, "70.10000", "25.2")
    assert not warned(answer)
    assert priced(write(f"[{OFFERS}, {BIDS}]"), "--date", "2021-04-01") == answer
    assert warned(priced(offers)) == ["half_stack"]


def test_a_side_with_no_actions_is_an_empty_response(write):
    empty = write(response(), "bids.json")
    answer = priced(write(OFFERS, "offers.json"), empty)
    assert (answer["sbp"], answer["niv"], warned(answer)) == ("70.10000", "35.3", [])
    assert "no actions" in tieline("price", empty).err


def test_insights_writes_doubles_in_full_and_bids_against_positive_pairs(write):
    unwound = ACCEPTED | {"originalPrice": 90.25, "volume": -0.004166666666666667}
    bids = response(unwound, {"id": "3", "originalPrice": 12.5, "volume": -2.5, "soFlag": None})
    answer = priced(write(bids.replace("-2.5", "-2.5E+00")))
    assert (answer["ssp"], answer["niv"]) == ("12.50000", "-2.5")
    assert [each["side"] for each in answer["actions"]] == ["bid", "bid"]


def test_one_of_several_periods_must_be_picked(write):
    path = write(f"[{OFFERS}, {BIDS}, {response({'originalPrice': 9, 'volume': -2}, period=3)}]")
    assert priced(path, "--period", "3")["ssp"] == "9.00000"
    assert tieline("price", path).status == 2
    assert tieline("price", path, "--period", "3", "--date", "2021-04-02").status == 2


@pytest.mark.parametrize(
    "arguments",
    ["", "--date 2009-11-04", "--date 2021-04-01 --par 0", "--date 2021-04-01 --bpa NaN"],
)
def test_bad_usage(write, arguments):
    assert tieline("price", write(STACK), *arguments.split()).status == 2


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (f"{HEADING}bid,A,1,-1,N,N,N,20,10,1\n", "line 2: This bid's volume is 10"),
        (f"{HEADING}sell,A,1,-1,N,N,N,20,-10,1\n", "Write offer or bid"),
        (f"{HEADING}offer,A,1,1,N,N,N,,10,1\n", "Only an adjustment action"),
        (f"{HEADING}offer,A,1,,N,N,N,20,10,1\n", "pair_id is empty"),
        (f"{HEADING}offer,A,1,1,N,N,N,20,10,99\n", "near 1"),
        (STACK + STACK.splitlines()[1], "line 6: This row repeats line 2"),
        (OFFERS[:-9], "cut short"),
        ('{"data": 3}', "not a list"),
        ("[" + '{"data": ' * 100_000, "cannot be read"),
        ("a,b\n1,2\n", "original_price"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_faulty_stack_is_refused_with_its_line(write, content, said):
    result = tieline("price", write(content), "--date", "2021-04-01")
    assert (result.status, result.out) == (1, "")
    assert said in result.err


def test_the_same_side_is_not_counted_twice(write):
    first = write(OFFERS, "a.json")
    assert priced(first, write(OFFERS, "a (1).json"))["niv"] == "35.3"
    result = tieline("price", first, write(OFFERS.replace("30.3", "31"), "b.json"))
    assert result.status == 1 and "both have offers" in result.err


def test_a_stack_whose_own_tagging_shows_that_rows_are_missing(write):
    offer = f"{HEADING[:-1]},arbitrage_volume,niv_volume\noffer,A,1,1,N,N,,50,30,1,30,20\n"
    bid = "bid,B,2,-1,N,N,,20,-10,1,-10,0\n"
    assert warned(priced(write(offer + bid, "stack_2021-04-01_2.csv"))) == []
    cut = write(offer, "stack_2021-04-01_2.csv")
    assert warned(priced(cut)) == ["part_stack"]
    findings = Findings()
    FILES[0].read(open_sheets(cut, cut.name, Limits(), findings)[0], findings)
    assert [each.code for each in findings.warnings] == ["part_stack"]


def test_a_real_period_with_two_prices(shared):
    path = shared / "data" / "elexon" / "stack_2015-05-13_14.csv"
    answer = priced(path, "--date", "2015-05-13", "--market-price", "41.59")
    assert (answer["sbp"], answer["ssp"], answer["niv"]) == ("60.28204", "41.59000", "284.6669")


def test_bmrs_files_of_the_whole_market_give_elexons_price(shared):
    found = interface.price(*(shared / "data" / "bmrs").glob("*_20220319_27.csv"))
    assert (found.period, found.sbp, round(found.niv, 4)) == (
        27,
        *map(Decimal, ("-90.32", "-698.7877")),
    )
    assert [each.code for each in found.warnings] == ["no_adjustment_actions"]


def test_real_acceptances_are_joined_in_any_order(shared):
    for paths in list(permutations(sorted((shared / "data" / "bmrs").glob("*_2017-08-06_*"))))[::5]:
        answer = priced(*paths, "--period", 1)
        assert answer["niv"] == "293.156109" and "no_bid_offer_data" in warned(answer)


def test_real_adjustment_actions_are_priced_by_their_cost(shared):
    answer = priced(shared / "data" / "bmrs" / "disbsad_2023-01-21.json", "--period", 33)
    # £9,596 for 40 MWh.
    assert (answer["sbp"], answer["niv"], warned(answer)) == (
        "239.90000",
        "128.54",
        ["no_acceptances"],
    )


@pytest.mark.parametrize(("day", "last"), [("2025-10-26", 50), ("2026-03-29", 46)])
def test_real_system_prices_reach_the_last_period_of_a_clock_change(shared, write, day, last):
    path = shared / "data" / "bmrs" / f"disebsp_{day}.json"
    [item] = [e for e in json.loads(path.read_text())["data"] if e["settlementPeriod"] == last]
    volume = item["netImbalanceVolume"]
    row = f"{'offer' if volume > 0 else 'bid'},1,,,F,F,F,{item['systemBuyPrice']},{volume},\n"
    answer = priced(path, write(HEADING + row, f"stack_{day}_{last}.csv"))
    assert (answer["period"], answer["differences"], warned(answer)) == (last, [], [])


def test_all_real_periods_agree_with_the_published_prices(shared):
    found = interface.prices(*(shared / "data").glob("**/elexon/*.csv"))
    assert [(bool(each.published), each.difference) for each in found] == [(True, None)] * 49


def test_each_file_is_known_by_its_content(write):
    day = files()
    texts = [day[name] for name in ("index.csv", "bod.csv", "boalf.csv", "pn.csv")]
    texts.append(by_period("id,cost,volume,so_flag", "1,2400,20,F", periods=[25]))
    answer = priced(*(write(text, str(place)) for place, text in enumerate(texts)))
    # 10 MWh at £60, 10 at £100 and 20 at £120. The index is (500 × £40 + 24 × £99) ÷ 524.
    assert (answer["period"], answer["sbp"], answer["ssp"]) == (25, "100.00000", "42.70229")
    assert warned(answer) == ["loss_multiplier"]


@pytest.mark.parametrize(
    ("name", "other", "said"),
    [
        (
            "boalf.csv",
            files()["boalf.csv"].replace("2020,", "2010,"),
            "line 2: a gives this otherwise",
        ),
        (
            "index.csv",
            files()["index.csv"].replace(",40,", ",41,"),
            "line 2: a gives this otherwise",
        ),
        ("boalf.csv", files()["metered.csv"], "only a site uses"),
    ],
    ids=["acceptances", "index", "volumes"],
)
def test_files_that_disagree_or_have_no_part_are_refused(write, name, other, said):
    result = tieline("price", write(files()[name], "a"), write(other, "b"))
    assert result.status == 1 and said in result.err


def test_the_scarcity_price_comes_from_an_option_the_system_prices_or_a_probability(write):
    stor = write(f"{HEADING}offer,T_A-1,1,1,F,F,T,50,10,1\n", "stack_2021-04-01_2.csv")
    probability = write(by_period("loss_of_load_probability", "0.02", day=APRIL), "p")
    system = write(by_period("sbp,ssp,reserve_scarcity_price", "130,130,130", day=APRIL), "s")
    assert warned(priced(stor)) == ["reserve_scarcity"]
    asked = ([probability], [probability, system], [system, "--scarcity-price", 140])
    assert [Decimal(priced(stor, *each)["sbp"]) for each in asked] == [120, 130, 140]


def test_a_date_that_is_asked_for_prevails_over_a_files_name(write):
    answer = priced(write(STACK, "stack_2021-04-01_2.csv"), "--date", "2015-05-13")
    assert (answer["date"], answer["period"], answer["parameters"]["par"]) == (
        "2015-05-13",
        None,
        "500",
    )


def tagged(write, period, dearest):
    """Elexon's four volumes for the dearer of two Offers, of which we leave 30, 30, 30 and 1."""
    heading = f"{HEADING.strip()},dmat_volume,arbitrage_volume,niv_volume,par_volume,repriced\n"
    rows = f"offer,A,1,1,F,F,F,50,9,1,9,9,9,0,F\noffer,B,2,1,F,F,F,80,30,1,{dearest}\n"
    return write(heading + rows, f"stack_2021-04-01_{period}.csv")


def test_each_period_that_differs_is_listed_with_its_first_stage(write):
    stages = [
        "30,30,30,1,F",
        "0,0,0,0,F",
        "30,20,20,1,F",
        "30,30,9,1,F",
        "30,30,30,1,T",
        "30,30,30,2,F",
    ]
    stacks = [tagged(write, period, each) for period, each in enumerate([stages[0], *stages], 1)]
    stacks.append(write(STACK, "stack_2021-04-01_8.csv"))
    stacks.append(write(STACK, "stack_2021-04-01_9.csv"))
    rows = "".join(
        f"2021-04-01,{n},{80 if n == 1 else 80.01},{80 if n == 1 else 80.01}\n" for n in range(1, 9)
    )
    published = write(f"date,period,sbp,ssp\n{rows}", "prices.csv")
    differences = priced(published, *stacks)["differences"]
    assert [(each["period"], each["stage"]) for each in differences] == list(
        enumerate(["average", "de_minimis", "arbitrage", "niv", "replacement", "par", None], 2)
    )
    said = tieline("price", *stacks, published).out
    assert (
        "7 of 8 periods differ from the published prices. There is no published price for 1" in said
    )
    assert (
        "period 4: Arbitrage tagging leaves 30 MWh of B acceptance 2 pair 1, and Elexon's" in said
    )


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data

    def all(self, name):
        return [attributes for tag, attributes in self.tags if tag == name]


@pytest.mark.parametrize("option", ["--html", "--output", "-o"])
def test_the_page_draws_each_part_of_each_action_and_keeps_text_as_text(write, tmp_path, option):
    name = "<script src=//a>{{7*7}}"
    path = write(STACK.replace("T_A-1", name), "<img src=x>.csv")
    assert tieline("price", path, "--date", "2021-04-01", option, tmp_path / "p.html").status == 0
    page = Page(tmp_path / "p.html")
    assert name in page.text and path.name in page.text and "Price £80.00" in page.text
    assert not [tag for tag, attributes in page.tags if tag == "script" or "src" in attributes]
    bars = [(bar["class"].split()[0], float(bar["width"][:-1])) for bar in page.all("rect")]
    assert [fate for fate, _ in bars] == ["par", "par", "sets", "par", "sets", "niv", "niv"]
    assert bars[0][1] == pytest.approx(10 * bars[-1][1], abs=0.01)


def test_the_page_lists_what_differs_and_never_replaces_an_input(write, tmp_path):
    published = write("date,period,sbp,ssp\n2021-04-01,1,80,80\n2021-04-01,2,50,50\n", "p")
    paths = tagged(write, 1, "30,30,30,1,F"), tagged(write, 2, "0,0,0,0,F"), published
    interface.prices(*paths, html=tmp_path / "p.html")
    page = Page(tmp_path / "p.html")
    assert "1 of 2 periods differs" in page.text and "First differs at: De minimis" in page.text
    assert len(page.all("svg")) == 2
    assert tieline("price", *paths, "-o", published).status == 2
    assert published.read_text().startswith("date")


def test_a_period_with_no_volume_has_a_page(write, tmp_path):
    empty = write(f"{HEADING}offer,1,,,N,N,N,,0,\n")
    assert interface.price(empty, day="2021-04-01", html=tmp_path / "p.html").sbp == 0
    assert "Price £0.00" in Page(tmp_path / "p.html").text


def test_the_files_may_come_in_a_zip_file(write, tmp_path):
    options = ("--date", "2015-05-13", "--market-price", "40")
    (path := tmp_path / "all.zip").write_bytes(zipped({"day/stack.csv": STACK.encode()}))
    assert priced(path, *options) == priced(write(STACK), *options)
    path.write_bytes(zipped({"stack.csv": STACK.replace("100", "x").encode()}))
    assert "all.zip: stack.csv" in tieline("price", path, *options).err
