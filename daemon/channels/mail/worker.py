"""Work with a server, done in a thread so that no pass waits on the network."""

import math
import sqlite3
import threading
import time
from collections.abc import Callable

from daemon.channels.mail.connection import MailError
from daemon.core.logs import log
from daemon.ledger.alarms import Alarm

SECONDS_BETWEEN_LOOKS = 0.5
SECONDS_TO_FINISH = 2


class Worker:
    """A thread for one run at a time, whose problems stand as alarms until the next run ends."""

    def __init__(self, name: str, wake: Callable[[], None]) -> None:
        self._name = name
        self._wake = wake
        self._problems: list[str] = []
        self._last_moved = -math.inf
        self._idle = threading.Event()
        self._idle.set()
        self.stopping = False
        # What ended the last run, if it did not finish.
        self.error: Exception | None = None

    @property
    def running(self) -> bool:
        return not self._idle.is_set()

    @property
    def still_for(self) -> float:
        """Seconds since it last started, made progress or ended."""
        return time.monotonic() - self._last_moved

    def moved(self) -> None:
        self._last_moved = time.monotonic()

    def is_stalled(self, seconds: float) -> bool:
        return self.running and self.still_for > seconds

    def alarms(self, stalled_after: float) -> list[Alarm]:
        alarms = [Alarm(f"{self._name}_failed", problem) for problem in self._problems]
        if self.is_stalled(stalled_after) and not alarms:
            return [
                Alarm(f"{self._name}_slow", "The mail server is slow. Work goes on without it.")
            ]
        return alarms

    def start(self, work: Callable[[], list[str]]) -> None:
        self.moved()
        self._idle.clear()
        threading.Thread(target=self._run, args=[work], name=self._name, daemon=True).start()

    def stop(self, seconds: float = SECONDS_TO_FINISH) -> None:
        """Ask it to end. A thread that a server still holds is left to end with the process."""
        self.stopping = True
        self._idle.wait(max(seconds, 0))

    def _run(self, work: Callable[[], list[str]]) -> None:
        try:
            self._problems, self.error = work(), None
        except (MailError, OSError, sqlite3.Error) as error:
            self._problems, self.error = [str(error)], error
        except Exception as error:
            if self._problems != [repr(error)]:
                log().exception("mail_crashed")
            self._problems, self.error = [repr(error)], error
        finally:
            self.moved()
            self._idle.set()
            self._wake()
