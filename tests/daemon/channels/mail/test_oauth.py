"""OAuth 2.0, against a token server on loopback that checks what each provider's would."""

import base64
import json
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from urllib.parse import parse_qsl

import pytest
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from pydantic import ValidationError

from daemon.channels.mail.connection import LoginRefusedError, MailError
from daemon.channels.mail.imap import open_folder
from daemon.channels.mail.settings import ImapSettings, OAuthSettings, SmtpSettings, secret_files
from daemon.channels.mail.smtp import open_relay
from daemon.config.site import Site
from daemon.engine.catalogue import config_of
from tests.daemon.channels.mail.servers import HOST, USER
from tests.daemon.channels.mail.sites import IANS, arrived, connect, verdicts

SECRET = "s3cret~of~the~application"
EVERY_WAY = pytest.mark.parametrize("way", ["microsoft", "service_account", "authorized_user"])


class TokenHandler(BaseHTTPRequestHandler):
    def do_GET(self):
        base = f"{self.server.url}/tenant/oauth2/v2.0"
        self.answer(200, authorization_endpoint=f"{base}/auth", token_endpoint=f"{base}/token")

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        if self.server.refuses or not self.is_right(form):
            said = f"{form.get('client_secret')} has expired. Trace ID: 1"
            return self.answer(401, error="invalid_client", error_description=said)
        # Microsoft's are too long for an SMTP command.
        padding = "x" * 1500 * (form["grant_type"] == "client_credentials")
        self.server.issued.append(token := f"t0ken-{len(self.server.issued)}{padding}")
        self.server.good.add(token)
        return self.answer(
            200, access_token=token, expires_in=self.server.life, token_type="Bearer"
        )

    def is_right(self, form):
        if form["grant_type"] == "urn:ietf:params:oauth:grant-type:jwt-bearer":
            claims = json.loads(base64.urlsafe_b64decode(form["assertion"].split(".")[1] + "=="))
            return (claims["sub"], claims["scope"]) == (USER, "https://mail.google.com/")
        needed = {
            "client_credentials": {"scope": "https://outlook.office365.com/.default"},
            "refresh_token": {"refresh_token": f"{SECRET}-refresh"},
        }[form["grant_type"]]
        return form.items() >= {"client_id": "app", "client_secret": SECRET, **needed}.items()

    def answer(self, status, **fields):
        self.send_response(status)
        self.send_header("Content-Length", str(len(body := json.dumps(fields).encode())))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def tokens(loopback, odd_imap, smtp, monkeypatch):
    monkeypatch.setenv("no_proxy", HOST)
    with HTTPServer((HOST, 0), TokenHandler) as server:
        server.socket = loopback.context.wrap_socket(server.socket, server_side=True)
        server.url = f"https://{HOST}:{server.server_port}"
        server.issued, server.life, server.refuses = [], 3600, False
        server.good = odd_imap.tokens = smtp.tokens
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def private_key():
    forms = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8
    key = rsa.generate_private_key(65537, 2048)
    return key.private_bytes(*forms, serialization.NoEncryption()).decode()


@pytest.fixture
def oauth(way, tokens, loopback, market, private_key):
    """The settings for one way to get a token, whose secret is in config/oauth.secret."""
    settings = {"secret_file": "oauth.secret", "ca_file": str(loopback.ca_file)}
    key = {"type": way, "token_uri": f"{tokens.url}/token", "client_id": "app"}
    if way == "microsoft":
        settings |= {"tenant": "tenant", "client_id": "app", "authority": tokens.url}
    elif way == "service_account":
        key |= {"client_email": "tieline@project.example", "private_key": private_key}
    else:
        key |= {"client_secret": SECRET, "refresh_token": f"{SECRET}-refresh"}
    secret = SECRET if way == "microsoft" else json.dumps(key)
    (market.root / "config/oauth.secret").write_text(secret)
    return settings | {"provider": "microsoft" if way == "microsoft" else "google"}


@pytest.fixture(params=["imap", "smtp"])
def log_in(request, oauth, odd_imap, smtp, market):
    server, model, connect = {
        "imap": (odd_imap, ImapSettings, open_folder),
        "smtp": (smtp, SmtpSettings, open_relay),
    }[request.param]

    def run(**changes):
        settings = model(**server.settings(password_file=None, oauth=oauth | changes))
        with connect(settings, market.root / "config"):
            pass

    return run


@EVERY_WAY
def test_a_token_is_kept_until_it_is_refused_or_about_to_expire(log_in, tokens):
    log_in()
    log_in()
    assert len(tokens.issued) == 1
    tokens.good.clear()
    with pytest.raises(LoginRefusedError):
        log_in()
    tokens.life = 60
    log_in()
    log_in()
    assert len(tokens.issued) == 3


@EVERY_WAY
@pytest.mark.parametrize("log_in", ["imap"], indirect=True)
def test_a_failure_is_worded_without_the_secret(log_in, tokens, way, monkeypatch):
    tokens.refuses = True
    with pytest.raises(LoginRefusedError, match=r"invalid_client.* has expired\.'") as refused:
        log_in()
    assert SECRET not in str(refused.value)
    with pytest.raises(MailError, match="No token can be had"):
        log_in(ca_file=None)
    for library in ("msal", "google.auth.exceptions"):
        monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(MailError, match="with its extra"):
        log_in()


@pytest.mark.parametrize(("way", "log_in"), [("service_account", "imap")], indirect=["log_in"])
def test_a_damaged_key_is_not_quoted(log_in, market):
    path = market.root / "config/oauth.secret"
    path.write_text(path.read_text().replace("BEGIN", SECRET))
    with pytest.raises(MailError, match="neither a service account's") as raised:
        log_in()
    assert SECRET not in str(raised.value)


@pytest.mark.parametrize("way", ["microsoft"])
def test_a_site_runs_on_tokens_and_stores_no_secret(market, oauth, odd_imap, smtp):
    for protocol, server in (("imap", odd_imap), ("smtp", smtp)):
        settings = server.settings()
        del settings["password_file"]
        connect(market, protocol, settings)
        connect(market, f"{protocol}.oauth", oauth)
    odd_imap.deliver(arrived(IANS))
    assert verdicts(market.run("2005-10-26T11:00")) == [("NPOW", "accepted")]
    assert "NPOW: receipt 1 accepted" in [mail["Subject"] for _, mail in smtp.received]
    assert secret_files(config_of(Site(market.root))) == [Path("oauth.secret")]
    stored = [path for path in market.root.glob("[!c]*/**/*") if path.is_file()]
    everything = b"".join([json.dumps(market.events).encode(), *map(Path.read_bytes, stored)])
    assert (SECRET.encode() in everything, b"t0ken" in everything) == (False, False)


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"provider": "google"}, "secret_env"),
        ({"provider": "google", "secret_file": "key.toml"}, "archived"),
        ({"provider": "google", "secret_env": SECRET}, "secret_env"),
        ({"provider": "microsoft", "secret_env": "S"}, "tenant"),
        (
            {"provider": "microsoft", "secret_env": "S", "authority": "http://a.example"},
            "authority",
        ),
    ],
)
def test_unsafe_or_incomplete_settings_are_refused(settings, named):
    with pytest.raises(ValidationError, match=named):
        OAuthSettings(**settings)
