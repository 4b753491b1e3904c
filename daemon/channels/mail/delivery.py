"""One connection to the SMTP server, which sends letters for as long as any is due."""

from contextlib import ExitStack, closing

from daemon.channels.mail.dispatch import Dispatch
from daemon.channels.mail.message import compose, file_names
from daemon.channels.mail.queue import Letter
from daemon.channels.mail.smtp import RefusedError, Relay, open_relay
from daemon.channels.mail.worker import Worker
from daemon.core.channels import Host
from daemon.core.logs import log
from daemon.ledger.issues import Issue
from daemon.ledger.ledger import Ledger
from formats.words import some


class Delivery:
    """A thread that connects once it has a letter, and ends when there is none for it."""

    def __init__(self, host: Host, dispatch: Dispatch) -> None:
        self._host = host
        self._dispatch = dispatch
        self.settings = dispatch.settings
        self.worker = Worker("smtp", host.wake)
        self.has_logged_in = False
        # Whether the server has a mail of ours, and has yet to say what it makes of it.
        self.is_sending = False
        self.worker.start(self._run)

    def _run(self) -> list[str]:
        site, dispatch = self._host.site, self._dispatch
        with closing(Ledger.for_reading(site)) as ledger, ExitStack() as connection:
            relay = None
            while self._may_go_on(relay) and (letter := dispatch.claim(ledger)):
                try:
                    if issues := self._issues(letter, ledger):
                        if relay is None:
                            relay = connection.enter_context(open_relay(self.settings, site.config))
                            self.has_logged_in = True
                        self._send(letter, issues, relay, ledger)
                finally:
                    self.is_sending = False
                    dispatch.release(letter)
                self.worker.moved()
        return []

    def _may_go_on(self, relay: Relay | None) -> bool:
        is_current = self.settings == self._dispatch.settings
        return is_current and not self.worker.stopping and (relay is None or relay.is_open)

    def _issues(self, letter: Letter, ledger: Ledger) -> list[Issue]:
        """What to send. A letter that cannot be sent at all is dealt with here."""
        issues = letter.issues(ledger)
        if not issues:
            # The ledger has been restored, and its step of this number is another.
            self._dispatch.delivered(letter)
        elif not (letter.address.isascii() and letter.address.isprintable()):
            cause = "cannot be sent, since the address is not ASCII"
            self._dispatch.give_up(letter, file_names(issues), cause)
            return []
        return issues

    def _send(self, letter: Letter, issues: list[Issue], relay: Relay, ledger: Ledger) -> None:
        dispatch, files = self._dispatch, file_names(issues)
        _, party, address = letter
        bare = dispatch.is_bare(letter)
        try:
            mail = compose(issues, address, ledger, self.settings, relay.size_limit, bare=bare)
        except Exception as error:  # One damaged file must not stop all mail.
            dispatch.hold(letter, f"Mail of {some(files)} to {address} cannot be made: {error!r}")
            return
        self.worker.moved()
        self.is_sending = True
        try:
            relay(address, mail)
        except RefusedError as error:
            if error.is_too_large and not bare:
                dispatch.strip(letter)
                log().warning("mail_too_large", party=party, to=address, files=files)
            elif error.is_permanent:
                dispatch.give_up(letter, files, f"was refused by the SMTP server: {error.reply}")
            else:
                dispatch.hold(address if error.of_address else letter, str(error))
        else:
            dispatch.delivered(letter)
            log().info("mail_sent", party=party, to=address, files=files)
