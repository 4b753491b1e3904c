"""Small mails in the shapes that public bug reports show, through a site."""

import pytest

from daemon.cli.options import parse_time
from tests.daemon.channels.mail.sites import AUTHSERV_ID, connect, verdicts
from tests.formats.envelopes.building import CASES
from tests.harness import codes

NOW = "2005-10-26T10:00"
OPERATORS = '[site]\nemails = ["settlement@operator.example", "desk@operator.example"]'
INTERNAL = {"authserv_id": "unnamed", "internal_domains": ["Operator.example"]}


def case(name):
    return next(CASES.glob(f"{name}-a.*")).read_bytes()


@pytest.mark.parametrize(
    "name", ["no-last-boundary", "base64-padding", "encoding-name", "opaque-signed", "winmail"]
)
def test_an_ians_is_accepted(market, name):
    ack = market.send("mail.eml", case(name), NOW, "NGEN")
    assert (ack["file"], ack["status"]) == ("IANS_001_NGEN_20051028.CSV", "accepted")
    assert ("truncated" in codes(ack["warnings"])) == (name == "no-last-boundary")


@pytest.mark.parametrize("name", ["zip-order", "earlier-mail"])
def test_the_correction_stands(market, name):
    market.drop("files", case(name), "NGEN")
    assert [ack["status"] for ack in market.run("2005-10-27T09:30")] == ["accepted"] * 2
    market.run("2005-10-27T16:00")
    (schedule,) = market.outbox("operator/SCHEDULE_*20051028.CSV")
    assert "142.866" in schedule.read_text()
    assert "184.103" not in schedule.read_text()


@pytest.mark.parametrize(
    ("name", "settings", "verdict"),
    [
        ("forged", {}, ("NGEN", "rejected", "unauthenticated")),
        ("forged", {"internal_domains": ["ngen.example"]}, ("NGEN", "rejected", "unauthenticated")),
        ("group-from", {"authserv_id": "mx.google.com"}, ("operator", "rejected", "list_mail")),
        ("same-tenant", {"authserv_id": "unnamed"}, ("operator", "rejected", "unauthenticated")),
        ("same-tenant", INTERNAL, ("operator", "accepted")),
        ("split-results", {"authserv_id": AUTHSERV_ID}, ("NGEN", "rejected", "unauthenticated")),
        (
            "split-results",
            {"authserv_id": AUTHSERV_ID, "authserv_headers": 3},
            ("NGEN", "accepted"),
        ),
    ],
)
def test_whom_a_mail_in_the_mailbox_speaks_for(market, odd_imap, name, settings, verdict):
    market.configure("tieline.toml", OPERATORS, replacing="[site]")
    connect(market, "imap", odd_imap.settings(**settings))
    odd_imap.deliver((case(name), parse_time(NOW)))
    acks = market.run(NOW)
    assert verdicts(acks) == [verdict]
    if name in ("same-tenant", "split-results") and "rejected" in verdict:
        assert "see mail.imap." in acks[0]["reasons"][0]["message"]


def test_a_dropped_mail_that_failed_dmarc_or_came_through_a_list_speaks_for_no_one(market):
    market.drop("1.eml", case("forged"))
    market.drop("2.eml", case("group-from"))
    assert verdicts(market.run(NOW)) == [
        ("NGEN", "rejected", "unauthenticated"),
        ("operator", "rejected", "list_mail"),
    ]
