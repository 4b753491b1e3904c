import io
import shutil
import signal

import pytest

from daemon.actions.start import started
from daemon.channels.mail.imap import Folder, UnavailableError
from daemon.cli.options import parse_time
from daemon.config.site import Site
from daemon.core.clock import Clock
from tests.daemon.channels.mail.sites import (
    AUTHSERV_ID,
    IANS,
    IANS_NAME,
    OPERATORS_ADDRESS,
    arrived,
    connect,
    register_operator,
    verdicts,
)
from tests.harness import EXAMPLE, codes, wait_until

NOW = "2005-10-26T11:00"
NTC = {"ntc.csv": (EXAMPLE / "arrivals/20051025T093000/ntc-2005-10-28.csv").read_bytes()}
NOTE = {"note.txt": b"Hello"}


@pytest.fixture
def site(market, imap):
    register_operator(market)
    connect(market, "imap", imap.settings(authserv_id=AUTHSERV_ID))
    return market


@pytest.fixture
def fetched(monkeypatch):
    """The mail whose bodies have been fetched."""
    seen, content = [], Folder.content
    monkeypatch.setattr(Folder, "content", lambda *args: seen.append(args[1]) or content(*args))
    return seen


def test_mail_is_received_when_it_reached_the_server(site, imap):
    late = arrived(IANS, "2005-10-26T12:00:01", Date="Wed, 26 Oct 2005 09:00:00 +0100")
    imap.deliver(late)
    (ack,) = site.run("2005-10-26T13:00")
    assert (ack["received_at"], codes(ack["reasons"])) == ("2005-10-26T12:00:01+01:00", {"late"})
    imap.deliver(arrived(IANS, "2005-10-26T12:00:00"))
    (ack,) = site.run("2005-10-26T13:00")
    assert (ack["to"], ack["file"], ack["status"]) == ("NPOW", IANS_NAME, "accepted")


def test_mail_is_never_received_in_the_future(site, imap):
    imap.deliver(arrived(IANS, "2005-10-26T12:05"))
    assert [ack["received_at"] for ack in site.run(NOW)] == ["2005-10-26T11:00:00+01:00"]


@pytest.mark.parametrize(
    ("mail", "to", "code"),
    [
        (arrived(NTC, sender="someone@else.example"), "operator", "unknown_party"),
        (arrived(NTC, sender=""), "operator", "unknown_party"),
        (arrived(NTC, sender=OPERATORS_ADDRESS, dmarc="none"), "operator", "unauthenticated"),
        (arrived(IANS, dmarc="fail"), "NPOW", "unauthenticated"),
        (arrived(IANS, Auto_Submitted="auto-replied"), "operator", "automatic_reply"),
        (arrived(IANS, Return_Path="<>"), "operator", "automatic_reply"),
    ],
    ids=["stranger", "no one", "forged operator", "forged party", "out of office", "bounce"],
)
def test_mail_that_is_not_trusted_is_not_fetched(site, imap, fetched, mail, to, code):
    imap.deliver(mail)
    assert verdicts(site.run(NOW)) == [(to, "rejected", code)]
    assert fetched == []


def test_a_from_line_alone_speaks_for_a_party_but_never_for_the_operator(market, imap):
    register_operator(market)
    connect(market, "imap", imap.settings())
    imap.deliver(arrived(IANS, dmarc="none"), arrived(NTC, sender=OPERATORS_ADDRESS), arrived(NTC))
    assert verdicts(market.run(NOW)) == [
        ("NPOW", "accepted"),
        ("operator", "rejected", "unauthenticated"),
        ("NPOW", "rejected", "wrong_sender"),
    ]


def test_oversize_mail_is_refused_to_its_party_unfetched(site, imap, fetched):
    site.configure("tieline.toml", "[limits]\nmail_bytes = 500")
    imap.deliver(arrived(IANS))
    assert verdicts(site.run(NOW)) == [("NPOW", "rejected", "too_large")]
    assert fetched == []


def test_mail_before_the_start_date_is_left_alone(market, imap):
    connect(market, "imap", imap.settings(since="2005-10-26"))
    imap.deliver(arrived(NOTE, "2005-10-25T23:59"), arrived(IANS, "2005-10-26T00:00"))
    assert [ack["file"] for ack in market.run(NOW)] == [IANS_NAME]


def test_a_new_uidvalidity_loses_and_repeats_nothing(site, imap, fetched):
    first, second = arrived(IANS), arrived(NOTE)
    imap.deliver(first, second)
    assert (len(site.run(NOW)), len(site.run(NOW))) == (2, 0)
    # The new mail takes a UID that was used before, and the move has touched the old ones.
    moved = [(b"X-Migrated: yes\r\n" + content, None) for content, _ in (second, first)]
    imap.rebuild(arrived(IANS), *moved)
    assert verdicts(site.run(NOW)) == [("NPOW", "duplicate")]
    assert len(fetched) == 3


def test_the_ledger_alone_decides_what_is_new(site, imap, tmp_path):
    imap.deliver(arrived(NOTE))
    site.run(NOW)
    shutil.copy(site.root / "state/ledger.sqlite", tmp_path / "backup")
    shutil.rmtree(site.root / "state/mail", ignore_errors=True)
    imap.deliver(arrived(IANS))
    assert (len(site.run(NOW)), len(site.run(NOW))) == (1, 0)
    for path in [*site.outbox(), *site.root.glob("state/ledger.sqlite*"), site.root / "issued.txt"]:
        path.unlink()
    shutil.copy(tmp_path / "backup", site.root / "state/ledger.sqlite")
    assert verdicts(site.run(NOW)) == [("NPOW", "accepted")]


def test_one_mail_that_the_server_withholds_blocks_no_other(site, imap, monkeypatch):
    def withhold_the_note(folder, mail, content=Folder.content):
        if b"note.txt" in (found := content(folder, mail)):
            raise UnavailableError("withheld")
        return found

    imap.deliver(arrived(NOTE), arrived(IANS))
    with monkeypatch.context() as patch:
        patch.setattr(Folder, "content", withhold_the_note)
        assert [ack["file"] for ack in site.run(NOW) + site.run(NOW)] == [IANS_NAME]
    assert "imap_failed" in codes(site.alarms())
    assert [ack["file"] for ack in site.run(NOW)] == ["note.txt"]


def test_a_dead_server_raises_an_alarm_until_it_is_back(site, imap):
    imap.deliver(arrived(IANS))
    imap.stop()
    assert site.run(NOW) == []
    assert "imap_failed" in codes(site.alarms())
    imap.start()
    assert verdicts(site.run("2005-10-26T13:00")) == [("NPOW", "accepted")]
    assert "imap_failed" not in codes(site.alarms())


def test_a_silent_server_does_not_stop_the_allocation(market, imap, silent_port):
    market.play(until="20051026T120001")
    connect(market, "imap", imap.settings(port=silent_port, wait_seconds=0.1))
    market.run("2005-10-26T16:00")
    assert "ATISA_001_NPOW_20051028.CSV" in market.names("ATISA*")
    assert "imap_slow" in codes(market.alarms())


def test_mail_that_came_while_the_daemon_was_down_counts_in_the_first_allocation(site, imap):
    site.play(until="20051026T093000")
    for path in (EXAMPLE / "arrivals/20051026T100000").glob("[!N]*/*"):
        site.drop(path.name, path.read_bytes(), path.parent.name)
    site.run(NOW)
    imap.deliver(arrived(IANS, "2005-10-26T11:59"))
    site.configure("tieline.toml", "# Any change makes every duty out of date.")
    site.run("2005-10-26T17:00")
    files = [event.get("file", "") for event in site.events]
    assert not any(name.startswith("ATISA") for name in files[: files.index(IANS_NAME)])
    assert "ATISA_001_NPOW_20051028.CSV" in files


def test_the_mailbox_is_read_when_a_deadline_passes_and_no_poll_is_due(site, imap, monkeypatch):
    site.play(until="20051026T093000")
    with started(Site(site.root), parse_time(NOW), once=True, log_to=io.StringIO()) as daemon:
        daemon.run_once()
        imap.deliver(arrived(IANS, "2005-10-26T11:59"))
        daemon.run_once()
        assert site.names("ACK*IANS*") == []
        monkeypatch.setattr(Clock, "now", lambda _: parse_time("2005-10-26T16:00"))
        daemon.run_once()
    assert site.names("ATISA*") == ["ATISA_001_NPOW_20051028.CSV"]


def test_a_daemon_killed_while_fetching_loses_and_repeats_nothing(market, imap):
    connect(market, "imap", imap.settings(poll_seconds=0.1))
    names = [f"{number:02}.txt" for number in range(12)]
    mails = [arrived({name: name.encode()}) for name in names]
    imap.deliver(mails[0])
    with market.daemon("--now", NOW) as process:
        wait_until(lambda: market.names("ACK*"))
        imap.deliver(*mails[1:])
        wait_until(lambda: len(market.names("ACK*")) >= 3)
        process.send_signal(signal.SIGKILL)
    market.run("2005-10-26T13:00")
    assert [ack["file"] for ack in market.acks()] == names
