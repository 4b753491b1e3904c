"""Notice that a live site's clock has jumped, and hold its bills until the time is confirmed."""

import time
from dataclasses import replace
from datetime import datetime, timedelta

from daemon.config.config import Config
from daemon.core.clock import Clock
from daemon.core.logs import log
from daemon.engine.books import Books
from daemon.ledger.alarms import Alarm
from daemon.subjects.controls.topics import APPROVALS, HELD, SITE, Held, Pending, id_for
from market.calendar.words import time_words
from market.controls import Flag

KEY = "clock"
TRUSTED = "trusted_time"
# A running daemon logs a smaller jump than its gap, and only that.
NOTICED = timedelta(minutes=5)
SAVED_EVERY = timedelta(hours=1)


class ClockWatch:
    """Compares the clock with the last time that the site trusted."""

    def __init__(self, books: Books, clock: Clock) -> None:
        self._books, self._clock = books, clock
        self._seen = clock.now(), time.monotonic()
        self.alarms: list[Alarm] = []

    def look(self, config: Config, *, is_live: bool) -> None:
        """Bring `alarms` up to date. While there is one, no bill may go out."""
        now, ledger = self._clock.now(), self._books.ledger
        view = self._books.view(config, now)
        self._log_jump(now)
        held = view.value(HELD, SITE, KEY)
        saved = ledger.fact(TRUSTED)
        trusted = datetime.fromisoformat(saved) if saved else ledger.last_active() or now
        is_far = is_live and abs(now - trusted) > timedelta(days=config.site.clock_gap_days)
        waits = held is not None and held.waits
        if is_far and not (held and waits and view.record(APPROVALS, SITE, held.pending.id)):
            held = held if held and waits else self._hold(trusted, now, held)
            message = (
                f"{held.pending.summary}. No bill is issued until the time is confirmed. Set the "
                f"clock right or, if it is right, run `tieline approve {held.pending.id}`."
            )
            self.alarms = [Alarm("clock_jumped", message)]
            if not saved:
                ledger.set_fact(TRUSTED, trusted.isoformat())
            return
        self.alarms = []
        if held and waits:
            ledger.agenda.rewind(now)
            self._books.note(now, HELD.record(SITE, KEY, replace(held, waits=False)))
        if not is_live and saved:
            ledger.set_fact(TRUSTED, None)
        elif is_live and (not saved or abs(now - trusted) >= SAVED_EVERY):
            ledger.set_fact(TRUSTED, now.isoformat())

    def _log_jump(self, now: datetime) -> None:
        (before, since), self._seen = self._seen, (now, time.monotonic())
        jump = now - before - timedelta(seconds=self._seen[1] - since)
        if abs(jump) > NOTICED and not self._clock.stands_still:
            log().warning("clock_jumped", seconds=round(jump.total_seconds()))

    def _hold(self, trusted: datetime, now: datetime, last: Held | None) -> Held:
        gap = f"{abs(now - trusted).days} days {'on' if now > trusted else 'back'}"
        summary = f"The clock jumped {gap}, from {time_words(trusted)} to {time_words(now)}"
        flag = Flag("clock_jumped", "Approve this only if the machine's date and time are right.")
        held = Held(
            Pending(id=id_for(summary, last), kind="clock", summary=summary, flags=(flag,)), summary
        )
        self._books.note(now, HELD.record(SITE, KEY, held))
        return held
