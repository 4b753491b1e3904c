"""The site's clock, in whole seconds: the machine's, or a simulation's."""

import time
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

from daemon.config.site import SiteError
from market.calendar.periods import local


@dataclass(frozen=True)
class Clock:
    """The time that a site goes by."""

    # What a simulation's clock showed at the start. None for the machine's own.
    set_to: datetime | None = None
    stands_still: bool = False
    started: float = field(default_factory=time.time)

    def now(self) -> datetime:
        return self.at(time.time())

    def at(self, machine_time: float) -> datetime:
        """The site's time when the machine's was `machine_time`, in seconds since 1970."""
        if self.set_to is None:
            return datetime.fromtimestamp(int(machine_time), UTC)
        elapsed = 0 if self.stands_still else max(0, int(machine_time - self.started))
        return self.set_to + timedelta(seconds=elapsed)

    def machine_time(self, moment: datetime) -> datetime:
        """When, by the machine's clock, the site's will show `moment`."""
        if self.set_to is None:
            return moment
        return datetime.fromtimestamp(self.started, UTC) + (moment - self.set_to)

    @property
    def grace(self) -> timedelta:
        """A file received on the very second of a deadline is in time, so that second must end."""
        return timedelta(seconds=0 if self.stands_still else 1)


def site_clock(mode: str, asked: datetime | None, stored: datetime | None, *, once: bool) -> Clock:
    """Make a site's clock. A simulation goes on from `--now`, or else from where it stopped."""
    if mode != "simulation":
        if asked:
            raise SiteError('--now needs `mode = "simulation"` in config/tieline.toml.')
        return Clock()
    if asked and stored and asked < stored:
        raise SiteError(
            f"The site's clock already shows {local(stored).isoformat()}, and never goes back."
        )
    set_to = asked or stored
    return Clock(set_to, stands_still=once and set_to is not None)
