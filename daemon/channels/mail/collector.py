"""The channel by which mail comes in: when to look at the mailbox, and what must wait for it."""

from datetime import UTC, datetime
from typing import TYPE_CHECKING

from daemon.channels.mail.backoff import Backoff
from daemon.channels.mail.memory import UNUSABLE, unusable
from daemon.channels.mail.settings import MAIL, ImapSettings
from daemon.channels.mail.undelivered import Undelivered, bounces_of
from daemon.channels.mail.worker import SECONDS_BETWEEN_LOOKS, Worker
from daemon.config.config import Config
from daemon.core.channels import Arrival, Host, Survey
from daemon.ledger.alarms import Alarm
from daemon.ledger.ledger import Ledger

if TYPE_CHECKING:
    from daemon.channels.mail.fetch import Notes

# Mail that is not yet listed may have arrived at any time, so every duty waits for it.
_LONG_AGO = datetime(1900, 1, 1, tzinfo=UTC)


class Collector:
    """The channel that polls the mailbox, and holds duties back until it has been read."""

    def __init__(self, host: Host) -> None:
        self._host = host
        self._worker = Worker("imap", host.wake)
        self._ledger: Ledger | None = None
        self._waiting: dict[str, Arrival] = {}
        self._notes: Notes | None = None
        self._bounces: Undelivered | None = None
        self._backoff = Backoff(host.site.config)
        # The settings of a look whose end has yet to be noted.
        self._looking_with: ImapSettings | None = None
        # When the latest look began, and when the latest one that has ended did.
        self._looking_from: datetime | None = None
        self._looked_from: datetime | None = None
        self._deadline: datetime | None = None

    def survey(self, config: Config) -> Survey:
        settings, worker = config[MAIL].imap, self._worker
        if settings is None:
            return Survey()
        # Asked once, since the look may end at any moment.
        running = worker.running
        if not running and self._looking_with:
            self._backoff.note(worker.error, self._looking_with)
            self._looked_from, self._looking_with = self._looking_from, None
        alarms = self._bounce_alarms(config)
        pause = self._backoff.pause(settings.poll_seconds, settings)
        behind = self._is_behind()
        poll_is_due = not self._host.once and worker.still_for >= pause
        if not running and (behind or poll_is_due):
            self._look(config, settings)
        survey = Survey(list(self._waiting.copy().values()))
        if behind and not worker.is_stalled(settings.wait_seconds):
            survey.wait_for(_LONG_AGO, SECONDS_BETWEEN_LOOKS)
        elif not self._host.once:
            survey.look_again_in = max(pause - worker.still_for, SECONDS_BETWEEN_LOOKS)
        survey.alarms = alarms + worker.alarms(settings.wait_seconds)
        return survey

    def close(self) -> None:
        self._worker.stop()
        if self._ledger:
            self._ledger.close()

    def _bounce_alarms(self, config: Config) -> list[Alarm]:
        try:
            self._bounces = self._bounces or bounces_of(self._host.site)
            return self._bounces.alarms(config, self._host.clock.now())
        except UNUSABLE as error:
            return [Alarm("imap_failed", unusable(error))]

    def _is_behind(self) -> bool:
        """Whether the daemon has just started, or a deadline has passed since the last look."""
        if self._looked_from is None:
            return True
        clock = self._host.clock
        self._ledger = self._ledger or Ledger.for_reading(self._host.site)
        covered = self._looked_from - clock.grace
        # Remembered, since a file that outdates a duty takes its deadline off the agenda.
        deadlines = (self._deadline, self._ledger.agenda.next_due(covered))
        self._deadline = min((each for each in deadlines if each and each > covered), default=None)
        return self._deadline is not None and self._deadline <= clock.now() - clock.grace

    def _look(self, config: Config, settings: ImapSettings) -> None:
        from daemon.channels.mail.fetch import Fetching, Notes

        self._looking_from, self._looking_with = self._host.clock.now(), settings
        self._notes = self._notes or Notes()
        look = Fetching(
            self._host, config, settings, self._worker, self._waiting, self._notes, self._bounces
        )
        self._worker.start(look.run)
