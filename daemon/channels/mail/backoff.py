"""When to try a server again. Refused logins are spaced out, since many can lock an account."""

from pathlib import Path

from daemon.channels.mail.connection import LoginRefusedError
from daemon.channels.mail.settings import Server

LONGEST_PAUSE_SECONDS = 3600
# After a server says that it cannot check logins just now.
LONGEST_TEMPORARY_PAUSE_SECONDS = 300


class Backoff:
    """Counts the logins that one server has refused since it last took one."""

    def __init__(self, config_folder: Path) -> None:
        self._config_folder = config_folder
        self._refusals = 0
        self._longest = LONGEST_PAUSE_SECONDS
        self._refused_with: object = None

    def note(self, error: Exception | None, server: Server) -> None:
        """Take note of how a connection ended."""
        if error is None:
            self._refusals = 0
        elif isinstance(error, LoginRefusedError):
            self._refusals += 1
            self._refused_with = self._credentials(server)
            temporary = error.is_temporary
            self._longest = LONGEST_TEMPORARY_PAUSE_SECONDS if temporary else LONGEST_PAUSE_SECONDS

    def pause(self, usual: float, server: Server) -> float:
        """The seconds to leave between connections. New settings or a new secret start afresh."""
        if self._refusals and self._credentials(server) != self._refused_with:
            self._refusals = 0
        return max(usual, min(usual * 2.0 ** min(self._refusals, 64), self._longest))

    def _credentials(self, server: Server) -> object:
        try:
            file = server.secret_file
            return server, file and (self._config_folder / file).stat().st_ctime_ns
        except OSError:
            return server, None
