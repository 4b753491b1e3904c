"""The queue of arrivals: which is taken next, and when one may leave its channel."""

import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import TypeVar

from daemon.channels.folders.inbox import Folders
from daemon.config.config import Config
from daemon.core.channels import Arrival, Channel, Host, Survey
from daemon.core.errors import cause_of
from daemon.core.logs import log
from daemon.engine.alarms import Alarms
from daemon.engine.books import Books
from daemon.engine.intake.pipeline import take_in
from daemon.engine.intake.poison_files import acquit
from daemon.engine.intake.set_aside import SetAside
from daemon.ledger.alarms import Alarm
from daemon.ledger.receipts import Receipt
from market.faults import quoted

T = TypeVar("T")

# A larger file is read on the worker thread, and does not overtake one that is.
SMALL_BYTES = 4 * 1024 * 1024
SECONDS_BETWEEN_LOOKS = 0.2


@dataclass
class Pending:
    """What one round of intake did, and what it left waiting."""

    took_any: bool
    since: datetime | None
    look_again_in: float | None


class Intake:
    """Takes in what the channels have waiting, each sender's files in order."""

    def __init__(
        self,
        books: Books,
        host: Host,
        channels: Iterable[Channel],
        alarms: Alarms,
        publish: Callable[[], None],
        stopping: Callable[[], bool],
    ) -> None:
        self._books = books
        self._host = host
        self._alarms = alarms
        self._publish = publish
        self._stopping = stopping
        self._channels = [Folders(host), *channels]
        self._worker = ThreadPoolExecutor(1)
        # Fresh arrivals that looked unfinished, and are not read again until they are stale.
        self._doubted: set[str] = set()
        self._set_aside = SetAside(books.ledger.receipts, host.clock.now())

    def close(self) -> None:
        self._worker.shutdown()
        for channel in self._channels:
            channel.close()

    def take_waiting(self, config: Config, gives_way: Callable[[Arrival], bool]) -> Pending:
        """`gives_way` says whether a file, and all behind it, should wait for urgent work."""
        survey = self._survey(config)
        self._doubted &= {arrival.identity for arrival in survey.ready}
        took_any, looked = False, time.monotonic()
        # One sender's files are taken in order, so one that must wait holds up those behind it.
        held: set[tuple[str, str]] = set()
        for arrival in survey.ready:
            if self._stopping():
                break
            if gives_way(arrival):
                survey.wait_for(arrival.origin.received_at, SECONDS_BETWEEN_LOOKS)
                break
            if arrival.origin[:2] not in held or self._is_taken(arrival):
                took, holds = self._attempt(arrival, config, survey)
                took_any |= took
                if holds:
                    held.add(arrival.origin[:2])
            if not arrival.origin.folder and time.monotonic() - looked > SECONDS_BETWEEN_LOOKS:
                self._take_small_party_files(config)
                looked = time.monotonic()
        self._alarms.set("inbox", survey.alarms + self._set_aside.alarms(self._host.clock.now()))
        return Pending(took_any, survey.pending_since, survey.look_again_in)

    def meanwhile(self, config: Config, work: Callable[[], T]) -> T:
        """Do long work on the worker thread, and keep answering the parties."""
        future = self._worker.submit(work)
        try:
            while not wait([future], SECONDS_BETWEEN_LOOKS).done:
                self._take_small_party_files(config)
        finally:
            wait([future])
        return future.result()

    def _take_small_party_files(self, config: Config) -> None:
        """They may overtake the operator's files, so that a long load costs no party its answer."""
        if self._host.clock.stands_still:
            return  # A simulated instant gives the same receipt numbers however long it takes.
        survey, held = self._channels[0].survey(config), {""}
        for arrival in survey.ready:
            folder = arrival.origin.folder
            if folder not in held and (
                arrival.size > SMALL_BYTES or self._attempt(arrival, config, survey)[1]
            ):
                held.add(folder)

    def _survey(self, config: Config) -> Survey:
        whole = Survey()
        for channel in self._channels:
            survey = channel.survey(config)
            whole.ready += survey.ready
            whole.alarms += survey.alarms
            whole.pending_since = _least(whole.pending_since, survey.pending_since)
            whole.look_again_in = _least(whole.look_again_in, survey.look_again_in)
        whole.ready.sort(key=lambda arrival: arrival.origin.received_at)
        return whole

    def _is_taken(self, arrival: Arrival) -> bool:
        return self._books.ledger.steps.of_arrival(arrival.identity) is not None

    def _attempt(self, arrival: Arrival, config: Config, survey: Survey) -> tuple[bool, bool]:
        """Says whether it was taken just now, and whether it holds up its sender's later files."""
        origin, took = arrival.origin, False
        try:
            if not self._is_taken(arrival):
                if not (took := self._take(arrival, config)):
                    survey.wait_for(origin.received_at, config.intake.quiet_seconds)
                    return False, True
                self._publish()
            step = self._books.ledger.steps.of_arrival(arrival.identity)
            if step and self._books.ledger.issues.all_published(step):
                acquit(self._books.site, self._books.ledger.steps.get(step).detail["sha256"])
                arrival.release()
        except OSError as error:
            if not arrival.unchanged():
                survey.wait_for(origin.received_at, config.intake.quiet_seconds)
                return took, False
            where = quoted(f"{origin.folder}/{origin.name}".lstrip("/"))
            message = f"{where} stays in the inbox, and will be tried again: {cause_of(error)}."
            survey.alarms.append(Alarm("file_stuck", message))
            # A file that we may not read is its sender's mistake, and must not cost them the gate.
            return took, not self._is_taken(arrival) and not isinstance(error, PermissionError)
        return took, False

    def _take(self, arrival: Arrival, config: Config) -> bool:
        if arrival.fresh and arrival.identity in self._doubted:
            return False
        slowly = partial(self.meanwhile, config) if is_long(arrival) else _here
        if (receipts := take_in(arrival, self._books, config, slowly)) is None:
            self._doubted.add(arrival.identity)
            return False
        for receipt in receipts:
            self._set_aside.note(receipt)
            _log_receipt(receipt)
        return True


def _here(work: Callable[[], T]) -> T:
    return work()


def is_long(arrival: Arrival) -> bool:
    """Whether an arrival is large enough to be read on the worker thread."""
    return arrival.size > SMALL_BYTES and not arrival.origin.refusal


Ordered = TypeVar("Ordered", float, datetime)


def _least(one: Ordered | None, other: Ordered | None) -> Ordered | None:
    return min((each for each in (one, other) if each is not None), default=None)


def _log_receipt(receipt: Receipt) -> None:
    write = log().warning if receipt.reasons else log().info
    write(
        f"file_{receipt.status}",
        receipt=receipt.number,
        party=receipt.party or receipt.sender,
        trading_day=receipt.day,
        file=receipt.file,
        kind=receipt.kind,
        reasons=sorted({fault.code for fault in receipt.reasons}) or None,
        message=receipt.reasons[0].message if receipt.reasons else None,
        warnings=sorted({fault.code for fault in receipt.warnings}) or None,
    )
