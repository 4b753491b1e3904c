"""A wrong GB file is flagged, and withdrawing it puts right what was issued."""

import json
from datetime import date

import pytest

from tests.daemon.subjects.balancing.small_market import by_period, files
from tests.daemon.subjects.balancing.test_daemon import (
    NEXT_DAY,
    STACK,
    charges,
    play,
    price,
)
from tests.harness import codes

APRIL = "2021-04-01T09:00"


def withdraw(market, name, now=NEXT_DAY):
    *_, receipt = (ack["receipt"] for ack in market.acks() if ack["file"] == name)
    result = market.command("withdraw", receipt, "--reason", "A slip")
    assert result.status == 0, result.err
    market.run(now)


def stack(at, volume=10):
    return f"{STACK}offer,T_GEN-1,7,1,N,N,N,{at},{volume},0.99\n"


def test_a_withdrawn_stack_drops_out_even_if_it_was_the_only_one(gb):
    name, day = "stack_2021-04-01_2.csv", date(2021, 4, 1)
    gb.send(name, stack(70), APRIL)
    assert codes(gb.send(f"new {name}", stack(7000), APRIL)["warnings"]) == {"unusual_value"}
    withdraw(gb, f"new {name}", APRIL)
    assert price(gb, 2, 3, day) == (70, 70, 10)
    withdraw(gb, name, APRIL)
    for emptied in ("GBPRICES_004_operator", "GBPRICES_004_GENCO", "GBSTACK_004_operator"):
        assert gb.rows(f"{emptied}_*") == []
    assert gb.command("verify").status == 0


@pytest.mark.parametrize(
    ("name", "alarm", "periods"),
    [("metered.csv", "gb_no_metering", 0), ("contracts.csv", "gb_no_contracts", 48)],
)
def test_statements_that_lose_their_support_are_emptied_until_it_returns(gb, name, alarm, periods):
    play(gb)
    withdraw(gb, name)
    assert alarm in gb.command("status", "--json").out
    for kind in ("GBCHARGES_002_GENCO", "GBDETAIL_002_SUPCO", "GBSUMMARY_002", "GBSYSTEM_002"):
        assert gb.rows(f"{kind}_*") == []
    assert len(gb.rows(gb.outbox("GENCO/GBPRICES*")[-1].name)) == periods
    gb.send(name, files()[name], NEXT_DAY)
    assert charges(gb, "GENCO", 3)["NET"] == "-506.00"


def test_a_held_change_shows_its_effect_on_trading_charges(gb):
    def held():
        (item,) = json.loads(gb.command("pending", "--json").out)
        pounds = {(each["party"], each["month"]): each["pounds"] for each in item["effects"]}
        return pounds, codes(item["flags"]), item["summary"]

    gb.configure("tieline.toml", "[controls]")
    play(gb)
    gb.configure("tieline.toml", "[[rules]]\ninformation_imbalance_price = 10")
    pounds, _, summary = held()
    # In each of 48 periods the supplier is 1,100 MWh from its notification, and all are 1,235.
    # It pays £10 for each of its own, and gets half of the whole back as residual.
    assert pounds["SUPCO", "2010-01"] == "231600.00"
    assert "information_imbalance_price = 10" in summary
    gb.configure("tieline.toml", 'id = "T_GEN-9"', replacing='id = "T_GEN-1"')
    assert held()[:2] == ({}, {"incomplete"})


def test_withdrawn_acceptances_are_settled_without(gb):
    play(gb)
    withdraw(gb, "boalf.csv")
    assert price(gb, 25, 2) == (40, 40, 0) and "CBM" not in charges(gb, "GENCO", 2)


def test_a_slip_is_flagged_but_not_its_correction_nor_an_ordinary_one(bare):
    def warned(*rows):
        text = by_period("data_provider,price,volume", *rows, periods=[1])
        return [each["message"] for each in bare.send("i.csv", text, NEXT_DAY)["warnings"]]

    assert warned("APX,40,500") == warned("APX,-5,650") == warned("APX,41,0") == []
    assert warned("APX,4100,600") == [
        "The price is 4100 £/MWh, and replaces 41 from receipt 3. Check its size and its sign."
    ]
    assert warned("APX,42,600") == []


def test_adjustment_actions_that_change_places_are_no_slip(bare):
    def warned(*rows):
        text = by_period("id,price,volume,so_flag", *rows, periods=[1])
        return codes(bare.send("a.csv", text, NEXT_DAY)["warnings"])

    assert warned("1,30,400,N", "2,900,2,N") == warned("1,900,2,N", "2,30,400,N") == set()
    assert warned("1,900,2,N", "2,30,40000,N") == {"unusual_value"}
