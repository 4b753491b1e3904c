"""A party's file changes only its own position, and an operator's decision stands."""

from decimal import Decimal

import pytest

from tests import files
from tests.firm_market import ALLOCATED, CLOSED, EARLY, EIGHT, TEN, FirmMarket
from tests.harness import codes


@pytest.fixture
def market(tmp_path):
    return FirmMarket(tmp_path, ("TRDR", "MOYLE_IMPORT", 100), ("TRDR", "MOYLE_EXPORT", 80))


@pytest.mark.parametrize("ended", ["parties.GENA", "units.U1"])
def test_a_leavers_nomination_lapses(market, ended):
    market.nominate("U1", 100000).at(EARLY)
    market.end(ended).put(files.metering({"S1": {5: 100000}})).at(files.AFTER_DAY)
    # 100,000 × 1.02 at 5p
    assert [row["amount_gbp"] for row in market.latest("DAILY", "SUPA")] == ["5100.00"]
    assert market.told("SUPA") == ["GENA,local,SUPA,100000,0,lapsed"]


def test_what_is_from_or_for_a_leaver_lapses_on_moyle_and_locally(market):
    market.nominate("U1", 9000, "SUPB").imports("TRDR", 20000).at(EARLY)
    market.end("parties.SUPB", "parties.TRDR").run(CLOSED)
    assert (market.scheduled("U1"), market.on_moyle("TRDR")) == (0, [0])
    assert market.told("GENA") == ["GENA,local,SUPB,9000,0,lapsed"]
    assert market.told("SUPA") == ["TRDR,moyle_import,SUPA,20000,0,lapsed"]


def test_a_strangers_request_blocks_neither_a_unit_nor_a_vipp(market):
    market.configure("parties.toml", '[[vipp_contracts]]\nparty = "SUPA"\nmw = 50')
    market.available("U1", 100).notify("TRDR", "Export", 45000, "Allocated to: U1")
    market.notify("GENB", "Export", 24000, "Allocated to: SUPA")
    market.exports("TRDR", "U1", 30000, on="Moyle").at(EARLY)
    market.nominate("U1", 40000).put(files.vipp_demand("SUPA", {5: 20000}), "SUPA")
    assert set(market.at(EARLY)) == {"GENA", "SUPA"}


@pytest.mark.parametrize("split", [40000, 0])
def test_a_new_split_cannot_take_a_unit_above_its_availability(market, split):
    """With no amount on the form, the trade would go to U1 as GENA's usual source."""
    market.ntc(100).available("U1", 100).ians("STH", ("GENA", "STH", 40000)).at(EARLY)
    market.nominate("U1", 50000).notify("GENA", "Export", 40000, "Allocated to: U2").at(EARLY)
    market.run(ALLOCATED)
    form = market.exports("GENA", "U1" if split else "U2", split)
    assert form.answer(TEN) == {"above_availability"}
    market.run(CLOSED)
    assert (market.scheduled("U1"), market.scheduled("U2")) == (100, Decimal("81.6"))


def test_a_unit_is_despatched_within_its_availability_and_its_owner_is_told(market):
    declared = market.ntc(100).available("U1", 100).at(EARLY)["operator"]
    market.nominate("U1", 50000).at(EARLY)
    acks = market.trades(("GENA", "STH", 40000)).run(EARLY)
    assert [codes(ack["warnings"]) for ack in acks] == [{"above_availability"}, set()]
    market.run(ALLOCATED)
    assert market.told("GENA") == ["GENA,despatch,U1,90800,50000,above_availability"]
    market.run(CLOSED)
    assert market.scheduled("U1") == 100
    market.withdraw(declared, CLOSED)
    assert (market.scheduled("U1"), market.told("GENA")) == (Decimal("181.6"), [])


def test_a_rejection_stands_until_its_period_is_really_changed(market):
    def send(fifth, sixth):
        amounts = {5: f"{fifth},{fifth}", 6: f"{sixth},{sixth}"}
        (ack,) = market.put(files.unit_nomination("GENA", "U1", "SUPA", amounts), "GENA").run(
            CLOSED
        )
        return ack["receipt"], codes(ack["warnings"]), market.scheduled("U1")

    market.decide("reject", send(40000, 0)[0], 5).at(CLOSED)
    assert market.told("SUPA") == ["GENA,local,SUPA,40000,0,rejected"]
    assert send(40000, 0)[1:] == ({"still_rejected"}, 0)
    assert send(40000, 1000)[1:] == ({"still_rejected"}, 0)
    assert send(30000, 1000)[1:] == (set(), 60)


def test_a_higher_version_of_the_same_ians_lifts_no_rejection(market):
    trade = ("GENA", "STH", 20000)
    market.decide("reject", market.ntc(100).trades(trade).at(EARLY)["GENA"]).at(EARLY)
    market.ians("GENA", trade).at(EARLY)
    market.run(ALLOCATED)
    assert (market.allocated(), market.reasons()) == ({"GENA": 0}, {"GENA": "rejected"})


@pytest.mark.parametrize(
    ("user", "warnings", "kwh"),
    [
        ("CARRICK GENERATION Ltd.", {"same_user"}, 22000),
        ("Carick Generation", {"similar_user"}, 42000),
        ("Carrick Generation 2", set(), 42000),
    ],
)
def test_a_respelt_user_does_not_add_unseen(market, user, warnings, kwh):
    market.imports("TRDR", 20000, user="Carrick Generation").imports("TRDR", 22000, user=user)
    assert codes(market.run(CLOSED)[-1]["warnings"]) == warnings
    assert market.on_moyle("TRDR") == [kwh]


def test_a_wrong_year_is_named_and_warned_of(market):
    form = files.unit_nomination("GENA", "U1", "SUPA", {5: "400,400"}, "2006-11-09")
    (ack,) = market.put(form, "GENA").run(TEN)
    assert (ack["status"], codes(ack["warnings"])) == ("accepted", {"far_ahead"})
    assert ack["understood"]["trading_day"] == "Thursday 9 Nov 2006"


def test_each_answer_gives_the_day_the_totals_and_the_deadline(market):
    next_day = files.unit_nomination("GENA", "U2", "SUPB", {1: "5,5"}, "2005-11-10")
    book = files.workbook(next_day, files.notification("GENA", "STH", "Export", "", {5: "7,0,0,7"}))
    market.ntc(100).assign("GENA", "NS", "STH", 40).nominate("U1", 40000, "Supa Pwer").put(
        book, "GENA"
    )
    acks = market.ians("STH", ("GENA", "STH", 1500), ("SUPA", "STH", -2000)).run(EARLY)
    understood = {ack["file"][:4]: ack["understood"] for ack in acks}
    day = {"trading_day": "Wednesday 9 Nov 2005", "correct_by": "12:00 on Monday 7 Nov 2005"}
    levels = dict.fromkeys(("total ns_mw", "total sn_mw"), "100 MW in 48 periods")
    assert understood["0001"] == day | levels
    assert understood["0002"] == day | {"total STH": "40 MW North–South on 1 day"}
    assert understood["0003"] == day | {
        "total U1": "40,000 kWh in period 5",
        "total Supa Pwer": "40,000 kWh in period 5",
        "correct_by": "11:00 on Tuesday 8 Nov 2005",
    }
    assert understood["0004"]["trading_day"] == "Wednesday 9 Nov 2005, Thursday 10 Nov 2005"
    assert understood["0004"]["correct_by"] == day["correct_by"]
    assert understood["IANS"] == day | {
        "total GENA": "1.500 MWh North–South",
        "total SUPA": "2.000 MWh South–North",
    }


def test_a_near_miss_is_suggested_only_from_what_the_file_could_have_named(market):
    market.configure(
        "parties.toml", "[parties.SUPB]\nfrom = 2006-01-01", replacing="[parties.SUPB]"
    )
    market.configure("parties.toml", '[units.U3]\nname = "Kilroot"', replacing="[units.U3]")
    market.nominate("U1", 1, "Supa Power Ltd").nominate("U1", 1, "SUPB Ltd")
    for party in ("GENA", "GENB"):
        market.put(files.unit_nomination(party, "Kilrot", "SUPA", {}), party)
    messages = [ack["reasons"][0]["message"] for ack in market.run(EARLY)]
    hints = [message.partition("Did you mean ")[2] for message in messages]
    assert hints == ["Supa Power (SUPA)?", "Supa Power (SUPA)?", "", "Kilroot (U3)?"]


def test_a_nomination_above_its_units_capacity_or_any_plants_is_refused(market):
    market.configure("parties.toml", "[units.U1]\ncapacity_mw = 100", replacing="[units.U1]")
    market.nominate("U1", 50000).nominate("U1", 50001).nominate("U2", 2000001)
    market.exports("TRDR", "U1", 50000)
    over = {"above_unit_capacity"}
    assert [codes(ack["reasons"]) for ack in market.run(EIGHT)] == [set(), over, over, over]


def test_a_leaver_pays_for_the_trade_that_it_was_allocated(market):
    market.ntc(100).trades(("GENA", "STH", 30000)).at(EARLY)
    market.run(ALLOCATED)
    market.end("parties.GENA", "units.U1", "units.U2")
    market.put(files.metering({"S1": {}})).at(files.AFTER_DAY)
    # 30,000 × 1.02 at 5p, none of which was generated.
    (line,) = market.latest("DAILY", "GENA")
    assert (line["account"], line["charge"], line["amount_gbp"]) == ("U1", "UMC", "1530.00")
    market.run("2005-12-22T09:00")
    assert ",1530.00," in market.outbox("GENA/STATEMENT_001_GENA_200511.CSV")[0].read_text()
    assert "days_unbilled" not in codes(market.alarms())


def test_a_sender_that_misspells_itself_is_told_only_its_own_name(market):
    form = files.unit_nomination("Gena Power Ltd", "U1", "SUPA", {})
    acks = market.put(form, "GENA").put(form, "STH").run(EARLY)
    hints = {a["to"]: a["reasons"][0]["message"].partition("Did you mean ")[2] for a in acks}
    assert hints == {"GENA": "Gena Power (GENA)?", "STH": ""}
