"""What the IMAP and SMTP clients share: a checked TLS context, the password, and one error."""

import os
import ssl
from pathlib import Path

from daemon.channels.mail.settings import Server


class MailError(Exception):
    """A server cannot be used just now. The message is for the operator."""


def tls_context(server: Server, config_folder: Path) -> ssl.SSLContext:
    """Make a context that checks the certificate and host name, by `ca_file` alone if given."""
    try:
        return ssl.create_default_context(cafile=server.ca_file and config_folder / server.ca_file)
    except OSError as error:
        raise MailError(f"The ca_file {server.ca_file} cannot be read: {error}") from error


def password(server: Server, config_folder: Path) -> str:
    """Read a server's password afresh, so that a new one in the file needs no restart."""
    if server.password_file is None:
        if found := os.environ.get(server.password_env or ""):
            return found
        raise MailError(f"The environment variable {server.password_env} holds no password.")
    try:
        return (config_folder / server.password_file).read_text("utf-8-sig").rstrip("\r\n")
    except (OSError, UnicodeError) as error:
        raise MailError(
            f"The password_file {server.password_file} cannot be read as UTF-8 text."
        ) from error


def failure(protocol: str, server: Server, error: Exception) -> MailError:
    """Word a library's error for the operator."""
    # The text of an encoding error would quote a part of the password.
    cause = "a name or password is not ASCII" if isinstance(error, UnicodeError) else str(error)
    return MailError(f"The {protocol} server {server.host} failed: {cause[:300]!r}")
