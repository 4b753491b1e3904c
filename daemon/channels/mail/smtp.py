"""Hand mail to an SMTP server, and tell what each kind of refusal means (RFC 5321 4.2)."""

import re
import smtplib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path

from daemon.channels.mail.connection import (
    LONGEST_REPLY,
    MailError,
    failure,
    password,
    refused_login,
    tls_context,
)
from daemon.channels.mail.oauth import access_token, forget_token
from daemon.channels.mail.settings import SmtpSettings

_PORTS = {"tls": 465, "starttls": 587}
_CLOSING, _TOO_LARGE = 421, 552
# RFC 4954 6: these are about our login, and no fault of the mail.
_LOGIN_NEEDED = (530, 534, 535, 538)
# RFC 3463: too large for the system, or for the mailbox.
_SIZE_STATUS = re.compile(r"\b5\.(3\.4|2\.3)\b")
# RFC 4954 4: a first response that would not fit a command line waits to be asked for.
_LONGEST_FIRST_RESPONSE = 360


class RefusedError(MailError):
    """The server will not take one mail, though it may take others."""

    def __init__(
        self, address: str, code: int, reply: bytes | str, *, of_address: bool = False
    ) -> None:
        text = _text(reply)
        self.reply = f"{code} {text[:LONGEST_REPLY]!r}"
        self.is_permanent = 500 <= code < 600
        self.is_too_large = self.is_permanent and _is_too_large(code, text)
        # Whether it came before the server had seen the mail, and so holds for any to the address.
        self.of_address = of_address
        super().__init__(f"The SMTP server refused mail to {address}: {self.reply}")


class Relay:
    """A connection that is ready for mail. Call it with an address and a mail to send one."""

    def __init__(self, client: smtplib.SMTP, settings: SmtpSettings) -> None:
        self._client = client
        self._settings = settings
        # RFC 1870: the most that a mail may have, if the server says.
        stated = client.esmtp_features.get("size", "")
        self.size_limit = (int(stated) or None) if re.fullmatch(r"[0-9]{1,15}", stated) else None

    @property
    def is_open(self) -> bool:
        return self._client.sock is not None

    def __call__(self, address: str, mail: bytes) -> None:
        client = self._client
        size = [f"SIZE={len(mail)}"] if client.has_extn("size") else []
        code, reply = client.mail(self._settings.from_address, size)
        if code != 250:
            if not _is_too_large(code, _text(reply)):
                raise smtplib.SMTPSenderRefused(code, reply, self._settings.from_address)
            raise self._refused(address, code, reply, of_address=False)
        of_address = True
        try:
            code, reply = client.rcpt(address)
            if code in (250, 251):
                of_address = False
                code, reply = self._data(mail)
        except smtplib.SMTPResponseException as error:
            code, reply = error.smtp_code, _text(error.smtp_error).encode()
        except OSError as error:
            code, reply = _CLOSING, f"the connection was lost: {error}".encode()
        if code in _LOGIN_NEEDED:
            raise smtplib.SMTPResponseException(code, reply)
        if code != 250:
            raise self._refused(address, code, reply, of_address=of_address)

    def _data(self, mail: bytes) -> tuple[int, bytes]:
        """To give up on a slow reply would be to send the mail twice (RFC 5321 4.5.3.2.6)."""
        self._wait_for_replies(self._settings.confirm_seconds)
        try:
            return self._client.data(mail)
        finally:
            self._wait_for_replies(self._settings.timeout_seconds)

    def _wait_for_replies(self, seconds: float) -> None:
        if self._client.sock:
            self._client.sock.settimeout(seconds)

    def _refused(self, address: str, code: int, reply: bytes, *, of_address: bool) -> RefusedError:
        """Leaves the connection ready for the next mail, or else closed."""
        try:
            if code == _CLOSING or self._client.rset()[0] != 250:
                self._client.close()
        except OSError:
            self._client.close()
        return RefusedError(address, code, reply, of_address=of_address)


@contextmanager
def open_relay(settings: SmtpSettings, config_folder: Path) -> Iterator[Relay]:
    """Log in, and give `send(address, mail)`. Any failure of the server is a `MailError`."""
    context = tls_context(settings, config_folder)
    connect = (
        partial(smtplib.SMTP_SSL, context=context) if settings.security == "tls" else smtplib.SMTP
    )
    try:
        client = connect(
            settings.host,
            settings.port or _PORTS[settings.security],
            # Left to itself the library asks DNS for this, with no timeout.
            local_hostname=settings.from_address.partition("@")[2],
            timeout=settings.timeout_seconds,
        )
        with closing(client):
            if settings.security == "starttls":
                client.starttls(context=context)
            client.ehlo_or_helo_if_needed()
            if settings.user is not None:
                _log_in(client, settings.user, settings, config_folder)
            yield Relay(client, settings)
            with suppress(OSError):
                client.quit()
    except (OSError, UnicodeError) as error:
        raise failure("SMTP", settings, error) from error


def _log_in(client: smtplib.SMTP, user: str, settings: SmtpSettings, config_folder: Path) -> None:
    oauth, offered = settings.oauth, client.esmtp_features.get("auth", "").upper().split()
    secret = (
        access_token(settings, oauth, config_folder) if oauth else password(settings, config_folder)
    )
    try:
        if oauth:
            response = f"user={user}\1auth=Bearer {secret}\1\1"
            # A server that refuses the token first sends the cause, and expects an empty line.
            responses = iter([response])
            is_short = len(response) <= _LONGEST_FIRST_RESPONSE
            client.auth("XOAUTH2", lambda _=None: next(responses, ""), initial_response_ok=is_short)
        else:
            # The library would try a wrong password with each mechanism, and each try counts.
            if usual := next((each for each in ("PLAIN", "LOGIN") if each in offered), None):
                client.esmtp_features["auth"] = usual
            client.login(user, secret)
    except smtplib.SMTPAuthenticationError as error:
        forget_token(settings)
        reply, is_temporary = f"{error.smtp_code} {_text(error.smtp_error)}", error.smtp_code < 500
        raise refused_login("SMTP", settings, reply, secret, is_temporary=is_temporary) from None


def _is_too_large(code: int, reply: str) -> bool:
    return code == _TOO_LARGE or bool(_SIZE_STATUS.search(reply))


def _text(reply: bytes | str) -> str:
    return reply if isinstance(reply, str) else reply.decode(errors="replace")
