"""The pages, read by a client that only follows links."""

import re
from collections import deque

import tieline as api
from daemon.config.site import Site
from daemon.queries.browse.looking import unhurried_view
from daemon.queries.browse.workings import issued_working
from tests import files
from tests.daemon.web.browsing import Visitor
from tests.harness import tieline
from tests.two_suppliers import Suppliers, readings


def row(page, first):
    return next(each for each in page.rows if each and each[0].startswith(first))


def test_every_sort_of_link_leads_to_a_page_that_the_policy_allows(visitor):
    def sort(address):
        return re.sub(r"\d+|_[A-Za-z]+_|=[^&]*|(?<=parties/)\w+", "", address)

    waiting, seen = deque([f"/?token={visitor.token}"]), set()
    while waiting:
        page = visitor.get(address := waiting.popleft())
        assert page.status == 200, address
        assert [tag for tag, given in page.tags if tag == "style" or "style" in given] == []
        for each in [*page.assets, *(address for _, address in page.links)]:
            assert each.startswith("/")
            if sort(each) not in seen:
                seen.add(sort(each))
                waiting.append(each)
    assert len(seen) > 60


def test_a_site_that_has_never_run_has_every_page(tmp_path):
    market = Suppliers(tmp_path / "site")
    visitor = Visitor(market)
    today = visitor.open("/")
    assert "The daemon has never run." in today.text
    assert "Nothing waits" in visitor.follow(today, "Days", "Files", "Pending").text
    assert "No statement" in visitor.follow(today, "Parties", "SUPA Supplier A").text
    assert not (market.root / "state").exists()


def test_a_configuration_that_cannot_be_read_is_named(drafted):
    visitor = Visitor(drafted)
    drafted.configure("parties.toml", "[oops")
    page = visitor.open("/")
    assert (page.status, "parties.toml" in page.text) == (409, True)


def test_today_has_deadlines_filings_mismatches_and_rejections(market):
    market.drop(*files.ians("NGEN", "D1,1,NGEN,STRD,20,0,", day="2005-11-09"), "NGEN")
    market.drop(*files.ians("STRD", "D1,1,NGEN,STRD,2,0,", day="2005-11-09"), "STRD")
    market.drop("note.txt", "No kind of file", "NSUP")
    market.run("2005-11-07T10:30")
    visitor = Visitor(market)
    page = visitor.open("/")
    assert row(page, "IANS gate") == ["IANS gate for Wed 9 Nov", "in 1 h 30 min Mon 7 Nov 12:00"]
    assert row(page, "Wed 9 Nov")[1:3] == [
        "Gate open",
        "2 of 7 Not filed: NPOW, NSUP, NVOL, SCHP, SGRN",
    ]
    assert "Mismatch NGEN and STRD, period 1" in page.text
    assert "None of it counts" in visitor.follow(page, "note.txt").text
    mismatch = visitor.follow(page, "Wed 9 Nov", "NGEN and STRD")
    assert mismatch.rows[1][-3:] == ["20.000", "2.000", "18.000"]


def test_a_days_figures_lead_to_the_lines_that_add_up_to_them(visitor):
    """The demo says that CITY owes £2,369.41."""
    day = visitor.follow(visitor.open("/"), "Wed 30 Nov")
    _, _, nominated, allocated, _ = row(day, "BANN")
    total = row(visitor.follow(day, allocated), "Total NS")
    assert [nominated.replace(".", ","), allocated.replace(".", ",")] == [total[-6], total[-2]]
    assert "2,369.41" in row(visitor.follow(day, "£2,369.41"), "Total")
    # The cut NTC is 60 MW, which is 30 MWh in a period.
    ntc = next(at for text, at in day.links if text == "30.000" and "/received/" in at)
    assert visitor.get(ntc).marked == [["2", "2005-11-30,9,60,80,Y"]]


def test_an_invoice_leads_to_its_clause_and_the_line_of_its_reading(drafted):
    assert drafted.decide("approve", "--all").status == 0
    visitor = Visitor(drafted)
    month = visitor.follow(visitor.open("/parties"), "SUPA Supplier A")
    page = visitor.follow(month, "NIE-000001", "61,200.00")
    assert "was approved by Aoife" in page.text
    # A period is 25,000 kWh × 1.02 × 5p.
    page = visitor.follow(page, "£61,200.00", "£1,275.00")
    assert "Supplier Makeup Charge ISC 13.5 £1,275.00" in page.text
    assert visitor.follow(page, "readings.csv, line 2").marked == [["2", "MA,2005-11-30,1,25000"]]


def test_a_month_has_its_versions_and_what_changed(slipped):
    """The slip adds 225,000 kWh × 1.02 × 5p."""
    assert slipped.decide("approve", slipped.pending()[0]["id"]).status == 0
    visitor = Visitor(slipped)
    page = visitor.open("/parties/SUPA/2005-11")
    assert row(page, "Total owed to NIE")[1:] == ["£61,200.00", "£72,675.00", "+£11,475.00"]
    assert "£11,475.00" in row(page, "NIE-000003")
    assert visitor.follow(page, "receipt 3").rows[-1] == ["2", "MA,2005-11-30,7,250000"]
    assert "has been replaced by STATEMENT_002" in visitor.follow(page, "Version 1").text


def test_a_month_has_the_partys_account(drafted):
    assert drafted.decide("approve", "--all").status == 0
    paid = files.lines("invoice,paid_on,amount", "NIE-000001,2005-12-02,60000.00")
    assert drafted.send("paid.csv", paid, "2005-12-02T09:00")["status"] == "accepted"
    page = Visitor(drafted).open("/parties/SUPA/2005-11")
    assert row(page, "NIE-000001")[2:] == ["open", "£61,200.00", "£60,000.00", "£1,200.00"]
    assert "With NIE, for all months: £1,200.00" in page.text


def test_files_are_searched_and_given_back_as_they_were(visitor, demo):
    form = visitor.open("/").form("/files")
    found = visitor.submit(form, q="tara IANS")
    assert [each[1] for each in found.rows if len(each) == 6][1:] == [
        "IANS_002_TARA_20051130.CSV",
        "IANS_001_TARA_20051130.CSV",
    ]
    saved = visitor.follow(found, "IANS_002_TARA_20051130.CSV", "Download the original")
    assert saved.body.startswith(b"H,IANS01,TARA,20051130")
    invoice = visitor.follow(visitor.submit(form, q="nie-000004"), "INVOICE_001_MOOR_200511.CSV")
    (sent,) = demo.outbox("MOOR/INVOICE_001_MOOR_200511.CSV")
    assert visitor.follow(invoice, "Download").body == sent.read_bytes()


def test_older_pages_of_a_search_miss_nothing_and_repeat_nothing(visitor, demo):
    page, names = visitor.open("/files", only="issued"), []
    while names.extend(each[0] for each in page.rows[1:]) or "Older →" in dict(page.links):
        page = visitor.follow(page, "Older →")
    assert sorted(names) == sorted(
        e for e in demo.names("*") if not e.startswith(("ACK", "MANIFEST"))
    )


def test_a_file_with_no_calculation_says_so(visitor):
    assert "holds no calculation" in visitor.open("/issued/MISMATCH_001_TARA_20051130.CSV/2").text


def test_a_rejected_line_is_shown_beside_its_reason(drafted):
    bad = readings(periods=range(1, 49), MA=1).replace(",40,1", ",40,one")
    ack = drafted.send("bad.csv", bad, "2005-12-02T09:00")
    visitor = Visitor(drafted)
    page = visitor.follow(visitor.open(f"/received/{ack['receipt']}"), "Line 41")
    assert ack["reasons"][0]["message"] in page.text
    assert page.marked == [["41", "MA,2005-11-30,40,one"]]
    assert page.rows[0] == ["1", "meter_id,trading_day,period,kwh"]


def test_a_folder_that_is_no_site_is_refused(tmp_path):
    result = tieline("web", "--site", tmp_path)
    assert (result.status, result.out, "is not a site" in result.err) == (2, "", True)


def test_a_bills_working_is_the_one_that_explain_gives(demo):
    site = api.Site(demo.root)
    with unhurried_view(Site(demo.root)) as view:
        for kind in ("INVOICE_001_CITY", "SELFBILL_001_MOOR"):
            first = site.explain(name := f"{kind}_200511.CSV")[0]
            assert issued_working(view, name, first.line).figures[0].node == first.working


def test_the_manuals_walk_leads_to_the_corrected_reading(visitor):
    page = visitor.follow(visitor.open("/parties"), "CITY Linen City Supply", "£2,531.94")
    page = visitor.follow(page, "£2,531.94", "£300.38", "correction.csv")
    assert page.marked == [["2", "CITY-2,2005-11-30,24,8369"]]
