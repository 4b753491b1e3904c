"""Raising and clearing alarms. The log hears first, so a failing ledger cannot silence one."""

from collections import defaultdict
from collections.abc import Iterable
from collections.abc import Set as AbstractSet
from datetime import datetime

from daemon.core.clock import Clock
from daemon.core.logs import log
from daemon.ledger import alarms as stored
from daemon.ledger.alarms import Alarm
from daemon.ledger.ledger import Ledger


class Alarms:
    """The alarms that stand, by owner. Each change is logged, and then stored."""

    def __init__(self, ledger: Ledger, clock: Clock) -> None:
        self._ledger = ledger
        self._clock = clock
        self._unsaved: set[str] = set()
        self._standing: dict[str, dict[Alarm, datetime]] = defaultdict(dict)
        for owner, alarm, since in stored.standing(ledger.db):
            self._standing[owner][alarm] = since

    def set(self, owner: str, alarms: Iterable[Alarm]) -> None:
        """These are now all of the owner's alarms."""
        before = self._standing.pop(owner, {})
        after = {alarm: before.get(alarm) or self._clock.now() for alarm in alarms}
        for alarm in before:
            if alarm not in after:
                log().info("alarm_cleared", **log_fields(alarm))
        for alarm in after:
            if alarm not in before:
                log().error("alarm_raised", **log_fields(alarm))
        if after:
            self._standing[owner] = after
        if after != before:
            self._unsaved.add(owner)

    def codes(self) -> AbstractSet[str]:
        return {alarm.code for alarms in self._standing.values() for alarm in alarms}

    def write(self, owner: str) -> None:
        """Store one owner's alarms, within the caller's transaction."""
        if owner in self._unsaved:
            stored.replace(self._ledger.db, owner, self._standing.get(owner, {}).items())

    def save(self) -> None:
        if self._unsaved:
            with self._ledger.transaction():
                for owner in self._unsaved:
                    self.write(owner)
            self._unsaved.clear()


def log_fields(alarm: Alarm) -> dict[str, object]:
    """An alarm as the fields of a log event."""
    return {
        "code": alarm.code,
        "message": alarm.message,
        "party": alarm.party,
        "trading_day": alarm.day,
    }
