from datetime import UTC, datetime

import pytest
import trustme
from pydantic import ValidationError

from daemon.channels.mail.connection import MailError
from daemon.channels.mail.imap import open_folder
from daemon.channels.mail.settings import ImapSettings, SmtpSettings
from daemon.channels.mail.smtp import RefusedError, open_relay
from tests.daemon.channels.mail.servers import PASSWORD
from tests.formats.envelopes.building import TRADER, eml

MAIL = eml({"a.csv": b"1,2\r\n"}, Date="Mon, 24 Oct 2005 09:00:00 +0100")
ARRIVAL = datetime.fromisoformat("2005-10-26T12:00:01+01:00")


@pytest.mark.parametrize("imap", ["tls", "starttls"], indirect=True)
def test_mail_is_read_with_the_servers_time_and_left_unseen(imap, tmp_path):
    settings = ImapSettings(**imap.settings())
    with open_folder(settings, tmp_path) as folder:
        assert folder.after(0) == []
    imap.deliver((MAIL, ARRIVAL))
    with open_folder(settings, tmp_path) as folder:
        (mail,) = folder.after(0)
        assert mail.arrived_at == datetime(2005, 10, 26, 11, 0, 1, tzinfo=UTC)
        assert (mail.size, folder.content(mail)) == (len(MAIL), MAIL)
        assert folder.headers(mail) == MAIL[: MAIL.index(b"\r\n\r\n") + 4]
        assert folder.after(mail.uid) == []
    with imap.client() as client:
        client.select_folder(imap.FOLDER)
        assert client.search("UNSEEN") == [mail.uid]


@pytest.mark.parametrize("smtp", ["tls", "starttls"], indirect=True)
def test_a_refused_address_does_not_stop_the_next(smtp, tmp_path, monkeypatch):
    monkeypatch.setenv("RELAY_PASSWORD", PASSWORD)
    settings = SmtpSettings(**smtp.settings(password_file=None, password_env="RELAY_PASSWORD"))
    smtp.refusals["gone@npow.example"] = "550 No such user"
    with open_relay(settings, tmp_path) as send:
        with pytest.raises(RefusedError, match="No such user"):
            send("gone@npow.example", MAIL)
        send(TRADER, MAIL)
    assert [address for address, _ in smtp.received] == [TRADER]


@pytest.fixture(params=["imap", "smtp"])
def failure(request, tmp_path):
    """The error from connecting to each kind of server with these settings."""
    server = request.getfixturevalue(request.param)
    model, connect = {"imap": (ImapSettings, open_folder), "smtp": (SmtpSettings, open_relay)}[
        request.param
    ]

    def run(**changes):
        with (
            pytest.raises(MailError) as raised,
            connect(model(**server.settings(**changes)), tmp_path),
        ):
            pass
        return str(raised.value)

    return run


def test_the_certificate_and_its_name_are_checked(failure, tmp_path):
    trustme.CA().cert_pem.write_to_path(tmp_path / "other.pem")
    assert "CERTIFICATE_VERIFY_FAILED" in failure(ca_file="other.pem")
    assert "Hostname mismatch" in failure(host="localhost")
    assert "missing.pem cannot be read" in failure(ca_file="missing.pem")


def test_a_wrong_or_missing_password_is_reported_but_never_shown(failure, tmp_path):
    (tmp_path / "wrong").write_text("hunter2")
    message = failure(password_file="wrong")
    assert "authentication" in message.lower()
    assert "hunter2" not in message
    assert "missing cannot be read" in failure(password_file="missing")
    assert "NOT_SET holds no password" in failure(password_file=None, password_env="NOT_SET")


def test_a_silent_server_times_out(failure, silent_port):
    assert "timed out" in failure(port=silent_port, timeout_seconds=0.05)


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({}, "password_env"),
        ({"password_env": "A", "password_file": "b"}, "password_env"),
        ({"password_env": "A", "security": "none"}, "security"),
    ],
)
def test_unsafe_settings_are_refused(settings, named):
    with pytest.raises(ValidationError, match=named):
        ImapSettings(host="imap.example", user="desk", **settings)
