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
@pytest.mark.parametrize("written", [str, as_json])
def test_each_kind_is_known_by_its_columns(path, kind, written):
    content = read(path, written(SAMPLES[kind]))
    assert (content.kind.name, content.findings.faults, content.findings.warnings) == (kind, [], [])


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
