"""Daily capacity and energy. The holders are those of the Invitation to Bid's worked examples."""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from market.calendar.periods import periods
from market.dated import Span
from market.moyle.capacity import MoyleDay, MoylePosting
from market.moyle.energy import allocate_energy, energy_limits
from market.moyle.ramping import ramped_kwh
from market.moyle.rules import MoyleRules
from market.trading.register import Entitlement
from market.working import Filed, as_figure
from tests.daemon.subjects.moyle.making import nomination, ntc
from tests.harness import Market, codes, columns

WINTER, SUMMER = date(2005, 11, 15), date(2005, 6, 15)
NINE = datetime(2005, 1, 1, 9, tzinfo=UTC)
HELD = {"PPB": 125, "MICH1": 100, "MICH2": 80}


def moyle(day, held=HELD, early=None, late=None, route="MOYLE_IMPORT", **rules):
    """`early` and `late` are the NTC of each period, as posted on each side of 09:00."""
    entitlements = [
        Entitlement(p, route, Decimal(mw), Span(), p == "PPB") for p, mw in held.items()
    ]
    postings = [
        Filed(MoylePosting(day, number, Decimal(mw), Decimal(mw)), 1, at)
        for posted, at in ((early, NINE), (late, NINE + timedelta(seconds=1)))
        for number, mw in enumerate(posted or (), start=1)
    ]
    return MoyleDay(day, MoyleRules(**rules), entitlements, postings, NINE)


def capacities(day, period=1, direction="import"):
    holdings = day.holdings(periods(day.day)[period - 1], direction)
    return {party: holding.mw.value for party, holding in holdings.items()}


def energy(day, nominated, period=1):
    around = [moyle(day.day - timedelta(1)), day, moyle(day.day + timedelta(1))]
    allocated = allocate_energy(
        {party: as_figure(kwh) for party, kwh in nominated.items()},
        day.holdings(periods(day.day)[period - 1], "import"),
        energy_limits(around, "import")[period - 1],
    )
    return {party: kwh.value for party, kwh in allocated.items()}


@pytest.mark.parametrize(
    ("posted", "expected"),
    [
        (400, (125, 100, 80)),
        (250, (125, Fraction(625, 9), Fraction(500, 9))),
        (125, (125, 0, 0)),
        (90, (90, 0, 0)),
        (0, (0, 0, 0)),
    ],
)
def test_the_priority_reservation_is_met_first(posted, expected):
    assert capacities(moyle(WINTER, early=[posted])) == dict(zip(HELD, expected, strict=True))


def test_a_unit_follows_the_summer_profile():
    day = moyle(SUMMER, {"PPB": 125, "ALL": 275})
    each_period = [capacities(day, number) for number in range(1, 49)]
    assert [mw["ALL"] for mw in each_period] == (
        [175] * 4 + [195, 235] + [275] * 28 + [235, 195] + [175] * 12
    )
    assert {mw["PPB"] for mw in each_period} == {125}


def test_the_season_goes_by_the_trading_day():
    held = {"ALL": 275}
    assert capacities(moyle(date(2005, 10, 31), held), 48) == {"ALL": 175}
    assert capacities(moyle(date(2006, 3, 31), held), 48) == {"ALL": 275}
    assert capacities(moyle(date(2005, 10, 29), held), 50) == {"ALL": 175}


def test_exports_follow_the_profile_and_share_80_mw():
    held = {"X": 55, "Y": 55}
    assert capacities(moyle(SUMMER, held, route="MOYLE_EXPORT"), 1, "export") == {"X": 35, "Y": 35}
    assert capacities(moyle(WINTER, held, route="MOYLE_EXPORT"), 1, "export") == {"X": 40, "Y": 40}


def test_odd_settings_give_no_more_than_the_holding():
    assert capacities(moyle(SUMMER, moyle_summer_profile={}))["MICH1"] == 100
    assert capacities(moyle(SUMMER, moyle_full_mw=Decimal(350)), 10)["MICH1"] == 100
    assert capacities(moyle(WINTER, moyle_full_mw=Decimal(125)))["MICH1"] == 0


def test_a_late_cut_goes_by_nomination_and_unused_priority_is_shared():
    # 150 MW carry 75,000 kWh. The 60,000 left by the priority go 3:1.
    found = energy(moyle(WINTER, late=[150]), {"PPB": 15000, "MICH1": 48000, "MICH2": 16000})
    assert found == {"PPB": 15000, "MICH1": 45000, "MICH2": 15000}


def test_a_late_rise_does_not_restore_capacity():
    assert energy(moyle(WINTER, early=[250], late=[400]), {"MICH1": 50000}) == {"MICH1": 34722}


def test_ramps_lie_within_the_period_with_the_higher_ntc():
    # 100 MW at 10 MW a minute takes 10 minutes, and loses 500 MW-minutes: 8,333⅓ kWh.
    lost = Fraction(25000, 3)
    found = ramped_kwh([Fraction(mw) for mw in (300, 400, 400, 300)], Fraction(10))
    assert found == [150000, 200000 - lost, 200000 - lost, 150000]
    # At 2 MW a minute: 0 to 60 MW, 60 up to 90 and back to 60, then 60 to 0.
    found = ramped_kwh([Fraction(mw) for mw in (0, 400, 400, 400, 0)], Fraction(2))
    assert found == [0, 15000, 37500, 15000, 0]


def test_a_ramp_crosses_from_the_day_before():
    day = moyle(date(2005, 11, 1), {"ALL": 400}, moyle_ramp_mw_per_minute=Decimal(10))
    assert energy(day, {"ALL": 200000}) == {"ALL": 191666}
    assert energy(day, {"ALL": 200000}, 2) == {"ALL": 200000}


MW = st.decimals(0, 450, places=2)
HOLDERS = st.sampled_from(["PPB", "X", "Y", "Z"])


@given(
    st.sampled_from([WINTER, SUMMER]),
    st.dictionaries(HOLDERS, MW),
    st.dictionaries(HOLDERS, st.integers(0, 250000)),
    st.lists(MW, max_size=3),
    st.lists(MW, min_size=3, max_size=3),
    st.sampled_from([0, 1, 10]),
)
def test_no_periods_energy_exceeds_the_ntc(date_, held, nominated, early, late, rate):
    day = moyle(date_, held, early, late, moyle_ramp_mw_per_minute=Decimal(rate))
    allocated, holdings = energy(day, nominated, 2), day.holdings(periods(date_)[1], "import")
    assert sum(allocated.values()) <= late[1] * 500
    assert sum(each.kwh for each in holdings.values()) <= (early[1] if early[1:] else 400) * 500
    within = {p: min(kwh, holdings[p].kwh if p in holdings else 0) for p, kwh in nominated.items()}
    assert all(0 <= allocated[party] <= kwh for party, kwh in within.items())
    if not rate:
        assert sum(allocated.values()) == min(sum(within.values()), int(late[1] * 500))


DAY = "2005-11-15"
NOMINATED = {
    "NPOW": {"NSUP": 62500},
    "NSUP": {"NSUP": 50000},
    "NVOL": {"NSUP": 10000, "NVOL": 30000},
}


@pytest.fixture
def market(tmp_path):
    """NPOW has the priority reservation, NSUP is MICH1 and NVOL is MICH2. NGEN exports."""
    market = Market(tmp_path)
    for party, way, mw in (
        ("NPOW", "IMPORT", "125\npriority = true"),
        ("NSUP", "IMPORT", 100),
        ("NVOL", "IMPORT", 20),
        ("NGEN", "EXPORT", 80),
    ):
        entitlement = f'[[entitlements]]\nparty = "{party}"\nroute = "MOYLE_{way}"\nmw = {mw}'
        market.configure("parties.toml", entitlement)
    market.drop("ntc.csv", ntc(DAY, 400))
    for holder, kwh in NOMINATED.items():
        market.drop("n.csv", nomination(holder, DAY, **kwh), holder)
    market.drop("n.csv", nomination("NGEN", DAY, "Export", GT1=40000), "NGEN")
    assert {ack["status"] for ack in market.run("2005-11-13T10:30")} == {"accepted"}
    return market


def latest(market, kind, *wanted):
    """Each import holder's first period, in its latest file."""
    names = (market.names(f"{kind}_*_{holder}_20051115.CSV")[-1] for holder in NOMINATED)
    return [columns(market, name, *wanted)[0] for name in names]


def test_the_capacity_example(market):
    assert latest(market, "ICE", "capacity_mw") == [("125.00",), ("100.00",), ("80.00",)]
    market.send("ntc.csv", ntc(DAY, 250), "2005-11-14T09:00")
    assert latest(market, "ICE", "capacity_mw") == [("125.00",), ("69.44",), ("55.56",)]
    assert len(market.names("ICE_*_NPOW_*")) == 1

    def nominate(kwh):
        form = nomination("NSUP", DAY, NSUP=kwh)
        return codes(market.send("n.csv", form, "2005-11-14T10:00", "NSUP")["reasons"])

    assert nominate(34723) == {"above_capacity"}
    assert nominate(30000) == set()
    assert not market.names("MOYLE_*")
    market.run("2005-11-14T11:00")
    assert latest(market, "MOYLE", "capacity_mw", "nominated_kwh", "allocated_kwh") == [
        ("125.00", "62500", "62500"),
        ("69.44", "30000", "30000"),
        ("55.56", "40000", "27778"),
    ]
    assert "69.44" in market.command("explain", "ICE_002_NSUP_20051115.CSV", "--period", 1).out


def test_the_energy_example_and_restoration(market):
    market.send("ntc.csv", ntc(DAY, 250), "2005-11-14T09:00:01")
    market.run("2005-11-14T11:00")
    assert not market.names("ICE_002_*")
    assert latest(market, "MOYLE", "capacity_mw", "allocated_kwh") == [
        ("125.00", "62500"),
        ("100.00", "34722"),
        ("80.00", "27778"),
    ]
    explained = market.command("explain", "MOYLE_001_NSUP_20051115.CSV", "--period", 1).out
    assert "Residual capacity" in explained
    # (287 − 125) × 500 = 81,000, shared 5:4.
    market.send("ntc.csv", ntc(DAY, 287), "2005-11-14T15:00")
    assert latest(market, "MOYLE", "allocated_kwh") == [("62500",), ("45000",), ("36000",)]
    market.send("ntc.csv", ntc(DAY, 450), "2005-11-14T16:00")
    assert latest(market, "MOYLE", "allocated_kwh") == [("62500",), ("50000",), ("40000",)]
    assert market.command("verify").status == 0


def test_a_ramp_rate_cuts_the_period_after_an_outage(market):
    market.configure("tieline.toml", "[[rules]]\nmoyle_ramp_mw_per_minute = 10")
    market.send("ntc.csv", ntc(DAY, 0, periods=[1]), "2005-11-14T12:00")
    # From 0 to 300 MW carries 75,000 kWh, of which NSUP has 5/9 of the 12,500 after the priority.
    allocated = columns(market, "MOYLE_001_NSUP_20051115.CSV", "allocated_kwh")
    assert allocated[:3] == [("0",), ("6944",), ("50000",)]


def test_curtailed_energy_is_what_is_settled(market):
    market.send("ntc.csv", ntc(DAY, 250, 50), "2005-11-14T12:00")
    meters = (market.root / "config" / "meters.csv").read_text().splitlines()[1:]
    zeros = [
        f"{id_},{DAY},{n},0\n" for id_ in {m.split(",")[0] for m in meters} for n in range(1, 49)
    ]
    market.drop("m.csv", "meter_id,trading_day,period,kwh\n" + "".join(sorted(zeros)))
    market.drop("gas.csv", f"index,date,value\ngas,{DAY},40\n")
    market.run("2005-11-17")

    def first_period(party):
        lines = columns(market, f"DAILY_001_{party}_20051115.CSV", "period", "charge", "kwh")
        return [line[1:] for line in lines if line[0] == "1"]

    # Nothing was consumed or generated. NVOL's 27,778 kWh go 1:3, as 6,945 and 20,833.
    # (62,500 + 34,722 + 6,945) × 0.9774
    assert first_period("NSUP") == [("SSP", "101812.826")]
    # 20,833 × 0.9774
    assert first_period("NVOL") == [("SSP", "20362.174")]
    # 50 MW × 500 × 1.0226
    assert first_period("NGEN") == [("UMC", "25565.000")]
