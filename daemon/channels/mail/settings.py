"""The `[mail]` table of tieline.toml."""

from datetime import date
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from daemon.config.config import toml_part
from daemon.config.tables import Table
from formats.limits import MEBIBYTE

Address = Annotated[
    str, StringConstraints(to_lower=True, pattern=r"^[A-Za-z0-9._%+'=-]+@[A-Za-z0-9.-]+$")
]
Text = Annotated[str, StringConstraints(pattern=r"^[^\x00-\x1f]+$")]

ServerId = Annotated[str, StringConstraints(pattern=r"^[^\s=;]+$")]


class Server(Table):
    """How to reach a server. Paths are taken from the configuration folder."""

    host: Text
    port: Annotated[int, Field(ge=1, le=65535)] | None = None
    security: Literal["tls", "starttls"] = "tls"
    ca_file: Path | None = None
    user: Text | None = None
    password_env: Text | None = None
    password_file: Path | None = None
    timeout_seconds: Annotated[float, Field(gt=0, le=600)] = 30

    @model_validator(mode="after")
    def _one_password_for_a_user(self) -> Self:
        sources = (self.password_env is not None) + (self.password_file is not None)
        if sources != (self.user is not None):
            raise ValueError("give `user` together with one of `password_env` and `password_file`")
        return self


class ImapSettings(Server):
    """`[mail.imap]`: the mailbox to read, and whose word to take for its senders."""

    user: Text
    folder: Text = "INBOX"
    since: date | None = None
    poll_seconds: Annotated[float, Field(gt=0, le=3600)] = 30
    wait_seconds: Annotated[float, Field(gt=0, le=600)] = 20
    authserv_id: ServerId | None = None


class SmtpSettings(Server):
    """`[mail.smtp]`: the server to send through."""

    security: Literal["tls", "starttls"] = "starttls"
    from_address: Address
    retry_seconds: Annotated[float, Field(gt=0, le=3600)] = 30
    attachment_bytes: Annotated[int, Field(ge=0)] = 10 * MEBIBYTE


class MailSettings(Table):
    """`[mail]`: either server, both or neither."""

    imap: ImapSettings | None = None
    smtp: SmtpSettings | None = None


class _MailFile(Table):
    mail: MailSettings = Field(default_factory=MailSettings)


MAIL = toml_part("tieline.toml", _MailFile, lambda file, _: file.mail)
