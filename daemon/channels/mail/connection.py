"""What the IMAP and SMTP clients share: a checked TLS context, secrets, and their errors."""

import os
import ssl
from pathlib import Path

from daemon.channels.mail.settings import Server

LONGEST_REPLY = 300


class MailError(Exception):
    """A server cannot be used just now. The message is for the operator."""


class LoginRefusedError(MailError):
    """A server will not take our password or token, or will not issue a token."""

    def __init__(self, message: str, *, is_temporary: bool = False) -> None:
        super().__init__(message)
        self.is_temporary = is_temporary


def tls_context(server: Server, config_folder: Path) -> ssl.SSLContext:
    """Make a context that checks the certificate and host name, by `ca_file` alone if given."""
    try:
        return ssl.create_default_context(cafile=server.ca_file and config_folder / server.ca_file)
    except OSError as error:
        raise MailError(f"The ca_file {server.ca_file} cannot be read: {error}") from error


def password(server: Server, config_folder: Path) -> str:
    """Read a server's password afresh, so that a new one in the file needs no restart."""
    return read_secret("password", server.password_env, server.password_file, config_folder)


def read_secret(what: str, variable: str | None, file: Path | None, config_folder: Path) -> str:
    """Read a secret from its file, or else from its environment variable."""
    if file is None:
        if found := os.environ.get(variable or ""):
            return found
        raise MailError(f"The environment variable {variable} holds no {what}.")
    try:
        found = (config_folder / file).read_text("utf-8-sig").rstrip("\r\n")
    except (OSError, UnicodeError):
        raise MailError(f"The {what}_file {file} cannot be read as UTF-8 text.") from None
    if not found:
        raise MailError(f"The {what}_file {file} is empty.")
    return found


def failure(protocol: str, server: Server, error: Exception) -> MailError:
    """Word a library's error for the operator."""
    # The text of an encoding error would quote a part of the password.
    cause = "a name or password is not ASCII" if isinstance(error, UnicodeError) else str(error)
    return MailError(f"The {protocol} server {server.host} failed: {cause[:LONGEST_REPLY]!r}")


def refused_login(
    protocol: str, server: Server, reply: str, secret: str, *, is_temporary: bool
) -> LoginRefusedError:
    """Word a refused login for the operator. A server may repeat what it was sent."""
    said = reply.replace(secret, "…")[:LONGEST_REPLY]
    return LoginRefusedError(
        f"The {protocol} server {server.host} refused the login of {server.user}: {said!r}. "
        "Each try now waits twice as long as the last.",
        is_temporary=is_temporary,
    )
