"""A server that is slow, has limits or refuses, and mail that comes back."""

import asyncio
import math
import random
from contextlib import closing
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from daemon.channels.mail import sender
from daemon.channels.mail.bounces import read_bounce
from daemon.channels.mail.message import compose
from daemon.channels.mail.settings import SmtpSettings
from daemon.cli.options import parse_time
from daemon.config.site import Site
from daemon.engine.catalogue import config_of
from daemon.ledger.ledger import Ledger
from tests.daemon.channels.mail.sites import alarms, attachments, connect, issue, serving, verdicts
from tests.formats.envelopes.building import TRADER
from tests.harness import Market, copy_of

NOW = "2005-10-20T11:00"
OTHER = "trading@nsup.example"
INVOICE = {"INVOICE_1.csv": b"total,61200.00\r\n", "INVOICE_1.pdf": b"%PDF-1.4"}


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    market = Market(tmp_path_factory.mktemp("mail") / "site")
    market.run(NOW)
    return market


@pytest.fixture
def site(started, smtp, tmp_path, monkeypatch):
    # A busy machine must not open a second connection, which would change the order of the mail.
    monkeypatch.setattr(sender, "SECONDS_THAT_MAKE_A_MAIL_SLOW", math.inf)
    market = copy_of(started, tmp_path / "site")
    connect(market, "smtp", smtp.settings(retry_seconds=0.05))
    market.run(NOW)
    return market


def got(smtp, address=TRADER):
    return [list(attachments(mail)) for to, mail in smtp.received if to == address]


def replying(reply, above=0):
    async def answer(_, content):
        return reply if len(content) > above else None

    return answer


def test_a_slow_reply_is_waited_for_and_holds_up_no_other_party(site, smtp, monkeypatch):
    monkeypatch.setattr(sender, "SECONDS_THAT_MAKE_A_MAIL_SLOW", 0.1)

    async def slowly(*_):
        while not got(smtp, OTHER):
            await asyncio.sleep(0.02)

    smtp.after_data[TRADER] = slowly
    issue(site, "NPOW", INVOICE)
    issue(site, "NSUP", {"b.csv": b"1"})
    site.run(NOW)
    site.run(NOW)
    assert len(smtp.tries) == 2
    assert [to for to, _ in smtp.received] == [OTHER, TRADER]
    assert alarms(site, "smtp_failed") + alarms(site, "smtp_slow") == []


def test_the_reply_to_a_whole_mail_has_a_time_limit_of_its_own(site, smtp):
    site.configure("tieline.toml", "confirm_seconds = 0.1\nretry_s", replacing="retry_s")
    smtp.after_data[TRADER] = lambda *_: asyncio.sleep(20)
    issue(site, "NPOW", INVOICE)
    site.run(NOW)
    assert "timed out" in alarms(site, "smtp_failed")[0]


def test_a_daemon_that_is_stopping_waits_to_hear_of_its_mail(site, smtp, monkeypatch):
    monkeypatch.setattr(sender, "SECONDS_TO_FINISH", 0)
    smtp.after_data[TRADER] = lambda *_: asyncio.sleep(0.3)
    issue(site, "NPOW", INVOICE)
    with serving(site, sender.Sender, NOW) as until:
        until(lambda _: smtp.tries)
    site.run(NOW)
    assert len(smtp.tries) == 1


def test_parties_take_turns(site, smtp):
    for number in range(3):
        issue(site, "NPOW", {f"{number}.csv": b"1"})
    issue(site, "NSUP", {"b.csv": b"1"})
    site.run(NOW)
    assert [to for to, _ in smtp.received] == [TRADER, OTHER, TRADER, TRADER]
    assert got(smtp) == [["0.csv"], ["1.csv"], ["2.csv"]]


@pytest.mark.parametrize("how", ["451 Try later", "421 Closing", "hang up"])
def test_a_mail_that_is_put_off_holds_up_no_other_and_goes_later(site, smtp, how):
    async def spoil(server, content):
        if b"INVOICE" in content:
            return server.transport.abort() or "250 Unheard" if how == "hang up" else how
        return None

    smtp.after_data[TRADER] = spoil
    issue(site, "NPOW", INVOICE)
    issue(site, "NPOW", {"a.csv": b"1"})
    issue(site, "NSUP", {"b.csv": b"1"})
    site.run(NOW)
    assert (got(smtp), got(smtp, OTHER)) == ([["a.csv"]], [["b.csv"]])
    assert TRADER in alarms(site, "smtp_failed")[0]
    smtp.after_data.clear()
    site.run(NOW)
    assert (got(smtp)[1:], alarms(site, "smtp_failed")) == ([list(INVOICE)], [])


def test_a_mail_refused_for_good_is_named_and_waits_for_new_settings(site, smtp):
    smtp.refusals[TRADER] = "554 5.7.1 Relay access denied"
    issue(site, "NPOW", INVOICE)
    site.run(NOW)
    smtp.refusals.clear()
    site.run(NOW)
    (alarm,) = alarms(site, "smtp_failed")
    assert all(word in alarm for word in ("NPOW", TRADER, "Relay access denied", *INVOICE))
    assert got(smtp) == []
    site.configure("tieline.toml", "retry_seconds = 9", replacing="retry_seconds = 0.05")
    site.run(NOW)
    assert (got(smtp), alarms(site, "smtp_failed")) == ([list(INVOICE)], [])


@pytest.mark.parametrize("stage", ["MAIL", "RCPT"])
def test_a_refusal_of_the_site_itself_loses_no_mail(site, smtp, stage):
    smtp.sender_refusal = "550 Not your address" if stage == "MAIL" else None
    smtp.refusals[TRADER] = "530 Log in first"
    issue(site, "NPOW", INVOICE)
    site.run(NOW)
    assert len(alarms(site, "smtp_failed")) == 1
    smtp.sender_refusal, smtp.refusals = None, {}
    site.run(NOW)
    assert (got(smtp), alarms(site, "smtp_failed")) == ([list(INVOICE)], [])


def test_an_address_that_cannot_be_mailed_is_named(site, smtp):
    site.configure("parties.toml", "seán@npow.example", replacing=TRADER)
    issue(site, "NPOW", INVOICE)
    site.run(NOW)
    assert "seán@npow.example cannot be sent" in alarms(site, "smtp_failed")[0]


def test_the_encoded_mail_fits_the_servers_size_and_the_invoice_goes_first(site, smtp):
    smtp.size_limit = 20_000
    files = {"a.csv": bytes(5_000), "INVOICE_1.csv": bytes(5_000), "INVOICE_1.pdf": bytes(6_000)}
    issue(site, "NPOW", files)
    site.run(NOW)
    assert got(smtp) == [list(INVOICE)]
    assert "a.csv is too large to attach" in smtp.received[0][1].get_body().get_content()


def test_by_default_a_mail_fits_postfixs_limit(started, tmp_path):
    site = copy_of(started, tmp_path / "site")
    steps = [issue(site, "NPOW", {f"{size}.csv": bytes(size)}) for size in (7_000_000, 8_300_000)]
    settings = SmtpSettings(host="relay.example", from_address="a@operator.example")
    with closing(Ledger.for_reading(Site(site.root))) as ledger:
        fits, named = (compose(ledger.issues.of_step(n), TRADER, ledger, settings) for n in steps)
    assert 7_000_000 * 4 / 3 < len(fits) < 10_240_000
    assert b"8300000.csv is too large to attach" in named


def test_any_files_fit_any_limit(started, tmp_path):
    site, chance = copy_of(started, tmp_path / "site"), random.Random(18)
    files = {
        f"{n}{'x' * chance.randrange(90)}.csv": bytes(chance.randrange(3000)) for n in range(9)
    }
    step = issue(site, "NPOW", files)
    settings = SmtpSettings(host="relay.example", from_address="a@operator.example")
    with closing(Ledger.for_reading(Site(site.root))) as ledger:
        for limit in range(2_000, 40_000, 1_900):
            mail = compose(ledger.issues.of_step(step), TRADER, ledger, settings, limit)
            assert len(mail) <= limit
    assert mail.count(b"Content-Disposition: attachment") == len(files)


def test_after_552_a_smaller_mail_names_the_files(site, smtp):
    smtp.after_data[TRADER] = replying("552 5.3.4 Message too big", above=5_000)
    issue(site, "NPOW", {"a.csv": bytes(9_000)})
    site.run(NOW)
    site.run(NOW)
    assert [size > 5_000 for _, size in smtp.tries] == [True, False]
    assert "a.csv is too large to attach" in smtp.received[0][1].get_content()
    assert alarms(site, "smtp_failed") == []


def test_a_552_that_is_not_about_size_ends_after_two_tries(site, smtp):
    smtp.after_data[TRADER] = replying("552 5.2.2 Mailbox full")
    issue(site, "NPOW", INVOICE)
    site.run(NOW)
    site.run(NOW)
    assert len(smtp.tries) == 2
    assert "INVOICE_1.pdf" in alarms(site, "smtp_failed")[0]


def test_refused_logins_are_spaced_out_until_the_password_changes(site, smtp):
    (file := site.root / "config/password").write_text("wrong")
    site.configure("tieline.toml", "password", replacing=str(smtp.loopback.password_file))
    issue(site, "NPOW", INVOICE)
    smtp.logins.clear()
    with serving(site, sender.Sender, NOW) as until:
        until(lambda found: found and len(smtp.logins) >= 4)
        gaps = [later - earlier for earlier, later in pairwise(smtp.logins)]
        assert all(gap >= least for gap, least in zip(gaps, (0.1, 0.2, 0.4), strict=False))
        file.write_text(smtp.loopback.password_file.read_text())
        until(lambda found: got(smtp) and not found)


def test_a_text_is_the_body_of_its_answer_and_a_manifest_is_never_mailed(site, smtp):
    smtp.refusals[TRADER] = "451 Not yet"
    site.send("note.txt", "Hello", NOW, "NPOW")
    with closing(Ledger.for_reading(Site(site.root))) as ledger:
        step = ledger.receipts.get(1).step
        texts = [each for each in ledger.issues.of_step(step) if each.extension == "txt"]
        text = ledger.issues.content(texts[0]) if texts else "Refusé: £1.\r\n".encode()
    if not texts:
        issue(site, "NPOW", {"ACK_1_note_txt.txt": text}, "ACK", step)
    issue(site, "NPOW", {"MANIFEST_a.csv": b"1"}, "MANIFEST", step)
    issue(site, "NPOW", {"MANIFEST_b.csv": b"2"}, "MANIFEST")
    issue(site, "NPOW", {"last.csv": b"3"})
    smtp.refusals.clear()
    with serving(site, sender.Sender, NOW) as until:
        until(lambda _: ["last.csv"] in got(smtp))
    assert got(smtp) == [["ACK_1.json"], ["last.csv"]]
    body = smtp.received[0][1].get_body().get_content()
    assert body.splitlines() == text.decode("utf-8-sig").strip().splitlines()


def test_a_ledger_that_is_behind_the_mailbag_has_its_new_steps_mailed(site, smtp, tmp_path):
    older = copy_of(site, tmp_path / "older")
    smtp.refusals = {TRADER: "451 Not yet", OTHER: "550 No such user"}
    for number, party in enumerate(["NPOW", "NSUP", "NPOW"]):
        issue(site, party, {f"lost{number}.csv": b"1"})
    site.run(NOW)
    smtp.refusals.clear()
    for path in site.root.glob("state/mail/*"):
        (older.root / "state/mail" / path.name).write_bytes(path.read_bytes())
    older.run(NOW)
    issue(older, "NPOW", INVOICE)
    older.run(NOW)
    assert (got(smtp), alarms(older, "smtp_failed")) == ([list(INVOICE)], [])


REPORT = """\
Return-Path: <>
Received: by mx.operator.example id 1
From: MAILER-DAEMON@mx.operator.example (Mail Delivery System)
Content-Type: multipart/report; report-type=delivery-status; boundary=b

--b
Content-Type: message/delivery-status

Final-Recipient: rfc822; {to}
Action: {action}
Status: 5.1.1
Diagnostic-Code: smtp; 550 5.1.1
 No such user

--b
Content-Type: text/rfc822-headers

{headers}
--b--
"""
PLAIN = """\
Received: by mx.operator.example id 2
From: MAILER-DAEMON
Subject: failure notice

The remote host said: 550 5.1.1 No such user

{headers}
"""


def bounce(form, mail, names=("Message-ID", "Subject"), to=TRADER, action="failed"):
    headers = "".join(f"{name}: {mail[name]}\n" for name in names)
    text = form.format(to=to, action=action, headers=headers)
    return text.replace("\n", "\r\n").encode(), parse_time(NOW)


@pytest.fixture
def sent(site, smtp, odd_imap):
    connect(site, "imap", odd_imap.settings())
    issue(site, "NPOW", INVOICE)
    site.run(NOW)
    return smtp.received[0][1]


@pytest.mark.parametrize(
    "how",
    [
        {"form": REPORT, "names": ["Message-ID"], "to": "forwarded.to@elsewhere.example"},
        {"form": REPORT, "names": ["Subject"]},
        {"form": PLAIN},
    ],
    ids=["by its id", "by its recipient", "in plain text"],
)
def test_a_bounce_raises_an_alarm_that_names_party_address_and_files(site, odd_imap, sent, how):
    odd_imap.deliver(bounce(mail=sent, **how))
    assert verdicts(site.run(NOW)) == [("operator", "rejected", "bounce")]
    site.run(NOW)
    (alarm,) = alarms(site, "mail_bounced")
    assert all(word in alarm for word in ("NPOW", TRADER, "550 5.1.1 No such user", *INVOICE))


@pytest.mark.parametrize("end", ["a week passes", "the address is changed"])
def test_the_alarm_of_a_bounce_ends(site, odd_imap, sent, end):
    odd_imap.deliver(bounce(REPORT, sent))
    site.run("2005-10-20T12:00")
    assert alarms(site, "mail_bounced")
    if end == "the address is changed":
        site.configure("parties.toml", "desk@npow.example", replacing=TRADER)
    site.run("2005-10-27T12:01" if end == "a week passes" else "2005-10-20T12:01")
    assert alarms(site, "mail_bounced") == []


def test_a_delay_an_absence_and_anothers_bounce_raise_no_alarm(site, odd_imap, sent):
    away = f"Return-Path: <>\r\nFrom: {TRADER}\r\nIn-Reply-To: {sent['Message-ID']}\r\n\r\nAway"
    odd_imap.deliver(
        bounce(REPORT, sent, action="delayed"),
        bounce(PLAIN.replace("failure notice", "Warning: message delayed"), sent),
        bounce(REPORT.replace("id 1", "id 3"), sent, names=[], to="someone@else.example"),
        (away.encode(), parse_time(NOW)),
    )
    assert [ack["status"] for ack in site.run(NOW)] == ["rejected"] * 4
    assert alarms(site, "mail_bounced") == []


@given(edits=st.lists(st.tuples(st.integers(0, 600), st.integers(0, 9), st.binary(max_size=9))))
def test_a_damaged_bounce_names_no_one_else(started, edits):
    headers = {"Message-ID": f"<{'a' * 32}.2@operator.example>", "Subject": "a.csv"}
    content, now = bytearray(bounce(REPORT, headers)[0]), parse_time(NOW)
    for place, length, replacement in edits:
        content[place : place + length] = replacement
    with closing(Ledger.for_reading(site := Site(started.root))) as ledger:
        failures = read_bounce(bytes(content), ledger, config_of(site), now)
    assert {failure.letter.address for failure in failures} <= {TRADER}
