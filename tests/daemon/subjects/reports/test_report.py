"""The day report, read as a browser would parse it."""

import json
import re
from decimal import Decimal
from html.parser import HTMLParser

import pytest

from tests import files
from tests.harness import Market

MARKUP = '</script><img src=x onerror="alert(1)"> & {{ 7*7 }}'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.source = path.read_text(encoding="utf-8")
        self.tags, self._words = [], []
        self.feed(self.source)
        self.text = " ".join(" ".join(self._words).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        tag, attributes = self.tags[-1] if self.tags else ("", {})
        if attributes.get("id") == "data" and data.strip():
            self.data = json.loads(data)
        elif tag not in ("script", "style"):
            self._words.append(data)


def latest(market, reader):
    return Page(market.outbox(f"{reader}/REPORT_*")[-1])


def allocated(market, day=files.DAY, gate="2005-11-07"):
    """In the last period NGEN offers 50 MWh and NPOW 30, and there is room for 50.

    NGEN's 40 MW of LTCCE is 20 MWh and NPOW's 35 MW is 17.5. The other 12.5 MWh are shared over
    claims of 30 and 12.5, as 8.824 and 3.676.
    """
    last = files.numbers(day)[-1]
    rows = f"D1,{last},NGEN,STRD,50,0,", f"D1,{last},NPOW,SGRN,30,0,"
    market.drop("ntc.csv", files.ntc(100, 70, day=day))
    for row in rows:
        for party in row.split(",")[2:4]:
            market.drop(*files.ians(party, row, day=day), party)
    market.run(f"{gate}T09:00")
    market.run(f"{gate}T16:00")
    return market


@pytest.fixture(scope="module")
def rationed(tmp_path_factory):
    market = Market(tmp_path_factory.mktemp("rationed"))
    market.configure("parties.toml", f"'{MARKUP}'", replacing='"Lough Generation"')
    market.configure("tieline.toml", f"'{MARKUP}'", replacing='"Example market"')
    return allocated(market)


def test_the_operator_sees_who_was_rationed_and_in_which_tier(rationed):
    page = latest(rationed, "operator")
    assert "North–South allocated 50.0 MWh of 80.0 nominated" in page.text
    assert "Rationed 30.0 MWh in 1 period: NGEN, NPOW" in page.text
    assert "No claim 20.000 of 20.000 8.824 of 30.000" in page.text
    assert "No claim 17.500 of 17.500 3.676 of 12.500" in page.text
    (flow,) = page.data["flows"]
    assert (flow["nominated"][-1], flow["allocated"][-1]) == (80_000, 50_000)
    assert flow["limits"] == [[50_000] * 48, [35_000] * 48]


def test_a_party_sees_its_own_figures_alone(rationed):
    page = latest(rationed, "NPOW")
    assert "North → South 30.000 21.176" in page.text
    assert not re.search("NGEN|STRD|SGRN|28.824|20.000|50.000", page.text)
    numbers = set(re.findall(r"\d+", json.dumps(page.data["flows"], ensure_ascii=False)))
    assert numbers == {"0", "30000", "21176", "8824", "17500"}  # It lost 8,824 kWh.
    assert rationed.outbox("NVOL/REPORT_*") == []


def test_no_party_finds_another_anywhere_in_its_page(demo):
    parties = {"BANN", "CITY", "GLEN", "MOOR", "SUIR", "TARA"}
    for party in parties:
        assert {each for each in parties if each in latest(demo, party).source} == {party}


def test_a_page_is_issued_again_only_to_those_whose_figures_changed(demo):
    corrected = {e.parent.name for e in demo.outbox("*/REPORT_*") if "2 Dec" in Page(e).text}
    assert corrected == {"operator", "CITY"}


def test_the_money_is_the_sum_of_the_statements(demo):
    owed = {
        party: sum(Decimal(row["amount_gbp"]) for row in demo.rows(name))
        for party in ("BANN", "CITY", "GLEN", "MOOR")
        for name in demo.names(f"DAILY_*_{party}_*")[-1:]
    }
    assert f"Owed to NIE £{sum(owed.values()):,}" in latest(demo, "operator").text
    for party, amount in owed.items():
        page = latest(demo, party)
        assert f"Owed to NIE £{amount:,}" in page.text
        assert [sum(map(Decimal, each["amounts"])) for each in page.data["accounts"]] == [amount]


@pytest.mark.parametrize("reader", ["operator", "NGEN"])
def test_names_stay_text_and_nothing_is_fetched(rationed, reader):
    page = latest(rationed, reader)
    assert f"NGEN {MARKUP}" in page.text
    assert f"{MARKUP} · Day report" in page.text
    assert [tag for tag, _ in page.tags].count("script") == 2
    assert not [each for _, each in page.tags if each.keys() & {"src", "href", "onerror"}]
    assert not re.search(r"https?:|url\(|@import", page.source)


@pytest.mark.parametrize(
    ("day", "gate", "count", "clocks"),
    [("2005-10-29", "2005-10-27", 50, "back"), ("2006-03-25", "2006-03-23", 46, "forward")],
)
def test_the_days_on_which_the_clocks_change(market, day, gate, count, clocks):
    page = latest(allocated(market, day, gate), "operator")
    assert f"{count} periods from 06:00, as the clocks go {clocks}" in page.text
    assert page.data["periods"][count - 1 :] == [["05:30", "06:00"]]
    assert page.data["flows"][0]["allocated"] == [0] * (count - 1) + [50_000]


def test_the_losses_add_up_and_a_day_settled_in_part_says_so(market):
    market.drop(*files.ians("NVOL", "D1,1,NVOL,SCHP,0,0.04,"), "NVOL")
    market.drop(*files.ians("SCHP", "D1,1,NVOL,SCHP,0,0.03,"), "SCHP")
    outage = files.ntc(100, 70, only=[48], in_service="N")
    allocated(market).send("out.csv", outage, "2005-11-09T12:00")
    market.send("readings.csv", files.metering({"81000000101": {1: 1000}}), files.AFTER_DAY)
    text = latest(market, "operator").text
    assert "North–South allocated 0.0 MWh of 80.0 nominated" in text
    assert "Not validated 0.030 MWh in 1 period: SCHP" in text
    assert "Rationed 30.0 MWh" in text
    assert "Outage 50.0 MWh in 1 period: NGEN, NPOW" in text
    assert "1 of 4 parties settled" in text
    assert "Not yet settled: NGEN, NPOW, NVOL" in text


def test_a_long_table_shows_the_worst_and_folds_the_rest(market):
    sellers = [f"P{number:02}" for number in range(1, 13)]
    rows = [f"D1,1,{party},STRD,{mwh},0," for mwh, party in enumerate(sellers, start=1)]
    for party, row in zip(sellers, rows, strict=True):
        table = f'[parties.{party}]\nname = "{party} Ltd"\nside = "north"\n'
        market.configure("parties.toml", f'{table}roles = ["capacity_holder"]')
        market.drop(*files.ians(party, row), party)
    market.configure("tieline.toml", "[reports]\nfor_parties = false")
    market.drop(*files.ians("STRD", *rows), "STRD")
    market.drop("ntc.csv", files.ntc(78, 0))
    market.run(files.BEFORE_GATE)
    market.run(files.AT_ALLOCATION)
    assert market.names("REPORT_*") == ["REPORT_001_operator_20051109.html"]
    page = latest(market, "operator")
    assert "Rationed 39.0 MWh in 1 period: P12, P11, P10 and 9 more" in page.text
    assert re.findall(r"(P\d\d) Ltd North", page.text) == sellers[::-1]
    # Four rows of the nominations, and four of the tiers.
    assert page.tags.count(("tr", {"class": "more"})) == 8


def test_a_report_on_demand_has_the_issued_figures(rationed, tmp_path):
    result = rationed.command("report", "--party", "causeway power", "--output", tmp_path)
    path = tmp_path / "REPORT_NPOW_20051109.html"
    assert result.out == f"{path}\n"
    assert Page(path).data == latest(rationed, "NPOW").data


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["2005-11-10"], "Nothing has been allocated or settled on 10 Nov 2005"),
        (["--party", "NVOL"], "Nothing has been allocated or settled for NVOL"),
        (["--party", "NOPE"], "No party is registered as 'NOPE'"),
    ],
)
def test_a_report_of_nothing_is_refused(rationed, tmp_path, arguments, message):
    result = rationed.command("report", *arguments, "--output", tmp_path)
    assert (result.status, list(tmp_path.iterdir())) == (2, [])
    assert message in result.err
