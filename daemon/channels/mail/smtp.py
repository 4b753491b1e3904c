"""Hand mail to an SMTP server."""

import smtplib
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path

from daemon.channels.mail.connection import MailError, failure, password, tls_context
from daemon.channels.mail.settings import SmtpSettings

_PORTS = {"tls": 465, "starttls": 587}


class RefusedError(MailError):
    """The server will not take one mail, though it may take others."""

    def __init__(self, address: str, code: int, reply: bytes | str) -> None:
        text = reply if isinstance(reply, str) else reply.decode(errors="replace")
        super().__init__(f"The SMTP server refused mail to {address}: {code} {text[:300]!r}")


@contextmanager
def open_relay(
    settings: SmtpSettings, config_folder: Path
) -> Iterator[Callable[[str, bytes], None]]:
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
            if settings.user is not None:
                client.login(settings.user, password(settings, config_folder))
            yield partial(_send, client, settings.from_address)
            with suppress(OSError):
                client.quit()
    except (OSError, UnicodeError) as error:
        raise failure("SMTP", settings, error) from error


def _send(client: smtplib.SMTP, sender: str, address: str, mail: bytes) -> None:
    try:
        client.sendmail(sender, [address], mail)
    except smtplib.SMTPRecipientsRefused as error:
        raise RefusedError(address, *error.recipients[address]) from error
    except smtplib.SMTPResponseException as error:
        raise RefusedError(address, error.smtp_code, error.smtp_error) from error
