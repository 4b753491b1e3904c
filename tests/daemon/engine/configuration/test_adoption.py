"""No change of configuration rewrites the past unseen, and none costs more than it touches."""

import json
import shutil
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from daemon.engine.catalogue import DUTIES
from daemon.engine.configuration import reach
from tests.firm_market import EARLY, FirmMarket
from tests.harness import Market, wait_until
from tests.launching import outbox_of, running
from tests.two_suppliers import MONTH_END, Suppliers, readings

RATE = ("tariffs.toml", "pence_per_kwh = 5.0", "pence_per_kwh = 51.0")
SYSTEM = "[[system_charges]]\nfrom = 2005-04-01\nsss_pence_per_kwh = 1\npso_pence_per_kwh = 0\n"
SLIPS = {
    "a rate": RATE,
    "an owner": ("meters.csv", "MA,supply,SUPA", "MA,supply,SUPB"),
    "no meters": ("meters.csv", "MA,supply,SUPA,110,industrial,2005-04-01,", ""),
    "a meter's end": (
        "meters.csv",
        "SUPA,110,industrial,2005-04-01,",
        "SUPA,110,industrial,2005-04-01,2005-11-29",
    ),
    "VAT": ("tariffs.toml", "percent = 0", "percent = 17.5"),
    "a new charge": ("tariffs.toml", None, SYSTEM),
    "a rule": ("tieline.toml", "two_tier_makeup = false", "two_tier_makeup = true"),
    "the first day": ("tieline.toml", "2005-11-30", "2005-12-30"),
    "an earlier first day": ("tieline.toml", "2005-11-30", "2005-11-28"),
    "a party's end": (
        "parties.toml",
        'name = "Supplier A"',
        'name = "Supplier A"\nto = 2005-11-29',
    ),
    "no controls": ("tieline.toml", "[controls]\napprove_above_pounds = 0", ""),
    "weaker controls": ("tieline.toml", "approve_above_pounds = 0", "approve_above_pounds = 9"),
    "a looser flag": (
        "tieline.toml",
        None,
        "[[rules]]\nfrom = 2006-04-01\nunusual_ntc_factor = 80",
    ),
    "a gate in the past": ("tieline.toml", None, "[[rules]]\nians_gate_time = 08:00:00"),
}
HARMLESS = {
    "a future rate": ("tariffs.toml", None, "[[unit_rates]]\nfrom = 2006-04-01\npence_per_kwh = 6"),
    "a future meter": ("meters.csv", None, "MC,supply,SUPA,11,industrial,2006-04-01,"),
    "a meter's future end": (
        "meters.csv",
        "SUPA,110,industrial,2005-04-01,",
        "SUPA,110,industrial,2005-04-01,2006-03-31",
    ),
    "a name": ("parties.toml", "Supplier A", "Supplier A Ltd"),
    "an address": ("tieline.toml", "1 Quay Street", "2 Quay Street"),
    "a comment": ("tariffs.toml", None, "# Checked."),
    "a new party": (
        "parties.toml",
        None,
        '[parties.NEW]\nname = "Newcomer"\nside = "north"\nroles = ["supplier"]\nfrom = 2006-04-01',
    ),
}


def edit(site, name, old, new):
    site.configure(name, new, replacing=old)


@pytest.fixture(scope="module")
def billed(tmp_path_factory):
    return Suppliers(tmp_path_factory.mktemp("billed") / "site").billed()


@pytest.fixture
def site(billed, tmp_path):
    return Suppliers(shutil.copytree(billed.root, tmp_path / "site"))


@pytest.mark.parametrize("slip", SLIPS.values(), ids=SLIPS)
def test_a_slip_is_held_also_across_a_restart(site, slip):
    before = site.issued()
    edit(site, *slip)
    foreseen = site.pending()
    for _ in range(2):
        site.run(MONTH_END)
        assert [each["kind"] for each in site.pending()] == ["configuration"]
    assert (site.pending(), site.issued(), site.standing()) == (
        foreseen,
        before,
        {"approval_needed"},
    )


def test_a_change_that_leaves_a_billed_day_with_no_rate_is_flagged(site):
    edit(site, "tariffs.toml", "from = 2005-04-01\npence", "from = 2006-04-01\npence")
    assert site.flags() == {"incomplete"}


def test_a_new_party_with_no_first_day_is_held_before_it_has_a_past(site):
    site.run(due := "2005-12-22T09:00")
    before = site.issued()
    edit(
        site,
        "parties.toml",
        None,
        '[parties.NEW]\nname = "N"\nside = "north"\nroles = ["supplier"]',
    )
    site.run(due)
    assert (site.flags(), site.issued()) == ({"incomplete"}, before)


def test_a_misspelt_customer_class_is_held(tmp_path):
    site = Suppliers(tmp_path / "site")
    site.configure("tariffs.toml", f'{SYSTEM}customer_class = "industrial"')
    before = site.billed().issued()
    edit(site, "meters.csv", "SUPA,110,industrial", "SUPA,110,industral")
    site.run(MONTH_END)
    # SUPA would no longer pay 1p on 1,224,000 kWh.
    assert (site.effects(), site.issued()) == ([("SUPA", "-12240.00")], before)


def test_a_held_rate_shows_its_effect_and_its_approval_only_drafts_the_bills(site):
    edit(site, *RATE)
    site.run(MONTH_END)
    (held,) = site.pending()
    assert held["summary"] == "tariffs.toml line 3: pence_per_kwh 5.0 → 51.0"
    # 46p more on 1,224,000 kWh, and on 2,448.
    effects = [("SUPA", "563040.00"), ("SUPB", "1126.08")]
    assert (site.effects(), site.flags()) == (effects, {"large_change"})
    assert site.decide("approve", held["id"]).status == 0
    assert [each["kind"] for each in site.pending()] == ["statement"] * 2
    assert (site.effects(), len(site.invoices())) == (effects, 2)
    explained = site.command("explain", "DAILY_002_SUPA_20051130.CSV", "--line", 2).out
    assert "(tariffs.toml line 3: pence_per_kwh 5.0 → 51.0) was approved by Aoife" in explained
    assert site.command("verify").status == 0


def test_files_are_settled_under_the_old_configuration_meanwhile_and_the_id_moves(site):
    edit(site, *RATE)
    site.run(MONTH_END)
    (held,) = site.pending()
    site.send("fix.csv", readings(MB=100), MONTH_END)
    assert site.rows("DAILY_002_SUPB_20051130.CSV")[0]["amount_gbp"] == "5.10"
    assert site.decide("approve", held["id"]).status == 1
    assert site.pending()[0]["effects"][1]["pounds"] == "2252.16"


def test_a_month_that_is_not_over_shows_the_days_settled_so_far(tmp_path):
    site = Suppliers(tmp_path / "site", first_day="2005-11-01")
    site.send("first.csv", readings("2005-11-01", MA=25000, MB=50), "2005-11-02T09:00")
    edit(site, *RATE)
    site.run("2005-11-02T10:00")
    assert site.effects() == [("SUPA", "563040.00"), ("SUPB", "1126.08")]


@pytest.mark.parametrize("change", HARMLESS.values(), ids=HARMLESS)
def test_a_harmless_change_is_adopted_and_settles_no_past_day_again(tmp_path, change):
    site = Suppliers(tmp_path / "site", first_day="2005-11-29")
    site.send("first.csv", readings("2005-11-29", MA=20000, MB=50), MONTH_END)
    before = site.billed().issued()
    edit(site, *change)
    settlement, days = DUTIES["settlement"], []
    with mock.patch.dict(
        settlement.__dict__, run=lambda v, d, run=settlement.run: days.append(d) or run(v, d)
    ):
        site.run(MONTH_END)
    assert (site.pending(), site.issued(), "2005-11-29" in days) == ([], before, False)
    assert "config_loaded" in {each["event"] for each in site.events[-3:]}


def test_a_change_that_lets_waiting_work_go_ahead_is_adopted(tmp_path):
    site = Suppliers(tmp_path / "site")
    edit(site, "tariffs.toml", "from = 2005-04-01\npence", "from = 2006-04-01\npence")
    assert site.read().names("DAILY_*") == []
    edit(site, "tariffs.toml", "from = 2006-04-01\npence", "from = 2005-04-01\npence")
    site.run(MONTH_END)
    assert site.effects() == [("SUPA", "61200.00"), ("SUPB", "122.40")]


def test_a_running_daemon_holds_a_change_and_takes_its_approval(site):
    site.configure("tieline.toml", "[intake]\nquiet_seconds = 0.05\nrescan_seconds = 0.1")
    with running(site, MONTH_END):
        edit(site, *RATE)
        (held,) = wait_until(site.pending)
        assert site.decide("approve", held["id"]).status == 0
        wait_until(lambda: len(site.pending()) == 2)


@pytest.mark.parametrize("controls", ["", "[controls]"])
def test_a_party_with_a_past_cannot_be_deleted(market, controls):
    market.configure("tieline.toml", controls)
    market.play(until="20051026T160000")
    text = (market.root / "config/parties.toml").read_text()
    (market.root / "config/parties.toml").write_text(text.replace("SGRN", "SNEW"))
    result = market.command("run", "--once")
    assert result.status == 2
    assert "parties.SGRN is missing" in result.err
    assert "give it a `to`" in result.err


@pytest.mark.parametrize("controls", ["", "[controls]\n"])
def test_a_configuration_under_which_a_duty_would_crash_is_invalid(tmp_path, controls):
    site = Suppliers(tmp_path / "site", controls).billed()
    before, settlement = site.issued(), DUTIES["settlement"]

    def fragile(view, day, run=settlement.run):
        return 1 / 0 if "51.0" in str(view.config.toml("tariffs.toml").values) else run(view, day)

    edit(site, *RATE)
    with mock.patch.dict(settlement.__dict__, run=fragile):
        site.run(MONTH_END)
    assert (site.issued(), [each["code"] for each in site.alarms()]) == (before, ["config_invalid"])


EDITS = st.lists(st.sampled_from([*SLIPS.values(), *HARMLESS.values()]), min_size=1, max_size=3)


def edit_all(site, edits):
    for name, old, new in edits:
        text = (site.root / "config" / name).read_text()
        if new not in text or not new:
            edit(
                site,
                name,
                old if old is None or old in text else "",
                new if old is None or old in text else "",
            )


@settings(max_examples=12)
@given(EDITS)
def test_making_any_edit_and_putting_it_back_issues_nothing(billed, tmp_path_factory, edits):
    site = Suppliers(shutil.copytree(billed.root, tmp_path_factory.mktemp("edit") / "site"))
    before = outbox_of(site)
    edit_all(site, edits)
    site.command("run", "--once")
    shutil.copytree(billed.root / "config", site.root / "config", dirs_exist_ok=True)
    site.run(MONTH_END)
    assert (outbox_of(site), site.pending(), site.standing()) == (before, [], set())


@settings(max_examples=8)
@given(EDITS)
def test_working_only_what_an_edit_touches_gives_what_working_everything_does(
    billed, tmp_path_factory, edits
):
    found = []
    for touched in (reach.touched, lambda agenda, *_: list(agenda.tasks())):
        site = Market(shutil.copytree(billed.root, tmp_path_factory.mktemp("edit") / "site"))
        edit_all(site, edits)
        with mock.patch.object(reach, "touched", touched):
            site.command("run", "--once")
        found.append((outbox_of(site), site.command("pending", "--json").out))
    assert found[0] == found[1]


def test_an_allocation_that_is_moved_into_the_past_waits_for_approval(tmp_path):
    market = FirmMarket(tmp_path / "site")
    market.configure("tieline.toml", "[controls]")
    market.ntc(100).trades(("GENA", "STH", 10_000)).at(EARLY)
    market.configure("tieline.toml", "[[rules]]\nfrom = 2005-11-09\nians_gate_days = 4")
    market.run(EARLY)
    held = json.loads(market.command("pending", "--json").out)[0]
    assert ({each["code"] for each in held["flags"]}, market.allocated()) == (
        {"deadline_passed"},
        {},
    )
    assert market.command("approve", held["id"], "--reason", "Agreed").status == 0
    assert market.allocated() == {"GENA": 10_000}


def test_a_tighter_bound_and_a_gate_that_is_still_to_come_do_not_wait(site):
    rules = "greatest_ns_mw = 400\nnear_days = 20\nians_gate_time = 10:00:00"
    site.configure("tieline.toml", f"[[rules]]\n{rules}")
    assert site.pending() == []
