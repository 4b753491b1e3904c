"""Read a folder on an IMAP server. Nothing there is changed, not even a flag."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import Any

from imapclient import IMAPClient
from imapclient.exceptions import IMAPClientAbortError, IMAPClientError

from daemon.channels.mail.connection import MailError, failure, password, tls_context
from daemon.channels.mail.settings import ImapSettings
from market.calendar.periods import local

_PORTS = {"tls": 993, "starttls": 143}


@dataclass(frozen=True)
class Listed:
    """One mail as the server lists it."""

    uid: int
    arrived_at: datetime
    size: int


class UnavailableError(MailError):
    """The server will not hand over one mail, though the connection is sound."""


class Folder:
    """A folder on the server, open for reading only."""

    def __init__(self, client: IMAPClient, name: str) -> None:
        self._client = client
        state = client.select_folder(name, readonly=True)
        self.uid_validity: int = state[b"UIDVALIDITY"]
        self._is_empty = not state[b"EXISTS"]

    def after(self, uid: int, since: date | None = None) -> list[Listed]:
        """The mail with a higher UID that arrived on or after the day, in order of UID."""
        if self._is_empty:
            return []
        criteria: list[object] = ["UID", f"{uid + 1}:*"]
        if since:
            # The server goes by its own time zone.
            criteria += ["SINCE", since - timedelta(days=1)]
        # RFC 3501 6.4.8: `n:*` includes the last mail even when its UID is below n.
        uids = sorted(each for each in self._client.search(criteria) if each > uid)
        found: dict[int, dict[bytes, Any]] = {}
        for start in range(0, len(uids), 500):
            found |= self._client.fetch(uids[start : start + 500], ["INTERNALDATE", "RFC822.SIZE"])
        listed = [
            Listed(each, found[each][b"INTERNALDATE"].astimezone(UTC), found[each][b"RFC822.SIZE"])
            for each in uids
            if each in found
        ]
        return [mail for mail in listed if not since or local(mail.arrived_at).date() >= since]

    def headers(self, mail: Listed) -> bytes:
        return self._section(mail, "HEADER")

    def content(self, mail: Listed) -> bytes:
        return self._section(mail, "")

    def _section(self, mail: Listed, section: str) -> bytes:
        try:
            answer = self._client.fetch([mail.uid], [f"BODY.PEEK[{section}]"])
        except IMAPClientAbortError:
            raise
        except IMAPClientError:
            answer = {}
        content = answer.get(mail.uid, {}).get(f"BODY[{section}]".encode())
        if not isinstance(content, bytes):
            raise UnavailableError(
                f"The IMAP server will not hand over the mail of UID {mail.uid}."
            )
        return content


@contextmanager
def open_folder(settings: ImapSettings, config_folder: Path) -> Iterator[Folder]:
    """Log in and open the folder. A failure of the server, in the block too, is a `MailError`."""
    context = tls_context(settings, config_folder)
    secret = password(settings, config_folder)
    try:
        client = IMAPClient(
            settings.host,
            settings.port or _PORTS[settings.security],
            ssl=settings.security == "tls",
            ssl_context=context,
            timeout=settings.timeout_seconds,
        )
        try:
            client.normalise_times = False
            if settings.security == "starttls":
                client.starttls(context)
            client.login(settings.user, secret)
            yield Folder(client, settings.folder)
            client.logout()
        finally:
            with suppress(OSError):
                client.shutdown()
    except (IMAPClientError, OSError, UnicodeError) as error:
        raise failure("IMAP", settings, error) from error
