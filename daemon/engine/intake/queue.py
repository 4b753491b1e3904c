"""The queue of arrivals: which is taken next, and when one may leave its channel."""

import time
from collections import Counter, deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from itertools import islice
from operator import itemgetter
from typing import NamedTuple, TypeVar

from daemon.channels.folders.inbox import Folders
from daemon.config.config import Config
from daemon.core.channels import Arrival, Channel, Host, Survey
from daemon.core.errors import cause_of
from daemon.core.logs import log
from daemon.engine.alarms import Alarms
from daemon.engine.books import Books
from daemon.engine.intake.head_start import FILES_AHEAD, HeadStart
from daemon.engine.intake.pipeline import take_in
from daemon.engine.intake.poison_files import acquit
from daemon.engine.intake.set_aside import SetAside
from daemon.engine.repair import here
from daemon.ledger.alarms import Alarm
from daemon.ledger.receipts import Receipt
from market.faults import quoted

T = TypeVar("T")

# A larger file is read on the worker thread, and does not overtake one that is.
SMALL_BYTES = 4 * 1024 * 1024
# The operator's tables may give a record for every row, so a small one of those is smaller.
OPERATORS_SMALL_BYTES = 1024 * 1024
SECONDS_BETWEEN_LOOKS = 0.2
# In a backlog, senders take turns of this many files.
FILES_IN_A_TURN = 10
# A backlog is looked at afresh so often, but never for more than this share of the time.
SECONDS_BETWEEN_SURVEYS, SHARE_FOR_SURVEYS = 0.5, 0.1


class Untaken(NamedTuple):
    """When the earliest file that is yet to be taken was received, if there is any."""

    since: datetime | None = None
    # The same for the operator's small files alone.
    operators_since: datetime | None = None

    def with_(self, arrivals: Iterable[Arrival]) -> "Untaken":
        since, operators = self
        for each in arrivals:
            since = _least(since, each.origin.received_at)
            if not each.origin.folder and not is_long(each):
                operators = _least(operators, each.origin.received_at)
        return Untaken(since, operators)


@dataclass
class Pending:
    """What one round of intake did, and what it left waiting."""

    took_any: bool
    since: datetime | None
    look_again_in: float | None
    operators_since: datetime | None = None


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
        meet_deadlines: Callable[[Untaken], None] = lambda _: None,
    ) -> None:
        """`meet_deadlines` is called now and then during long work."""
        self._meet_deadlines = meet_deadlines
        self._books = books
        self._host = host
        self._alarms = alarms
        self._publish = publish
        self._stopping = stopping
        self._channels = [Folders(host), *channels]
        self._worker = ThreadPoolExecutor(1)
        self._head_start = HeadStart(books.site)
        # Fresh arrivals that looked unfinished, and are not read again until they are stale.
        self._doubted: set[str] = set()
        # How many files each sender has had taken since the channels were last empty.
        self._served: Counter[tuple[str, str]] = Counter()
        # Every file that was received before this has been seen.
        self.surveyed_at = host.clock.now()
        self._in_hand: Arrival | None = None
        self._set_aside = SetAside(books.ledger.receipts, host.clock.now())

    def close(self) -> None:
        self._worker.shutdown()
        self._head_start.close()
        for channel in self._channels:
            channel.close()

    def take_waiting(self, config: Config, gives_way: Callable[[Untaken], bool]) -> Pending:
        """Take what is ready, for a while. `gives_way` says whether urgent work should go first."""
        started = time.monotonic()
        survey = self._survey(config)
        ready = {arrival.identity for arrival in survey.ready}
        self._doubted &= ready
        self._head_start.keep_only(ready)
        looked = time.monotonic()
        until = looked + max(SECONDS_BETWEEN_SURVEYS, (looked - started) / SHARE_FOR_SURVEYS)
        waiting, took_any = deque(self._in_turn(survey.ready)), False
        # One sender's files are taken in order, so one that must wait holds up those behind it.
        held: set[tuple[str, str]] = set()
        left: list[Arrival] = []
        while waiting and not self._stopping():
            arrival, sender = waiting[0], waiting[0].origin[:2]
            if not self._host.clock.stands_still and (
                (took_any and time.monotonic() > until)
                or (
                    (is_long(arrival) or len(waiting) == len(survey.ready))
                    and gives_way(Untaken(survey.pending_since).with_(waiting))
                )
            ):
                survey.look_again_in = SECONDS_BETWEEN_LOOKS
                break
            waiting.popleft()
            if sender not in held and self._is_unread(arrival):
                following = islice(waiting, FILES_AHEAD)
                self._head_start.begin(filter(self._is_unread, following), config)
            if sender not in held or self._is_taken(arrival):
                took, holds = self._attempt(arrival, config, survey, left)
                took_any |= took
                self._served[sender] += took
                held.update([sender] * holds)
        if not waiting:
            self._served.clear()
            self._alarms.set(
                "inbox", survey.alarms + self._set_aside.alarms(self._host.clock.now())
            )
        since, operators = Untaken(survey.pending_since).with_([*left, *waiting])
        return Pending(took_any, since, survey.look_again_in, operators)

    def _in_turn(self, ready: list[Arrival]) -> list[Arrival]:
        """In order of receipt, except that no sender has many files taken while another waits."""
        if self._host.clock.stands_still:
            return ready
        counts, turns = self._served.copy(), []
        for arrival in ready:
            turns.append(counts[arrival.origin[:2]] // FILES_IN_A_TURN)
            counts[arrival.origin[:2]] += 1
        return [arrival for _, arrival in sorted(zip(turns, ready, strict=True), key=itemgetter(0))]

    def meanwhile(self, config: Config, work: Callable[[], T]) -> T:
        """Do long work on the worker thread, and keep answering files and meeting deadlines."""
        future = self._worker.submit(work)
        try:
            while not wait([future], SECONDS_BETWEEN_LOOKS).done:
                self._take_small_files(config)
        finally:
            wait([future])
        return future.result()

    def _take_small_files(self, config: Config) -> None:
        """They overtake long work, unless it is an earlier file of their own sender's."""
        if self._host.clock.stands_still:
            return  # A simulated instant gives the same receipt numbers however long it takes.
        survey, until = self._survey(config), time.monotonic() + SECONDS_BETWEEN_SURVEYS
        left = [self._in_hand] if self._in_hand else []
        held = {each.origin[:2] for each in left}
        for arrival in self._in_turn(survey.ready):
            if (
                (sender := arrival.origin[:2]) in held
                or is_long(arrival)
                or time.monotonic() > until
            ):
                held.add(sender)
                left += [arrival] * (not self._is_taken(arrival))
            else:
                took, holds = self._attempt(arrival, config, survey, left)
                self._served[sender] += took
                held.update([sender] * holds)
        self._meet_deadlines(Untaken(survey.pending_since).with_(left))

    def _survey(self, config: Config) -> Survey:
        whole, self.surveyed_at = Survey(), self._host.clock.now()
        for channel in self._channels:
            survey = channel.survey(config)
            whole.ready += survey.ready
            whole.alarms += survey.alarms
            whole.pending_since = _least(whole.pending_since, survey.pending_since)
            whole.look_again_in = _least(whole.look_again_in, survey.look_again_in)
        whole.ready.sort(key=lambda arrival: arrival.origin.received_at)
        return whole

    def _is_unread(self, arrival: Arrival) -> bool:
        return arrival.identity not in self._doubted and not self._is_taken(arrival)

    def _is_taken(self, arrival: Arrival) -> bool:
        return self._books.ledger.steps.of_arrival(arrival.identity) is not None

    def _attempt(
        self, arrival: Arrival, config: Config, survey: Survey, left: list[Arrival]
    ) -> tuple[bool, bool]:
        """Says whether it was taken just now, and whether it holds up its sender's later files.

        It is added to `left` if it is yet to be finished by its writer.
        """
        origin, took = arrival.origin, False
        try:
            if not self._is_taken(arrival):
                if not (took := self._take(arrival, config)):
                    survey.wait_for(origin.received_at, config.intake.quiet_seconds)
                    left.append(arrival)
                    return False, True
                self._publish()
            step = self._books.ledger.steps.of_arrival(arrival.identity)
            if step and self._books.ledger.issues.all_published(step):
                acquit(self._books.site, self._books.ledger.steps.get(step).detail["sha256"])
                arrival.release()
        except OSError as error:
            if not arrival.unchanged():
                survey.wait_for(origin.received_at, config.intake.quiet_seconds)
                left.append(arrival)
                return took, False
            where = quoted(f"{origin.folder}/{origin.name}".lstrip("/"))
            message = f"{where} stays in the inbox, and will be tried again: {cause_of(error)}."
            survey.alarms.append(Alarm("file_stuck", message))
            # A file that we may not read is its sender's mistake, and must not cost them the gate.
            return took, not self._is_taken(arrival) and not isinstance(error, PermissionError)
        return took, False

    def _read_apart(self, arrival: Arrival, config: Config, work: Callable[[], T]) -> T:
        self._in_hand = arrival
        try:
            return self.meanwhile(config, work)
        finally:
            self._in_hand = None

    def _take(self, arrival: Arrival, config: Config) -> bool:
        if arrival.fresh and arrival.identity in self._doubted:
            return False
        slowly = partial(self._read_apart, arrival, config) if is_long(arrival) else here
        if (receipts := take_in(arrival, self._books, config, slowly, self._head_start)) is None:
            self._doubted.add(arrival.identity)
            return False
        for receipt in receipts:
            self._set_aside.note(receipt)
            _log_receipt(receipt)
        return True


def is_long(arrival: Arrival) -> bool:
    """Whether an arrival is large enough to be read on the worker thread."""
    small = SMALL_BYTES if arrival.origin.folder else OPERATORS_SMALL_BYTES
    return arrival.size > small and not arrival.origin.refusal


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
