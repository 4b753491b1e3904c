"""The example by mail, through Debian's Postfix and Dovecot. It runs where they are installed."""

import tempfile
from contextlib import closing
from email import message_from_bytes, policy
from pathlib import Path

import pytest

from daemon.config.site import Site
from daemon.engine.catalogue import config_of
from tests.daemon.channels.mail.debian import MAILBOX, Servers, what_is_missing
from tests.daemon.channels.mail.example import assert_as_expected, batches, to_be_attached
from tests.daemon.channels.mail.sites import (
    AUTHSERV_ID,
    alarms,
    attachments,
    connect,
    issue,
    register_operator,
)
from tests.formats.envelopes.building import TRADER, eml
from tests.harness import wait_until


@pytest.fixture
def addresses(market):
    parties = config_of(Site(market.root)).register.parties.values()
    return [address for party in parties for address in party.emails]


@pytest.fixture
def servers(market, addresses):
    if missing := what_is_missing():
        pytest.skip(missing)
    # The servers' own users must be able to reach it, which a private TMPDIR would prevent.
    with (
        tempfile.TemporaryDirectory(dir="/tmp") as root,
        closing(Servers(Path(root), addresses)) as servers,
    ):
        servers.start("dovecot")
        servers.start("postfix")
        register_operator(market)
        connect(market, "imap", servers.settings("dovecot", authserv_id=AUTHSERV_ID))
        connect(market, "smtp", servers.settings("postfix", from_address=MAILBOX))
        yield servers


def mails(servers, address):
    return [message_from_bytes(each, policy=policy.default) for each in servers.mail_of(address)]


def test_the_example_with_restarts_and_a_new_uidvalidity(market, servers, addresses):
    for number, (moment, senders) in enumerate(batches()):
        for _, address, files in senders:
            servers.send(address, eml(files, address))
        if number == 2:
            servers.stop("postfix")
            market.run(moment)
            assert alarms(market, "smtp_failed")
            servers.start("postfix")
        elif number in (3, 6):
            before = servers.uid_validity()
            servers.stop("dovecot")
            assert market.run(moment) == []
            assert alarms(market, "imap_failed")
            if number == 6:
                servers.lose_the_index()
            servers.start("dovecot")
            assert (servers.uid_validity() != before) == (number == 6)
        market.run(moment)
        assert alarms(market, "smtp_failed") + alarms(market, "imap_failed") == []
    assert_as_expected(market)

    def mailed():
        found = ((to, attachments(mail)) for to in addresses for mail in mails(servers, to))
        return sorted((to, content) for to, files in found for content in files.values())

    expected = to_be_attached(market)
    wait_until(lambda: len(mailed()) >= len(expected))
    assert mailed() == expected


def test_postfixs_size_limit_and_its_bounce(market, servers):
    now, gone = "2005-10-20T11:00", "gone@nsup.example"
    market.configure("tieline.toml", "attachment_bytes = 20_000_000")
    market.configure("parties.toml", gone, replacing="trading@nsup.example")
    market.run(now)
    issue(market, "NPOW", {"large.csv": bytes(8_300_000), "small.csv": b"1"})
    issue(market, "NSUP", {"INVOICE_1.csv": b"1"})
    market.run(now)
    found = wait_until(lambda: [m for m in mails(servers, TRADER) if "small.csv" in attachments(m)])
    assert "large.csv is too large to attach" in found[0].get_body().get_content()
    wait_until(lambda: any(b"INVOICE_1.csv" in each for each in servers.mail_of(MAILBOX)))
    market.run(now)
    (alarm,) = alarms(market, "mail_bounced")
    assert all(word in alarm for word in ("NSUP", gone, "unknown user", "INVOICE_1.csv"))
