"""A server that misbehaves over one mail, or refuses the login. No mail is skipped in silence."""

from itertools import pairwise

import pytest

from daemon.channels.mail import imap
from daemon.channels.mail.backoff import Backoff
from daemon.channels.mail.collector import Collector
from daemon.channels.mail.connection import LoginRefusedError, MailError
from daemon.channels.mail.settings import ImapSettings
from tests.daemon.channels.mail.sites import alarms, arrived, connect, serving

NOW = "2005-10-20T11:00"


def note(name, minute=0):
    return arrived({name: name.encode()}, f"2005-10-20T10:{minute:02}")


def files(acks):
    return [ack["file"] for ack in acks]


@pytest.fixture
def site(market, odd_imap):
    connect(market, "imap", odd_imap.settings(poll_seconds=0.05))
    odd_imap.deliver(note("a", 1), note("b", 2), note("c", 3))
    return market


def test_a_mail_with_no_time_or_size_is_taken_once_and_in_its_place(site, odd_imap):
    odd_imap.deliver(note("d", 4))
    odd_imap.faults = {1: "unsized", 2: "undated", 4: "undated"}
    taken = [(ack["file"], ack["received_at"][11:16]) for ack in site.run(NOW)]
    assert taken == [("a", "10:01"), ("b", "10:03"), ("c", "10:03"), ("d", "11:00")]
    assert (site.run("2005-10-20T11:01"), alarms(site, "imap_failed")) == ([], [])


@pytest.mark.parametrize("fault", ["no", "no body", "left out", "hang up", "hang up on body"])
def test_one_bad_mail_is_named_and_asked_for_again_and_the_rest_are_taken(site, odd_imap, fault):
    odd_imap.faults[2] = fault
    assert files(site.run(NOW) + site.run(NOW)) == ["a", "c"]
    (alarm,) = alarms(site, "imap_failed")
    assert "UID 2." in alarm
    assert ("trading@npow.example" in alarm) == fault.endswith("body")
    odd_imap.faults.clear()
    (ack,) = site.run(NOW)
    assert (ack["file"], ack["received_at"][11:16], alarms(site, "imap_failed")) == (
        "b",
        "10:02",
        [],
    )


def test_mail_on_which_the_server_hangs_up_is_asked_for_last(site, odd_imap, monkeypatch):
    monkeypatch.setattr(imap, "MOST_RECONNECTIONS", 0)
    odd_imap.faults = {1: "hang up on body", 2: "hang up on body"}
    site.root.joinpath("state/scratch").mkdir(parents=True)
    with serving(site, Collector, NOW) as until:
        until(lambda _: any(path.stat().st_size for path in site.root.glob("state/scratch/mail-*")))
    assert odd_imap.mails[3][0] in [path.read_bytes() for path in site.root.glob("state/scratch/*")]


def test_a_server_that_uses_uids_again_and_a_damaged_bookmark_lose_nothing(site, odd_imap):
    site.run(NOW)
    site.run(NOW)
    odd_imap.mails = {1: odd_imap.mails[1], 2: note("d", 4)}
    assert files(site.run(NOW)) == ["d"]
    (site.root / "state/mail/bookmark.json").write_text('{"place": ')
    odd_imap.deliver(note("e", 5))
    assert files(site.run(NOW)) == ["e"]


def test_refused_logins_are_spaced_out_and_the_alarm_stands(site, odd_imap):
    (site.root / "config/password").write_text("hunter2")
    site.configure("tieline.toml", "password", replacing=str(odd_imap.loopback.password_file))
    seen = []
    with serving(site, Collector, NOW) as until:
        until(lambda found: found)
        until(lambda found: seen.append(tuple(found)) or len(odd_imap.logins) >= 4)
    gaps = [later - earlier for earlier, later in pairwise(odd_imap.logins)]
    assert all(gap >= least for gap, least in zip(gaps, (0.1, 0.2, 0.4), strict=False))
    ((alarm,),) = set(seen)
    assert (alarm.code, "hunter2" in alarm.message) == ("imap_failed", False)


def test_the_wait_doubles_up_to_an_hour_and_a_login_or_new_settings_end_it(tmp_path):
    settings, backoff = ImapSettings(host="h", user="u", password_env="P"), Backoff(tmp_path)

    def after(error):
        backoff.note(error, settings)
        return backoff.pause(30, settings)

    assert after(MailError("down")) == 30
    waits = [after(LoginRefusedError("no")) for _ in range(8)]
    assert waits == [60, 120, 240, 480, 960, 1920, 3600, 3600]
    assert after(LoginRefusedError("busy", is_temporary=True)) == 300
    assert (after(None), after(LoginRefusedError("no"))) == (30, 60)
    assert backoff.pause(30, settings.model_copy(update={"user": "v"})) == 30
