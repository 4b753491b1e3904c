import json
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from daemon.engine.intake.parse import read_file
from daemon.subjects.balancing.kinds import KINDS
from tests.daemon.subjects.balancing.small_market import ACCEPTANCE_COLUMNS, LEVELS, by_period
from tests.harness import tieline

WINTER = "2010-01-15T12:00Z,2010-01-15T12:30Z"
STACK = "side,id,acceptance_id,pair_id,cadl_flag,so_flag,original_price,volume,tlm"


CONTROL = "demand_control_id,time_from,time_to,volume,system_management_action_flag"
PN = "PN,A,27,20210701120000,1,20210701123000,2"
BOALF = "BOALF,A,7,20210701115500,F,T,F,F,F,20210701120000,1,20210701123000,2"


def bmrs(*lines):
    return "\n".join(["HDR,PHYSICAL BM DATA,20210701,27", *lines, f"FTR,{len(lines)}"])


def one(columns, *rows):
    return by_period(columns, *rows, periods=[1])


SAMPLES = {
    "gb_stack": one(STACK, "offer,A,1,1,N,N,50,10,1", "bid,2,,,N,Y,,-4,1"),
    "gb_physical_notifications": f"{LEVELS}\nA,{WINTER},1,2\n",
    "gb_bid_offer_data": f"{LEVELS},pair_id,offer,bid\nA,{WINTER},1,2,1,50,45\n",
    "gb_acceptances": f"{ACCEPTANCE_COLUMNS}\nA,{WINTER},1,2,7,2010-01-15T11:55Z\n",
    "gb_adjustment_actions": one("id,price,volume,so_flag", "1,50,-3,Y"),
    "gb_price_adjustments": one("buy_price_adjustment,sell_price_adjustment", "1.5,0"),
    "gb_market_index": one("data_provider,price,volume", "APX,40,500"),
    "gb_metered_volumes": one("bm_unit,metered_mwh", "A,-1.5"),
    "gb_allocated_demand": one("bm_unit,allocated_demand_mwh", "A,1.5"),
    "gb_balancing_services": one("bm_unit,balancing_services_mwh", "A,1.5"),
    "gb_interconnector_volumes": one("interconnector,metered_mwh", "MOYLE,1.5"),
    "gb_group_take": one("gsp_group,take_mwh", "_A,1.5"),
    "gb_contracts": one("party,account,contract_mwh", "A,P,1.5"),
    "gb_reallocations": one("bm_unit,subsidiary_party,fixed_mwh,percentage", "A,B,1.5,10"),
    "gb_loss_of_load": one("loss_of_load_probability,publish_time", "0.01,2010-01-14T23:00Z"),
    "gb_stor_windows": one("stor_window", "Y"),
    "gb_demand_control": f"{CONTROL}\n7,{WINTER},100,F\n",
    "gb_replacement_reserve": one("quarter_hour,gb_need_met_mw,activation_price", "2,-40,30"),
    "gb_bmrs_data": bmrs(PN, BOALF),
}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("readers") / "file.csv"


def read(path, text):
    path.write_text(text)
    return read_file(path, path.name, None)


def as_json(text):
    headings, *rows = (line.split(",") for line in text.splitlines())
    return json.dumps({"data": [dict(zip(headings, row, strict=False)) for row in rows]})


@pytest.mark.parametrize("kind", [kind.name for kind in KINDS])
def test_each_kind_is_known_by_its_content(path, kind):
    for written in [str] if kind == "gb_bmrs_data" else [str, as_json]:
        content = read(path, written(SAMPLES[kind]))
        findings = content.findings
        assert (content.kind.name, findings.faults, findings.warnings) == (kind, [], [])
        assert findings.understood.keys() == {"settlement_days", "read"}


def test_what_was_understood_names_the_weekday_and_the_total(path):
    text = by_period("bm_unit,metered_mwh", "A,1000.5", "B,-1", periods=[1, 2, 7])
    assert read(path, text).findings.understood == {
        "settlement_days": "Friday 15 Jan 2010 (periods 1-2, 7)",
        "read": "6 volumes: 2,998.500 MWh net",
    }


@pytest.mark.parametrize("flags", ["F,T,F,F,F", "F,T,F", "F,T"])
def test_bmrs_is_in_gmt_and_has_had_three_layouts_of_flags(path, flags):
    text = bmrs(PN, "MEL,A,27,unread", BOALF.replace("F,T,F,F,F", flags))
    [notified], _, [accepted] = read(path, f"{text}\n{bmrs(BOALF)}").submissions[0].value
    assert (notified.period, accepted.so_flag, accepted.stor_flag) == (27, True, False)


def test_a_comma_in_a_level_of_bmrs_is_never_a_thousands_mark(path):
    text = bmrs(PN.replace(",1,", ',"176,000",'))
    assert read(path, text).submissions[0].value.notifications[0].level.from_mw == 176


def test_a_stack_may_have_elexons_flags_and_its_multiplier_of_zero(path):
    [row] = read(path, one(STACK, "offer,A,1,1,T,F,50,10,0.0000000")).submissions[0].value.rows
    action = row.action
    assert (action.cadl_flag, action.so_flag, action.loss_multiplier) == (True, False, None)


def test_an_adjustment_actions_price_is_its_cost_over_its_volume(path):
    text = one("id,cost,volume,so_flag", "1,-4000,-100,F", "2,,5,T", "3,0,0,T", "4,,,F", "5,9,,F")
    content = read(path, text)
    rows = [(row.price, row.volume) for row in content.submissions[0].value]
    assert rows == [(40, -100), (None, 5), *[(None, 0)] * 3]
    assert [(each.code, each.line) for each in content.findings.warnings] == [("passed_over", 6)]


def test_elexons_own_download_is_taken_as_it_is(path):
    item = {"dataset": "PN", "settlementDate": "2021-04-01", "settlementPeriod": 1}
    item |= {"timeFrom": "2021-03-31T23:00:00Z", "timeTo": "2021-03-31T23:30:00Z"}
    item |= {"levelFrom": 5, "levelTo": 6, "nationalGridBmUnit": "A-1", "bmUnit": "T_A-1"}
    content = read(path, json.dumps([item, item | {"bmUnit": None}]))
    [row] = content.submissions[0].value
    assert row[:3] == (date(2021, 4, 1), 1, "T_A-1")
    assert [each.code for each in content.findings.warnings] == ["passed_over"]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (f"{LEVELS}\nA,2010-01-15 12:00,2010-01-15 12:30,1,2\n", None),
        (f"{LEVELS}\nA,2010-07-15 12:00,2010-07-15 12:30,1,2\n", "ambiguous"),
        (f"{LEVELS}\nA,2010-10-31 01:00,2010-10-31 01:30,1,2\n", "ambiguous"),
        (f"{LEVELS}\nA,2010-01-15T12:00Z,2010-01-15T12:31Z,1,2\n", "bad_time"),
        (f"{LEVELS}\nA,2010-01-15T12:10Z,2010-01-15T12:00Z,1,2\n", "bad_time"),
        (f"{LEVELS}\nA,{WINTER},1,2\nA,{WINTER},1,2\n", "overlap"),
        (f"{LEVELS},dataset\nA,{WINTER},1,2,MELS\n", "wrong_dataset"),
        (one(LEVELS, f"A,{WINTER},1,2"), "bad_time"),
        (f"{LEVELS},pair_id,offer,bid\nA,{WINTER},1,2,-1,50,45\n", "wrong_sign"),
        (f"{ACCEPTANCE_COLUMNS}\nA,{WINTER},1,2,7,2010-01-14T11:55Z\n", "bad_time"),
        (
            SAMPLES["gb_acceptances"] + "A,2010-01-15T12:30Z,2010-01-15T12:40Z,2,1,7,2010-01-15\n",
            "bad_time",
        ),
        (
            SAMPLES["gb_acceptances"]
            + "A,2010-01-15T12:30Z,2010-01-15T12:40Z,2,1,7,2010-01-15T11:56Z\n",
            "inconsistent",
        ),
        (by_period("bm_unit,metered_mwh", "A,1", day="2010-03-28", periods=[47]), "bad_period"),
        (by_period("bm_unit,metered_mwh", "A,1", day="2010-10-31", periods=[50]), None),
        (by_period("bm_unit,metered_mwh", "A,1", day="2009-11-04", periods=[1]), "too_early"),
        (by_period("bm_unit,metered_mwh", "A,1", periods=[0]), "bad_period"),
        (one("bm_unit,metered_mwh", "A,1", "A,2"), "repeated"),
        (one("party,account,contract_mwh", "A,both,1"), "bad_account"),
        (one("bm_unit,subsidiary_party,fixed_mwh,percentage", "A,B,0,101"), "out_of_range"),
        (one("data_provider,price,volume", "APX,40,-1"), "negative"),
        (one("loss_of_load_probability", "2.5"), "out_of_range"),
        (one("quarter_hour,gb_need_met_mw,activation_price", "3,1,1"), "out_of_range"),
        (f"{CONTROL}\n7,2010-01-15T12:00Z,2010-01-17T12:00Z,100,F\n", "bad_time"),
        (bmrs(PN).removesuffix("FTR,1"), "damaged"),
        (bmrs(PN).replace("FTR,1", "FTR,2"), "damaged"),
        (f"{bmrs(PN)}\n{BOALF}", "damaged"),
        (bmrs(PN.replace("20210701120000", "2.02107E+13")), "bad_time"),
        (bmrs(PN.replace(",27,", ",25,")), "bad_time"),
        (bmrs(PN.removesuffix(",2")), "bad_record"),
        (bmrs("NP,A"), "bad_record"),
        (bmrs(), "empty"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_faults(path, text, code):
    assert [each.code for each in read(path, text).findings.faults] == ([code] if code else [])


odd_cells = st.text(max_size=6) | st.sampled_from(
    ["", "0", "-0", "1e400", "9" * 15, "NULL", "nan", "1990-01-01", "2099-12-31T24:00", "offer"]
)


@st.composite
def damaged(draw, kinds):
    rows = [line.split(",") for line in SAMPLES[draw(st.sampled_from(kinds))].splitlines()]
    for _ in range(draw(st.integers(1, 3))):
        row = draw(st.sampled_from(rows[::-1]))
        row[draw(st.integers(0, len(row) - 1))] = draw(odd_cells)
    return draw(st.sampled_from([str, as_json]))("\n".join(map(",".join, rows)) + "\n")


@given(damaged(sorted(SAMPLES)))
def test_a_damaged_file_is_read_or_refused(path, text):
    content = read(path, text)
    assert content.findings.faults or content.submissions


@given(damaged(["gb_stack"]))
def test_a_damaged_stack_is_priced_or_refused(path, text):
    path.write_text(text)
    result = tieline("price", path)
    assert "System Buy Price" in result.out if result.status == 0 else result.err
