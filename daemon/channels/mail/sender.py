"""The service that mails each party what is issued to it."""

import math
import time

from daemon.channels.mail.backoff import Backoff
from daemon.channels.mail.delivery import Delivery
from daemon.channels.mail.dispatch import Dispatch, Refusal
from daemon.channels.mail.memory import UNUSABLE, unusable
from daemon.channels.mail.queue import Letter
from daemon.channels.mail.settings import MAIL, SmtpSettings
from daemon.channels.mail.worker import SECONDS_BETWEEN_LOOKS, SECONDS_TO_FINISH
from daemon.config.config import Config
from daemon.core.channels import Host, Upkeep
from daemon.ledger.alarms import Alarm
from daemon.ledger.ledger import Ledger

# When every connection has been this long over one mail, another is opened for the other parties.
SECONDS_THAT_MAKE_A_MAIL_SLOW = 2
MOST_CONNECTIONS = 20
# How long a daemon that is stopping waits to hear of a mail, which it would otherwise send again.
SECONDS_TO_HEAR_OF_A_MAIL = 20


class Sender:
    """The service that opens connections when letters are due, and reports what goes wrong."""

    def __init__(self, host: Host) -> None:
        self._host = host
        self._ledger: Ledger | None = None
        self._dispatch: Dispatch | None = None
        self._deliveries: list[Delivery] = []
        self._backoff = Backoff(host.site.config)
        # Of the last connection, if the server as a whole failed it.
        self._failure: list[Alarm] = []
        self._failed_at = -math.inf

    def survey(self, config: Config) -> Upkeep:
        settings = config[MAIL].smtp
        if settings is None:
            for delivery in self._deliveries:
                delivery.worker.stopping = True
            return Upkeep()
        self._ledger = self._ledger or Ledger.for_reading(self._host.site)
        last_step = self._ledger.steps.last()
        try:
            dispatch = self._dispatch or Dispatch(self._host, last_step, config, settings)
            self._dispatch = dispatch
            alarms = dispatch.refused.alarms(config, self._host.clock.now())
        except UNUSABLE as error:
            return Upkeep(alarms=[Alarm("smtp_failed", unusable(error))])
        if settings != dispatch.settings:
            self._failed_at = -math.inf
        dispatch.settings, dispatch.config = settings, config
        self._note_ends()
        wait = self._connect_if_due(dispatch, last_step)
        alarms += self._failure + _alarms_of(dispatch.put_off())
        for delivery in self._deliveries:
            if delivery.worker.is_stalled(settings.timeout_seconds):
                alarms += delivery.worker.alarms(settings.timeout_seconds)
        return Upkeep(alarms, self._look_again_in(wait, settings))

    def close(self) -> None:
        began = time.monotonic()
        for delivery in self._deliveries:
            delivery.worker.stopping = True
        for delivery in self._deliveries:
            patience = SECONDS_TO_HEAR_OF_A_MAIL if delivery.is_sending else SECONDS_TO_FINISH
            delivery.worker.stop(began + patience - time.monotonic())
        if self._dispatch:
            self._dispatch.close()
        if self._ledger:
            self._ledger.close()

    def _note_ends(self) -> None:
        for delivery in [each for each in self._deliveries if not each.worker.running]:
            self._deliveries.remove(delivery)
            error = delivery.worker.error
            self._failure = delivery.worker.alarms(math.inf)
            self._failed_at = time.monotonic() if error else -math.inf
            if error or delivery.has_logged_in:
                self._backoff.note(None if delivery.has_logged_in else error, delivery.settings)

    def _connect_if_due(self, dispatch: Dispatch, last_step: int) -> float:
        """Returns the seconds until another connection may be due."""
        settings, deliveries = dispatch.settings, self._deliveries
        all_are_slow = all(
            each.is_sending and each.worker.still_for > SECONDS_THAT_MAKE_A_MAIL_SLOW
            for each in deliveries
        )
        if not all_are_slow or len(deliveries) >= MOST_CONNECTIONS:
            return math.inf
        if self._failed_at > -math.inf:
            pause = self._backoff.pause(settings.retry_seconds, settings)
            wait = math.inf if self._host.once else self._failed_at + pause - time.monotonic()
        else:
            wait = dispatch.next_due_in(last_step)
        if wait > 0:
            return wait
        deliveries.append(Delivery(self._host, dispatch))
        return math.inf

    def _look_again_in(self, wait: float, settings: SmtpSettings) -> float | None:
        """`run --once` goes on for as long as this asks, so it asks only while there is hope."""
        for delivery in self._deliveries:
            patience = settings.timeout_seconds + settings.confirm_seconds * delivery.is_sending
            if not (self._host.once and delivery.worker.is_stalled(patience)):
                return min(wait, SECONDS_BETWEEN_LOOKS)
        return None if self._host.once or wait == math.inf else wait


def _alarms_of(put_off: list[tuple[Letter, Refusal]]) -> list[Alarm]:
    """One for each address, however many letters wait for it."""
    firsts = {(letter.party, letter.address): why for letter, why in reversed(put_off)}
    return [Alarm("smtp_failed", why.message, party) for (party, _), why in firsts.items()]
