"""Parties and units that come, go and change."""

import pytest

from tests import files
from tests.files import AT_ALLOCATION, AT_CLOSURE, BEFORE_CLOSURE, DAY, STAMP
from tests.firm_market import CLOSED, EARLY, FirmMarket
from tests.harness import codes

GT3 = '[units.GT3]\nowner = "NGEN"\nfuel = "gas"\nworks_adjustment = 1\nheat_rate = 0.01\n'


def leaves(market, name, day):
    market.configure("parties.toml", f'name = "{name}"\nto = {day}', replacing=f'name = "{name}"')


def scheduled(market):
    rows = market.rows(market.names("SCHEDULE*")[-1])
    own = (row for row in rows if (row["item"], row["period"]) == ("unit_nomination", "1"))
    return {row["account"]: row["value"] for row in own}


def test_a_new_unit_and_a_dated_source_leave_earlier_days_alone(market):
    files.trade(market, "D1,1,NGEN,STRD,20,0,")
    market.run(AT_CLOSURE)
    before = market.names("*.CSV")
    change = '[[parties.NGEN.changes]]\nfrom = 2005-11-10\nexports_from = "GT3"'
    market.configure("parties.toml", f"{GT3}from = 2005-11-10\n{change}")
    market.run(AT_CLOSURE)
    assert market.names("*.CSV") == before
    market.configure("parties.toml", f"from = {DAY}", replacing="from = 2005-11-10")
    market.run(AT_CLOSURE)
    # 20,000 × 1.02 ÷ 500
    assert scheduled(market) == {"GT1": "0.000", "GT2": "0.000", "GT3": "40.800"}


@pytest.mark.parametrize(("sold", "expected"), [(DAY, set()), ("2005-11-10", {"wrong_sender"})])
def test_a_unit_changes_owner_and_fuel_from_a_day(market, sold, expected):
    change = f'[[units.GT1.changes]]\nfrom = {sold}\nowner = "NPOW"\nfuel = "gasoil"'
    market.configure("parties.toml", change)
    form = files.unit_nomination("NPOW", "GT1", "NSUP", {1: "30000,30000"})
    assert codes(market.send("n.csv", form, BEFORE_CLOSURE, "NPOW")["reasons"]) == expected


def test_a_dated_change_must_name_someone_who_exists(market):
    market.configure("parties.toml", '[[units.GT1.changes]]\nfrom = 2006-01-01\nowner = "NSUP"')
    refused = market.command("run", "--once", "--now", BEFORE_CLOSURE)
    assert (refused.status, "role of generator" in refused.err) == (2, True)


def test_energy_for_a_supplier_that_has_left_is_listed_for_the_operator(market):
    market.configure("parties.toml", 'imports_to = "NSUP"', replacing='imports_to = "NVOL"')
    leaves(market, "Lagan Supply", "2005-10-31")
    files.trade(market, "D1,1,NVOL,STRD,0,20,")
    market.run(AT_ALLOCATION)
    assert market.rows(f"UNASSIGNED_001_operator_{STAMP}.CSV")[0]["allocated_kwh"] == "20000"


def test_a_party_that_leaves_after_filing_is_not_allocated(market):
    files.trade(market, "D1,1,NGEN,STRD,20,0,")
    leaves(market, "Shannon Trading", "2005-11-08")
    market.run(AT_ALLOCATION)
    (trade,) = market.rows(f"TRADES_001_operator_{STAMP}.CSV")
    assert (trade["allocated_kwh"], trade["reason"]) == ("0", "excluded")


def test_what_a_seller_nominated_lapses_and_does_not_bind_the_new_owner(tmp_path):
    market = FirmMarket(tmp_path)
    market.nominate("U1", 40000).at(EARLY)
    market.configure("parties.toml", f'[[units.U1.changes]]\nfrom = {DAY}\nowner = "GENB"')
    market.run(CLOSED)
    assert market.scheduled("U1") == 0
    assert market.told("SUPA") == market.told("GENA") == ["GENA,local,SUPA,40000,0,lapsed"]
