"""Bids stay sealed until the close (Invitation to Bid 6.5, 6.6)."""

import json
import re

import pytest

from daemon.config.site import Site
from daemon.queries.current_view import current_view
from daemon.queries.status.metrics import metrics_text
from daemon.queries.status.overview import overview
from tests.daemon.subjects.moyle.making import bid, bid_form, ntc, with_auction
from tests.formats.envelopes.building import zipped

CLOSE_A, AFTER_A, AFTER_C = "2004-12-08T10:00", "2004-12-08T10:00:01", "2004-12-20T10:00:01"
SECRETS = r"(?i)345\.67|234\.56|456\.78|567\.89|678\.91|\d.year"


@pytest.fixture
def market(tmp_path):
    return with_auction(tmp_path / "site")


def can_fetch(market, receipt, *options):
    copy = market.root / "copy"
    status, _, err = market.command("fetch", receipt, "--output", copy, *options)
    assert (status, "sealed" in err, copy.exists()) in ((0, False, True), (2, True, False))
    copy.unlink(missing_ok=True)
    return status == 0


def test_nothing_tells_of_a_bid_before_the_close(market):
    unheaded = bid_form("A", "NSUP", two=["5678.91"]).replace("Capacity Unit", "No.")
    for name, party, content in (
        ("a.csv", "NGEN", bid_form("A", "NGEN", three=["2345.67", "1234.56"])),
        ("b.csv", "", bid_form("A", "NPOW", export=["3456.78"])),
        ("c.csv", "", bid_form("A", "NVOL", one=["4567.891", "4567.89 if windy", -4567.89])),
        ("d.csv", "NVOL", bid_form("A", "NSUP", two=["5678.91"])),
        ("e.csv", "", unheaded),
        ("f.csv", "", f"Offer,5678.91\n{unheaded}"),
    ):
        market.drop(name, content, party)
    acks = market.run(CLOSE_A)
    assert sorted(len(ack["reasons"]) for ack in acks) == [0, 0, 1, 1, 1, 1]
    assert not any(ack["warnings"] for ack in acks)
    assert [path.name[:3] for path in market.outbox()] == ["ACK"] * 6

    (rival := market.root / "rival.csv").write_text(bid_form("A", "NGEN", three=[2000]))
    commands = [(name, *how) for name in ("status", "receipts") for how in ((), ("--json",))]
    commands += [("verify",), ("check", rival), ("check", rival, "--party=NPOW")]
    commands += [("explain", "BIDS_001_operator_2005A.CSV"), ("explain", market.outbox()[0].name)]
    seen = [acks, market.events, *(market.command(*each) for each in commands)]
    with current_view(Site(market.root)) as view:
        seen.append(metrics_text(overview(view)).decode())
    assert not re.search(SECRETS, json.dumps(seen))
    assert not any(can_fetch(market, ack["receipt"]) for ack in acks)
    market.run(AFTER_A)
    assert len(market.rows("BIDS_001_operator_2005A.CSV")) == 3


def test_fetch_opens_a_form_with_its_iteration_and_a_rejected_one_at_the_end(market):
    acks = [
        bid(market, CLOSE_A, "A", "NGEN", one=[2000]),
        bid(market, CLOSE_A, "A", "NGEN", one=[2000]),
        bid(market, CLOSE_A, "B", "NGEN", one=[2100]),
        bid(market, CLOSE_A, "B", "NPOW", one=[2200, "lots"]),
        market.send("bid.pdf", "%PDF 2300", CLOSE_A, "NPOW"),
        market.send("not-a-bidders.pdf", "%PDF", CLOSE_A, "SGRN"),
    ]

    def opened():
        return [ack["receipt"] for ack in acks if can_fetch(market, ack["receipt"])]

    assert opened() == [6]
    market.run(AFTER_A)
    assert opened() == [1, 2, 6]
    market.run(AFTER_C)
    assert opened() == [1, 2, 3, 4, 5, 6]


def test_an_envelope_is_sealed_with_the_form_in_it(market):
    both = {"bid.csv": bid_form("A", "NGEN", one=[2000]), "ntc.csv": ntc("2005-11-15", 400)}
    market.drop("both.zip", zipped(both))
    (other,) = (ack["receipt"] for ack in market.run(CLOSE_A) if ack["kind"] == "moyle_ntc")
    assert can_fetch(market, other)
    assert not can_fetch(market, other, "--envelope")
    market.run(AFTER_A)
    assert can_fetch(market, other, "--envelope")
