"""Read a folder on an IMAP server. Nothing there is changed, not even a flag."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

from imapclient import IMAPClient
from imapclient.exceptions import IMAPClientAbortError, IMAPClientError, LoginError

from daemon.channels.mail.connection import MailError, failure, password, refused_login, tls_context
from daemon.channels.mail.oauth import access_token, forget_token
from daemon.channels.mail.settings import ImapSettings
from market.calendar.periods import local

MAILS_IN_A_FETCH = 500
# Some servers hang up on a mail that they cannot read. One look connects again this many times.
MOST_RECONNECTIONS = 10
# The time of arrival of a mail that has none, and has no later mail to go by.
NOT_YET = datetime.max.replace(tzinfo=UTC)

_PORTS = {"tls": 993, "starttls": 143}
_Fields = dict[bytes, Any]


@dataclass(frozen=True)
class Listed:
    """One mail as the server lists it."""

    uid: int
    arrived_at: datetime
    # 0 if the server does not say.
    size: int
    # If not, `arrived_at` is the latest that it can have come.
    is_dated: bool = True
    # If not, the server gave its UID and would say no more.
    is_described: bool = True


class UnavailableError(MailError):
    """The server will not hand over one mail, though it may hand over others."""


class Folder:
    """A folder on the server, open for reading only."""

    def __init__(
        self, client: IMAPClient, name: str, reconnect: Callable[[], IMAPClient] | None = None
    ) -> None:
        self._client = client
        self._name = name
        self._reconnect = reconnect
        self._reconnections = 0
        state = client.select_folder(name, readonly=True)
        self.uid_validity: int = state[b"UIDVALIDITY"]
        self.next_uid: int | None = state.get(b"UIDNEXT")
        self._is_empty = not state[b"EXISTS"]

    def after(self, uid: int, since: date | None = None) -> list[Listed]:
        """List all mail with a higher UID that arrived on or after the day, in order of UID."""
        if self._is_empty:
            return []
        criteria: list[object] = ["UID", f"{uid + 1}:*"]
        if since:
            # The server goes by its own time zone.
            criteria += ["SINCE", since - timedelta(days=1)]
        # RFC 3501 6.4.8: `n:*` includes the last mail even when its UID is below n.
        uids = sorted(each for each in self._client.search(criteria) if each > uid)
        found: dict[int, _Fields] = {}
        describe = partial(self._fetch, items=["INTERNALDATE", "RFC822.SIZE"])
        for start in range(0, len(uids), MAILS_IN_A_FETCH):
            found |= describe(uids[start : start + MAILS_IN_A_FETCH])
        # One bad mail may have spoilt the answer for others.
        for each in uids:
            if len(uids) > 1 and not found.get(each, {}).get(b"INTERNALDATE"):
                found |= describe([each])
        return [
            mail
            for mail in _listed(uids, found)
            if not (since and mail.is_dated and local(mail.arrived_at).date() < since)
        ]

    def headers(self, mail: Listed) -> bytes:
        return self._section(mail, "HEADER")

    def content(self, mail: Listed) -> bytes:
        return self._section(mail, "")

    def close(self) -> None:
        with suppress(IMAPClientError, OSError):
            self._client.logout()

    def _section(self, mail: Listed, section: str) -> bytes:
        answer = self._fetch([mail.uid], [f"BODY.PEEK[{section}]"]) if mail.is_described else {}
        content = answer.get(mail.uid, {}).get(f"BODY[{section}]".encode())
        if not content or not isinstance(content, bytes):
            raise UnavailableError(
                f"The IMAP server will not hand over the mail of UID {mail.uid}."
            )
        return content

    def _fetch(self, uids: list[int], items: list[str]) -> dict[int, _Fields]:
        """What the server will give, which is nothing if it refuses or hangs up."""
        try:
            return dict(self._client.fetch(uids, items))
        except (IMAPClientAbortError, OSError):
            if self._reconnect is None or self._reconnections == MOST_RECONNECTIONS:
                raise
        except (IMAPClientError, ValueError):
            return {}
        self._reconnections += 1
        _hang_up(self._client)
        self._client = self._reconnect()
        state = self._client.select_folder(self._name, readonly=True)
        if state[b"UIDVALIDITY"] != self.uid_validity:
            raise IMAPClientAbortError("the folder was rebuilt while it was being read")
        return {}


def _listed(uids: list[int], found: dict[int, _Fields]) -> list[Listed]:
    """UIDs rise as mail arrives (RFC 3501 2.3.1.1), so a mail with no time came before the next."""
    listed, latest = [], NOT_YET
    for uid in reversed(uids):
        fields = found.get(uid, {})
        dated, size = fields.get(b"INTERNALDATE"), fields.get(b"RFC822.SIZE")
        latest = dated.astimezone(UTC) if dated else latest
        size = size if isinstance(size, int) else 0
        listed.append(Listed(uid, latest, size, bool(dated), uid in found))
    return listed[::-1]


@contextmanager
def open_folder(settings: ImapSettings, config_folder: Path) -> Iterator[Folder]:
    """Log in and open the folder. A failure of the server, in the block too, is a `MailError`."""
    try:
        with ExitStack() as connections:
            connect = partial(_connect, settings, config_folder, connections)
            folder = Folder(connect(), settings.folder, connect)
            yield folder
            folder.close()
    except (IMAPClientError, OSError, UnicodeError) as error:
        raise failure("IMAP", settings, error) from error


def _connect(settings: ImapSettings, config_folder: Path, connections: ExitStack) -> IMAPClient:
    context, oauth = tls_context(settings, config_folder), settings.oauth
    secret = (
        access_token(settings, oauth, config_folder) if oauth else password(settings, config_folder)
    )
    client = IMAPClient(
        settings.host,
        settings.port or _PORTS[settings.security],
        ssl=settings.security == "tls",
        ssl_context=context,
        timeout=settings.timeout_seconds,
    )
    connections.callback(_hang_up, client)
    client.normalise_times = False
    if settings.security == "starttls":
        client.starttls(context)
    try:
        (client.oauth2_login if oauth else client.login)(settings.user, secret)
    except LoginError as error:
        forget_token(settings)
        # RFC 5530 3. The library reports a lost connection as a refusal too.
        is_temporary = isinstance(error.__context__, IMAPClientAbortError) or any(
            code in str(error) for code in ("[UNAVAILABLE]", "[INUSE]", "[LIMIT]")
        )
        raise refused_login(
            "IMAP", settings, str(error), secret, is_temporary=is_temporary
        ) from None
    return client


def _hang_up(client: IMAPClient) -> None:
    with suppress(OSError):
        client.shutdown()
