"""Channels, by which files reach the site, and services, which only follow it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import BinaryIO, NamedTuple, Protocol

from daemon.config.config import Config
from daemon.config.site import Site
from daemon.core.clock import Clock
from daemon.ledger.alarms import Alarm
from daemon.ledger.receipts import Origin


@dataclass(frozen=True, kw_only=True)
class Arrival:
    """One file or mail that is waiting in a channel."""

    # Never the same for two deliveries, and always the same for one: it is taken in only once.
    identity: str
    origin: Origin
    size: int
    # Not called if the origin has a `refusal`.
    open: Callable[[], BinaryIO]
    # Removes it from the channel. Called once its acknowledgements are out, perhaps repeatedly.
    release: Callable[[], None]
    # Whether it is still as it was when surveyed.
    unchanged: Callable[[], bool] = lambda: True
    # Whether its writer has come back to it since this copy was made, rather than replaced it.
    continues: Callable[[Path], bool] = lambda _: False
    # Whether it was written so lately that its writer may yet come back to it.
    fresh: bool = False


@dataclass
class Survey:
    """What a channel has waiting, and what is wrong with it."""

    # In order of arrival.
    ready: list[Arrival] = field(default_factory=list)
    # The earliest time of receipt that anything not yet ready could have.
    pending_since: datetime | None = None
    # Seconds until it is worth surveying again, if sooner than the next rescan.
    look_again_in: float | None = None
    alarms: list[Alarm] = field(default_factory=list)

    def wait_for(self, since: datetime, seconds: float) -> None:
        """Note something that is not ready yet."""
        self.pending_since = min(since, self.pending_since or since)
        self.look_again_in = min(seconds, self.look_again_in or seconds)


class Channel(Protocol):
    """A way by which files reach the site."""

    def survey(self, config: Config) -> Survey:
        """What is waiting. It is called many times a second, and must not block."""

    def close(self) -> None:
        """The daemon is stopping."""


class Host(NamedTuple):
    """What the daemon gives a channel."""

    site: Site
    clock: Clock
    # Starts a pass. Safe to call from any thread.
    wake: Callable[[], None]
    # Whether the daemon will exit as soon as nothing is pending.
    once: bool


@dataclass
class Upkeep:
    """What a service has to say after its turn."""

    alarms: list[Alarm] = field(default_factory=list)
    # Seconds until it wants another turn, if sooner than the next rescan.
    look_again_in: float | None = None


class Service(Protocol):
    """Work that follows the site and brings it no file, such as sending mail or writing metrics."""

    def survey(self, config: Config) -> Upkeep:
        """Take a turn. It is called after every step, and must not block."""

    def close(self) -> None:
        """The daemon is stopping."""
