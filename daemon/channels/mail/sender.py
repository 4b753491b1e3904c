"""The service that mails each party what is issued to it."""

import time
from contextlib import closing
from functools import partial
from typing import NamedTuple

from daemon.channels.mail.message import compose
from daemon.channels.mail.queue import Letter, Mailbag
from daemon.channels.mail.settings import MAIL, SmtpSettings
from daemon.channels.mail.smtp import RefusedError, open_relay
from daemon.channels.mail.worker import SECONDS_BETWEEN_LOOKS, Worker
from daemon.config.config import Config
from daemon.core.channels import Host, Upkeep
from daemon.core.logs import log
from daemon.ledger.alarms import Alarm
from daemon.ledger.ledger import Ledger

LONGEST_PAUSE_SECONDS = 3600


class Refusal(NamedTuple):
    """Why the server put a mail off, and when to try again."""

    message: str
    pause: float
    again_at: float


class Sender:
    """The service that sends the letters, in the background."""

    def __init__(self, host: Host) -> None:
        self._host = host
        self._worker = Worker("smtp", host.wake)
        self._ledger: Ledger | None = None
        self._mailbag: Mailbag | None = None
        self._refusals: dict[Letter, Refusal] = {}
        self._round_failed = False
        self._seen_step: int | None = None

    def survey(self, config: Config) -> Upkeep:
        settings, worker = config[MAIL].smtp, self._worker
        if settings is None:
            return Upkeep()
        self._ledger = self._ledger or Ledger.for_reading(self._host.site)
        last_step = self._ledger.steps.last()
        try:
            self._mailbag = self._mailbag or Mailbag(self._host.site, last_step)
        except (OSError, ValueError) as error:
            return Upkeep(alarms=[Alarm("smtp_failed", f"state/mail cannot be used: {error}")])
        running = worker.running
        unsent = self._round_failed or bool(self._mailbag.letters)
        has_news = last_step != self._seen_step and not self._round_failed
        retry = unsent and not self._host.once and worker.still_for >= settings.retry_seconds
        if not running and (has_news or retry):
            self._seen_step, running = last_step, True
            worker.start(partial(self._round, self._mailbag, config, settings))
        survey = Upkeep()
        if not self._host.once:
            survey.look_again_in = settings.retry_seconds if unsent else None
        elif running and worker.still_for <= settings.timeout_seconds:
            survey.look_again_in = SECONDS_BETWEEN_LOOKS
        survey.alarms = worker.alarms(settings.timeout_seconds)
        return survey

    def close(self) -> None:
        self._worker.stop()
        if self._ledger:
            self._ledger.close()

    def _round(self, mailbag: Mailbag, config: Config, settings: SmtpSettings) -> list[str]:
        try:
            with closing(Ledger.for_reading(self._host.site)) as ledger:
                mailbag.fill(ledger, config)
                if due := [letter for letter in mailbag.letters if self._is_due(letter)]:
                    self._deliver(due, mailbag, ledger, settings)
        except Exception:
            self._round_failed = True
            raise
        self._round_failed = False
        self._refusals = {
            each: self._refusals[each] for each in mailbag.letters if each in self._refusals
        }
        # One alarm for each address, however many letters wait for it.
        return list({each.address: why.message for each, why in self._refusals.items()}.values())

    def _is_due(self, letter: Letter) -> bool:
        return letter not in self._refusals or self._refusals[letter].again_at <= time.monotonic()

    def _deliver(
        self, letters: list[Letter], mailbag: Mailbag, ledger: Ledger, settings: SmtpSettings
    ) -> None:
        with open_relay(settings, self._host.site.config) as send:
            for letter in letters:
                if self._worker.stopping:
                    return
                issues = letter.issues(ledger)
                try:
                    send(letter.address, compose(issues, letter.address, ledger, settings))
                except RefusedError as error:
                    earlier = self._refusals.get(letter)
                    pause = (
                        min(2 * earlier.pause, LONGEST_PAUSE_SECONDS)
                        if earlier
                        else settings.retry_seconds
                    )
                    self._refusals[letter] = Refusal(str(error), pause, time.monotonic() + pause)
                else:
                    mailbag.delivered(letter)
                    files = [issue.name for issue in issues]
                    log().info("mail_sent", party=letter.party, to=letter.address, files=files)
                self._worker.moved()
