"""The `[mail]` table of tieline.toml."""

from datetime import date
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, StringConstraints, field_validator, model_validator

from daemon.channels.mail.authentication import UNNAMED
from daemon.config.config import Config, toml_part
from daemon.config.tables import Table

Address = Annotated[
    str, StringConstraints(to_lower=True, pattern=r"^[A-Za-z0-9._%+'=-]+@[A-Za-z0-9.-]+$")
]
Text = Annotated[str, StringConstraints(pattern=r"^[^\x00-\x1f]+$")]
Domain = Annotated[str, StringConstraints(to_lower=True, pattern=r"^[\w-]+(\.[\w-]+)+$")]
ServerId = Annotated[str, StringConstraints(pattern=r"^[^\s=;]+$")]


def _between(least: float, most: float, unit: str) -> AfterValidator:
    def check(value: float) -> float:
        if not least <= value <= most:
            raise ValueError(f"this must be from {least:,} to {most:,} {unit}")
        return value

    return AfterValidator(check)


class OAuthSettings(Table):
    """`[mail.imap.oauth]` or `[mail.smtp.oauth]`: how to get a token, in place of a password."""

    provider: Literal["microsoft", "google"]
    # Microsoft's client secret, or Google's JSON key.
    secret_env: Annotated[str, StringConstraints(pattern=r"^[A-Za-z_]\w*$")] | None = None
    secret_file: Path | None = None
    # For the token server.
    ca_file: Path | None = None
    # For Microsoft alone.
    tenant: Annotated[str, StringConstraints(pattern=r"^[\w.-]+$")] | None = None
    client_id: Text | None = None
    authority: Annotated[str, StringConstraints(pattern=r"^https://[^\s/@]+/?$")] | None = None

    @field_validator("secret_file")
    @classmethod
    def _not_archived(cls, file: Path) -> Path:
        if file and (file.suffix == ".toml" or file.name == "meters.csv"):
            raise ValueError("a file of this name would be archived. Give it another")
        return file

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.secret_env is None) == (self.secret_file is None):
            raise ValueError("give one of `secret_env` and `secret_file`")
        if self.provider == "microsoft" and not (self.tenant and self.client_id):
            raise ValueError("Microsoft needs `tenant` and `client_id`")
        if self.provider == "google" and (self.tenant or self.client_id or self.authority):
            raise ValueError("`tenant`, `client_id` and `authority` are for Microsoft alone")
        return self


class Server(Table):
    """How to reach a server. Paths are taken from the configuration folder."""

    host: Text
    port: Annotated[int, Field(ge=1, le=65535)] | None = None
    security: Literal["tls", "starttls"] = "tls"
    ca_file: Path | None = None
    user: Text | None = None
    password_env: Text | None = None
    password_file: Path | None = None
    oauth: OAuthSettings | None = None
    timeout_seconds: Annotated[float, Field(gt=0, le=600)] = 30

    @model_validator(mode="after")
    def _one_password_for_a_user(self) -> Self:
        sources = (self.password_env, self.password_file, self.oauth)
        if sum(source is not None for source in sources) != (self.user is not None):
            raise ValueError(
                "give `user` together with one of `password_env`, `password_file` and `oauth`"
            )
        return self

    @property
    def secret_file(self) -> Path | None:
        return self.oauth.secret_file if self.oauth else self.password_file


class ImapSettings(Server):
    """`[mail.imap]`: the mailbox to read, and whose word to take for its senders."""

    user: Text
    folder: Text = "INBOX"
    since: date | None = None
    poll_seconds: Annotated[float, Field(gt=0, le=3600)] = 30
    wait_seconds: Annotated[float, Field(gt=0, le=600)] = 20
    authserv_id: ServerId | None = None
    authserv_headers: Annotated[int, _between(1, 10, "headers")] = 1
    internal_domains: tuple[Domain, ...] = ()

    @model_validator(mode="after")
    def _headers_of_a_named_server(self) -> Self:
        if self.authserv_headers > 1 and self.authserv_id in (None, UNNAMED):
            raise ValueError("`authserv_headers` needs the server's name in `authserv_id`")
        return self


class SmtpSettings(Server):
    """`[mail.smtp]`: the server to send through."""

    security: Literal["tls", "starttls"] = "starttls"
    from_address: Address
    retry_seconds: Annotated[float, Field(gt=0, le=3600)] = 30
    # RFC 5321 4.5.3.2.6.
    confirm_seconds: Annotated[float, _between(0.1, 3600, "seconds")] = 600
    # Once encoded, this is within the 10 MB that most servers take.
    attachment_bytes: Annotated[int, Field(ge=0)] = 7_000_000


class MailSettings(Table):
    """`[mail]`: either server, both or neither."""

    imap: ImapSettings | None = None
    smtp: SmtpSettings | None = None


class _MailFile(Table):
    mail: MailSettings = Field(default_factory=MailSettings)


MAIL = toml_part("tieline.toml", _MailFile, lambda file, _: file.mail)


def secret_files(config: Config) -> list[Path]:
    """List the files that hold passwords and keys, each absolute or else relative to config/."""
    servers = filter(None, (config[MAIL].imap, config[MAIL].smtp))
    return sorted({server.secret_file for server in servers if server.secret_file})
