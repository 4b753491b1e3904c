import json

import pytest

from tests.daemon.channels.mail.sites import IANS, IANS_NAME, arrived, attachments, connect
from tests.formats.envelopes.building import TRADER
from tests.harness import codes, wait_until

NOW = "2005-10-26T11:00"
SECOND_ADDRESS = "nights@npow.example"


@pytest.fixture
def site(market, imap, smtp):
    connect(market, "imap", imap.settings())
    connect(market, "smtp", smtp.settings(retry_seconds=0.1))
    return market


def answers(smtp):
    """The mail that carries acknowledgements, and not results."""
    return [each for each in smtp.received if each[1]["Auto-Submitted"] == "auto-replied"]


def recipients(smtp):
    return [address for address, _ in answers(smtp)]


def add_second_address(market):
    market.configure("parties.toml", f'"{TRADER}", "{SECOND_ADDRESS}"', replacing=f'"{TRADER}"')


def test_one_answer_acknowledges_all_the_files_of_a_mail(site, imap, smtp):
    imap.deliver(arrived({**IANS, "note.txt": b"Hello"}, Reply_To="other@else.example"))
    site.run(NOW)
    site.run(NOW)
    ((address, mail),) = answers(smtp)
    assert (address, mail["To"]) == (TRADER, TRADER)
    assert mail["Subject"] == "NPOW: receipt 2 rejected, receipt 1 accepted"
    assert IANS_NAME in mail.get_body().get_content()
    assert list(attachments(mail).values()) == [
        path.read_bytes() for path in site.outbox("*/ACK*.json")
    ]


def test_a_senders_text_reaches_no_header(site, imap, smtp):
    imap.deliver(
        arrived({"Bcc: marker@else.example": b"1"}, Subject="marker", Message_ID="<marker@a>")
    )
    site.run(NOW)
    ((_, mail),) = answers(smtp)
    assert "marker" not in str([part.items() for part in mail.walk()])
    assert json.loads(attachments(mail)["ACK_1.json"])["file"] == "Bcc: marker@else.example"


def test_strangers_and_programs_are_not_answered(site, imap, smtp):
    imap.deliver(
        arrived(IANS, sender="someone@else.example"),
        arrived({}, Auto_Submitted="auto-replied"),
        arrived({}, Return_Path="<>"),
        arrived({}, Precedence="bulk"),
        arrived(IANS, Auto_Submitted="auto-generated"),
    )
    assert [ack["status"] for ack in site.run(NOW)] == [*["rejected"] * 4, "accepted"]
    assert answers(smtp) == []
    assert {address for address, _ in smtp.received} <= {TRADER}


def test_a_loop_with_an_unmarked_robot_is_broken(site, imap, smtp):
    imap.deliver(*(arrived({}) for _ in range(12)), arrived(IANS))
    site.run(NOW)
    assert len(answers(smtp)) == 11
    assert answers(smtp)[-1][1]["Subject"] == "NPOW: receipt 13 accepted"


def test_letters_wait_for_a_dead_server_across_restarts(site, smtp):
    smtp.stop()
    site.send(IANS_NAME, IANS[IANS_NAME], NOW, "NPOW")
    assert "smtp_failed" in codes(site.alarms())
    smtp.start()
    site.run(NOW)
    site.run(NOW)
    assert recipients(smtp) == [TRADER]
    assert "smtp_failed" not in codes(site.alarms())


def test_the_running_daemon_retries_a_refused_address_and_serves_the_rest(site, imap, smtp):
    add_second_address(site)
    smtp.refusals[SECOND_ADDRESS] = "451 Greylisted"
    imap.deliver(arrived({"note.txt": b"Hello"}))
    with site.daemon("--now", NOW):
        wait_until(lambda: any("Greylisted" in event.get("message", "") for event in site.log()))
        assert wait_until(lambda: recipients(smtp)) == [TRADER]
        smtp.refusals.clear()
        wait_until(lambda: len(recipients(smtp)) > 1 and "smtp_failed" not in codes(site.alarms()))
    assert recipients(smtp) == [TRADER, SECOND_ADDRESS]


def test_a_letter_is_dropped_with_its_address(site, smtp):
    smtp.refusals[TRADER] = "550 No such user"
    site.send("note.txt", "Hello", NOW, "NPOW")
    smtp.refusals.clear()
    site.configure("parties.toml", SECOND_ADDRESS, replacing=TRADER)
    site.run(NOW)
    assert answers(smtp) == []
    assert "smtp_failed" not in codes(site.alarms())


def test_earlier_files_are_not_sent_and_large_ones_are_only_named(market, smtp):
    market.send("note.txt", "Hello", NOW, "NPOW")
    connect(market, "smtp", smtp.settings(attachment_bytes=10))
    market.send(IANS_NAME, IANS[IANS_NAME], NOW, "NPOW")
    ((_, mail),) = answers(smtp)
    assert (mail["Subject"], attachments(mail)) == ("NPOW: receipt 2 accepted", {})
    assert "too large to attach" in mail.get_content()
