"""An issued allocation is firm: what may change it, by how much, and who is told."""

import pytest

from tests.files import STAMP, import_nomination
from tests.firm_market import ALLOCATED, CLOSED, EARLY, EIGHT, FLOWED, LATER, TEN, FirmMarket

RIVALS = ("GENA", "STH", 50000), ("GENB", "STH", 50000)


def allocated(root, mw, *trades, rights=(), but=()):
    """A market just after 16:00, and the receipt of each sender's file."""
    market = FirmMarket(root, *rights)
    receipts = market.ntc(mw).trades(*trades, but=but).at(EARLY)
    market.run(ALLOCATED)
    return market, receipts


def explained(market, party):
    name = market.names(f"TRADES_*_{party}_*")[-1]
    return market.command("explain", name, "--period", 5).out


def test_a_rejection_raises_no_rival_and_can_be_withdrawn(tmp_path):
    market, receipts = allocated(tmp_path, 100, *RIVALS)
    decision = market.decide("reject", receipts["GENA"]).at(EIGHT)["operator"]
    assert market.allocated() == {"GENA": 0, "GENB": 25000}
    assert market.reasons()["GENA"] == "rationed_remaining+rejected"
    assert market.names("ATISA_002*") == [f"ATISA_002_GENA_{STAMP}.CSV"]
    assert "Rejected by the operator" in explained(market, "GENA")
    market.withdraw(decision, TEN)
    assert market.allocated() == {"GENA": 25000, "GENB": 25000}
    assert market.rows(f"DECISIONS_002_GENA_{STAMP}.CSV") == []
    assert market.command("verify").status == 0


def test_a_rejection_after_a_cut_restores_nothing(tmp_path):
    market, receipts = allocated(tmp_path, 100, *RIVALS)
    market.cut(50).decide("reject", receipts["GENA"]).at(EIGHT)
    assert market.allocated() == {"GENA": 0, "GENB": 12500}


def test_what_needed_a_rejected_counterflow_is_cut_pro_rata(tmp_path):
    trades = ("GENA", "STH", 30000), ("GENB", "STH", 10000), ("SUPA", "STH", -20000)
    market, receipts = allocated(tmp_path, 40, *trades, rights=[("GENB", "NS", 20)])
    market.decide("reject", receipts["SUPA"], 5).at(EIGHT)
    assert market.allocated() == {"GENA": 15000, "GENB": 5000, "SUPA": 0}
    assert market.reasons() == {"GENA": "counterflow", "GENB": "counterflow", "SUPA": "rejected"}


def test_a_late_consent_gets_only_the_room_that_is_left(tmp_path):
    trades = ("GENA", "STH", 50000), ("GENB", "STH", 60000)
    market, _ = allocated(tmp_path, 120, *trades, rights=[("GENB", "NS", 120)], but=["GENB"])
    consent = market.ians("GENB", *trades).consent(EIGHT)
    assert market.allocated() == {"GENA": 50000, "GENB": 10000}
    assert market.reasons() == {"GENB": "late"}
    assert "the room that was left" in explained(market, "GENB")
    market.withdraw(consent, TEN)
    assert market.allocated() == {"GENA": 50000, "GENB": 0}
    assert market.reasons() == {"GENB": "late+withdrawn"}
    market.decide("accept-late", consent - 1).at(TEN)
    assert (market.allocated(), market.reasons()) == (
        {"GENA": 50000, "GENB": 10000},
        {"GENB": "late"},
    )


def test_a_withdrawn_counterflow_takes_back_the_late_trade_and_no_firm_one(tmp_path):
    trades = ("GENA", "STH", 30000), ("GENB", "STH", 25000), ("SUPA", "STH", -20000)
    market, _ = allocated(tmp_path, 70, *trades, but=["GENB", "SUPA"])
    consent = market.ians("SUPA", *trades).consent(EIGHT)
    market.ians("GENB", *trades).consent(EIGHT)
    assert market.allocated() == {"GENA": 30000, "GENB": 25000, "SUPA": 20000}
    market.withdraw(consent, TEN)
    assert market.allocated() == {"GENA": 30000, "GENB": 5000, "SUPA": 0}
    assert "consent that was withdrawn" in explained(market, "GENB")


def test_one_sides_late_change_and_a_late_assignment_move_nothing(tmp_path):
    market, _ = allocated(tmp_path, 100, *RIVALS, rights=[("TRDR", "NS", 100)])
    market.ians("GENA", ("GENA", "STH", 1000)).assign("TRDR", "NS", "GENB", 100).consent(EIGHT)
    assert market.names("TRADES_002*") == []


def test_no_change_of_configuration_moves_an_allocation(tmp_path):
    rights = [("GENA", "NS", 20), ("TRDR", "MOYLE_IMPORT", 100)]
    market, _ = allocated(
        tmp_path, 60, ("GENA", "STH", 30000), ("GENB", "STH", 10000), rights=rights
    )
    # GENA has 10,000 on its LTCCE, and the other 20,000 go 2:1.
    assert market.allocated() == {"GENA": 23333, "GENB": 6667}
    market.configure("parties.toml", '[[arrears]]\nparty = "GENA"\nfrom = 2005-11-01')
    market.imports("TRDR", 20000).at(CLOSED)
    issued = market.names("*.CSV") + market.names("*.html")
    market.configure("parties.toml", "mw = 5", replacing="mw = 100")
    market.configure("parties.toml", "mw = 40", replacing="mw = 20")
    market.configure("parties.toml", '[[arrears]]\nparty = "GENB"\nfrom = 2005-11-01')
    market.configure("tieline.toml", '[[rules]]\nians_gate_days = 9\nmismatch_zeroes = "parties"')
    market.run(LATER)
    assert market.names("*.CSV") + market.names("*.html") == issued
    # Only the usage charge goes by the corrected 40 MW: 23,333 − 20,000.
    market.run("2005-12-01T07:00")
    (usage,) = market.outbox("GENA/USAGE*.CSV")
    assert ",3333.000," in usage.read_text()


def test_a_trade_that_is_allocated_stays_on_a_unit_that_then_ends(tmp_path):
    market, _ = allocated(tmp_path, 100, ("GENA", "STH", 30000))
    market.end("parties.GENA", "units.U1", "units.U2").run(CLOSED)
    assert (market.allocated(), market.names("UNASSIGNED*")) == ({"GENA": 30000}, [])


@pytest.mark.parametrize(
    ("posted", "withdrawn", "expected"),
    [(EIGHT, TEN, 50000), (EIGHT, FLOWED, 7500), (FLOWED, FLOWED, 50000)],
)
def test_a_withdrawn_cut_is_undone_unless_the_period_began_under_it(
    tmp_path, posted, withdrawn, expected
):
    market, _ = allocated(tmp_path, 301, *RIVALS)
    slip = market.cut(30).at(posted)["operator"]
    assert market.allocated() == {"GENA": 7500, "GENB": 7500}
    market.withdraw(slip, withdrawn)
    assert market.allocated() == {"GENA": expected, "GENB": expected}


def test_a_period_whose_ntc_at_the_gate_is_withdrawn_is_allocated_on_the_next(tmp_path):
    market, receipts = allocated(tmp_path, 30, *RIVALS, rights=[("GENA", "NS", 100)])
    market.withdraw(receipts["operator"], EIGHT)
    assert market.allocated() == {"GENA": 15000, "GENB": 0}
    assert "rests on a withdrawn NTC" in market.command("status").out.replace("\n", " ")
    market.ntc(150).at(TEN)
    assert market.allocated() == {"GENA": 50000, "GENB": 25000}
    assert "withdrawn" not in market.command("status").out


@pytest.mark.parametrize("assigns", [False, True])
def test_a_northbound_transit_has_the_priority_of_its_holders_ltcce(tmp_path, assigns):
    market = FirmMarket(tmp_path, ("TRDR", "SN", 40), ("TRDR", "MOYLE_EXPORT", 40))
    if assigns:
        market.assign("TRDR", "SN", "STH", 40)
    market.ntc(50).trades(("TRDR", "STH", -20000), ("SUPA", "STH", -80000), but=["TRDR"])
    market.notify("TRDR", "Import", 20000, "Transit Allocation").at(EARLY)
    market.run(ALLOCATED)
    assert market.allocated() == {"TRDR": 20000, "SUPA": 5000}
    assert "LTCCE tied to this trade" in explained(market, "TRDR")


def test_ltcce_that_is_assigned_to_a_buyer_goes_first_to_the_holders_trade(tmp_path):
    market = FirmMarket(tmp_path, ("GENA", "NS", 40)).ntc(50).assign("GENA", "NS", "STH", 40)
    market.trades(("GENA", "STH", 20000), ("GENB", "STH", 80000)).at(EARLY)
    market.run(ALLOCATED)
    assert market.allocated() == {"GENA": 20000, "GENB": 5000}


def in_transit(root):
    """20,000 × 0.9774 ÷ 1.02 = 19,164 reach Louth."""
    market = FirmMarket(root, ("TRDR", "NS", 40), ("TRDR", "MOYLE_IMPORT", 40))
    market.ntc(100).trades(("TRDR", "STH", 19164)).at(EARLY)
    return market, market.imports("TRDR", transit=20000).at(ALLOCATED)["TRDR"]


@pytest.mark.parametrize("fall", [EIGHT, "2005-11-08T09:30"])
def test_a_transit_that_is_lowered_after_a_fall_takes_its_trade_with_it(tmp_path, fall):
    market, _ = in_transit(tmp_path)
    market.moyle_ntc(20).at(fall)
    assert market.imports("TRDR", transit=9000).answer(TEN) == {"energy_unassigned"}
    market.imports("TRDR", transit=10000).at(CLOSED)
    assert (market.allocated(), market.reasons()) == ({"TRDR": 9582}, {"TRDR": "transit"})
    assert market.latest("UNASSIGNED") == []


def test_a_transit_can_be_lowered_to_match_a_cut_to_its_trade(tmp_path):
    market, _ = in_transit(tmp_path)
    market.cut("19.164").at(EIGHT)
    market.imports("TRDR", transit=10000).at(CLOSED)
    assert (market.allocated(), market.on_moyle("TRDR")) == ({"TRDR": 9582}, [10000])
    assert market.latest("UNASSIGNED") == []


def test_giving_up_a_transit_cuts_no_more_of_a_trade_than_the_fall_did(tmp_path):
    """Moyle could still carry all that the trade needs, so GENA's unit must meet it all."""
    rights = [("GENA", "NS", 40), ("GENA", "MOYLE_IMPORT", 40)]
    market, _ = allocated(tmp_path, 100, ("GENA", "STH", 5000), rights=rights)
    market.imports("GENA", transit=20000).at(ALLOCATED)
    market.moyle_ntc(20).at(EIGHT)
    market.imports("GENA").at(CLOSED)
    assert market.allocated() == {"GENA": 5000}


def test_a_new_split_cannot_move_a_cut_transit_to_another_counterparty(tmp_path):
    rights = [("TRDR", "NS", 40), ("TRDR", "MOYLE_IMPORT", 40)]
    trades = ("TRDR", "STH", 9582), ("TRDR", "STH2", 9582)
    market, _ = allocated(tmp_path, 100, *trades, rights=rights)
    market.imports("TRDR", transit=10000).moyle_ntc(0).at("2005-11-08T09:30")
    assert market.exports("TRDR", "U1", 9582).answer(TEN) == {"above_transit_capacity"}


def test_a_rejected_transit_takes_its_trade_with_it(tmp_path):
    market, form = in_transit(tmp_path)
    market.decide("reject", form).at(CLOSED)
    assert (market.allocated(), market.reasons()) == ({"TRDR": 0}, {"TRDR": "transit"})


def test_a_northbound_transit_that_is_lowered_after_a_fall_is_cut_too(tmp_path):
    market = FirmMarket(tmp_path, ("TRDR", "SN", 41), ("TRDR", "MOYLE_EXPORT", 41))
    market.ntc(100).ians("STH", ("TRDR", "STH", -20452))
    market.notify("TRDR", "Import", 20452, "Transit Allocation").at(EARLY)
    # 10,226 × 0.98 ÷ 1.0226 = 9,800, which 19.6 MW carry.
    market.moyle_ntc(exports="19.6").at(EIGHT)
    market.imports("TRDR", transit=10226, on="Louth").at(CLOSED)
    assert (market.allocated(), market.on_moyle("TRDR")) == ({"TRDR": 10226}, [9800])


def test_an_import_cannot_be_called_a_transit_that_moyle_would_cut(tmp_path):
    rights = [("TRDR", "SN", 50), ("TRDR", "MOYLE_EXPORT", 50)]
    market, _ = allocated(
        tmp_path, 60, ("GENA", "STH", 50000), ("TRDR", "STH", -20000), rights=rights
    )
    market.moyle_ntc(exports=0).at("2005-11-08T09:30")
    assert market.imports("TRDR", transit=20000, on="Louth").answer(TEN) == {
        "above_transit_capacity"
    }
    market.run(CLOSED)
    assert market.allocated() == {"GENA": 50000, "TRDR": 20000}


def test_the_supplier_at_the_end_of_a_cut_import_is_told(tmp_path):
    market = FirmMarket(tmp_path, ("TRDR", "MOYLE_IMPORT", 100))
    market.imports("TRDR", 20000).at(CLOSED)
    assert market.names("CUTS*") == []
    fall = market.moyle_ntc(25).at(LATER)["operator"]
    told = ["TRDR,moyle_import,SUPA,20000,12500,within_day"]
    assert (market.told("SUPA"), market.told("TRDR")) == (told, told)
    market.withdraw(fall, LATER)
    assert (market.on_moyle("TRDR"), market.rows(f"CUTS_002_SUPA_{STAMP}.CSV")) == ([20000], [])


def test_the_supplier_of_a_north_south_import_is_told_too(tmp_path):
    market = FirmMarket(tmp_path).ntc(20).ians("STH", ("TRDR", "STH", -20000))
    market.notify("TRDR", "Import", 20000, "SUPA").at(EARLY)
    market.cut(10).at(EIGHT)
    assert market.told("SUPA") == [
        "TRDR,north_south_import,SUPA,20000,5000,rationed_remaining+within_day"
    ]


def test_moyles_energy_is_firm_against_a_rejection_a_consent_and_a_rise_after_the_event(tmp_path):
    holders = ("TRDR", "SUPA", "SUPB")
    market = FirmMarket(tmp_path, *((holder, "MOYLE_IMPORT", 100) for holder in holders))
    receipts = market.imports("TRDR", 30000).imports("SUPA", 20000).moyle_ntc(50).at(CLOSED)
    assert market.on_moyle(*holders) == [15000, 10000, 0]
    market.decide("reject", receipts["SUPA"]).at(LATER)
    assert market.on_moyle(*holders) == [15000, 0, 0]
    market.imports("SUPB", 50000).consent(LATER)
    assert market.on_moyle(*holders) == [15000, 0, 10000]
    assert market.told("SUPB") == ["SUPB,moyle_import,SUPA,50000,10000,within_day"]
    market.moyle_ntc(400).at(FLOWED)
    assert market.on_moyle(*holders) == [15000, 0, 10000]
    market.moyle_ntc(25).at(FLOWED)
    assert market.on_moyle(*holders) == [7500, 0, 5000]
    assert market.command("verify").status == 0


def test_a_withdrawn_consent_gives_a_cut_holders_suppliers_their_shares_back(tmp_path):
    def split(first, second):
        amounts = {5: f"0,{first},{second},{first + second}"}
        return market.put(import_nomination("TRDR", "STH", "Moyle", "SUPA,SUPB", amounts), "TRDR")

    def shares():
        return [row["allocated_kwh"] for row in market.latest("CUTS", "TRDR")]

    market = FirmMarket(tmp_path, ("TRDR", "MOYLE_IMPORT", 100))
    split(40000, 10000).moyle_ntc(50).at(CLOSED)
    assert shares() == ["20000", "5000"]
    consent = split(15000, 35000).consent(LATER)
    assert shares() == ["10000"]  # SUPA has all of its 15,000.
    market.withdraw(consent, LATER)
    assert (shares(), market.command("verify").status) == (["20000", "5000"], 0)
