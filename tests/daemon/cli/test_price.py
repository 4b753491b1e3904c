import json
from decimal import Decimal

import pytest

from tests.harness import tieline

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
    result = tieline("price", write(OFFERS, "a.json"), write(OFFERS, "b.json"))
    assert result.status == 1 and "both have offers" in result.err


def test_a_real_period_with_two_prices(shared):
    path = shared / "data" / "elexon" / "stack_2015-05-13_14.csv"
    answer = priced(path, "--date", "2015-05-13", "--market-price", "41.59")
    assert (answer["sbp"], answer["ssp"], answer["niv"]) == ("60.28204", "41.59000", "284.6669")
