"""The inbox folders as a channel: which files are completely written, and when each came."""

import os
import re
import stat
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import BinaryIO

from daemon.channels.folders import removal
from daemon.channels.folders.listing import Entry, list_inbox
from daemon.channels.folders.writers import SAFE_READ, is_being_written, visibly_written
from daemon.config.config import Config
from daemon.config.site import OPERATOR
from daemon.core.channels import Arrival, Host, Survey
from daemon.ledger.alarms import Alarm
from daemon.ledger.archive import CHUNK_BYTES
from daemon.ledger.receipts import Origin
from market.faults import Fault, quoted

SECONDS_BEFORE_A_STALL_IS_AN_ALARM = 300


@dataclass
class _Sighting:
    identity: str
    status: os.stat_result
    # On the monotonic clock, so that neither a jump of ours nor a file server's can mislead.
    unchanged_since: float
    # When it was received, by the machine's clock.
    changed: float
    # Whether its writer has been seen to close it and come back.
    resumed: bool = False
    seen_closed: bool = False

    @property
    def age(self) -> float:
        return time.monotonic() - self.unchanged_since


class Folders:
    """The channel that offers each file in the inbox once it is completely written."""

    def __init__(self, host: Host) -> None:
        self._host = host
        self._sightings: dict[Path, _Sighting] = {}
        self._outboxes_made: set[str] = set()

    def close(self) -> None:
        self._sightings.clear()

    def survey(self, config: Config) -> Survey:
        inbox = self._host.site.inbox
        listing = list_inbox(inbox)
        survey = Survey(alarms=listing.alarms)
        self._make_folders(config, listing.folders, survey)
        for claim in listing.claims:
            try:
                removal.finish_removal(claim)
                survey.look_again_in = 0.01
            except OSError as error:
                message = f"{quoted(claim.parent.name)} cannot be tidied: {error.strerror}."
                survey.alarms.append(Alarm("inbox_unwritable", message))
        earlier = self._sightings
        self._sightings = {e.path: _sight(e, earlier.get(e.path)) for e in listing.entries}
        written, waiting = cache(visibly_written), set()
        for entry in sorted(listing.entries, key=self._order):
            sighting = self._sightings[entry.path]
            if stat.S_ISREG(entry.status.st_mode) and is_being_written(entry.path, written):
                self._note_writer(entry, sighting, config, survey)
                continue
            sighting.seen_closed = True
            if seconds := self._still_to_wait(sighting, config):
                survey.wait_for(self._host.clock.at(sighting.changed), seconds)
                # Its correction must not overtake it.
                waiting.add(entry.folder)
            elif entry.folder not in waiting:
                survey.ready.append(self._arrival(entry, sighting, config))
        return survey

    def _make_folders(self, config: Config, present: set[str], survey: Survey) -> None:
        site = self._host.site
        for party in sorted({"", *config.register.parties} - present):
            try:
                (site.inbox / party).mkdir(parents=True, exist_ok=True)
            except OSError as error:
                message = f"inbox/{party} cannot be made: {error.strerror}."
                survey.alarms.append(Alarm("inbox_unwritable", message))
        for party in {OPERATOR, *config.register.parties} - self._outboxes_made:
            with suppress(OSError):  # Publishing tries again, and raises the alarm.
                (site.outbox / party).mkdir(parents=True, exist_ok=True)
            self._outboxes_made.add(party)

    def _order(self, entry: Entry) -> tuple[object, ...]:
        """By time, then by name as a person would sort it: `a`, `a v2`, `a v10`."""
        parts = re.split(r"([0-9]+)", entry.path.stem)
        name = [int(part) if index % 2 else part for index, part in enumerate(parts)]
        changed = 0 if self._host.clock.stands_still else self._sightings[entry.path].changed
        return changed, entry.folder, name, entry.path.name

    def _note_writer(
        self, entry: Entry, sighting: _Sighting, config: Config, survey: Survey
    ) -> None:
        settings, clock = config.intake, self._host.clock
        if sighting.age > SECONDS_BEFORE_A_STALL_IS_AN_ALARM:
            where = quoted(f"inbox/{entry.folder}/{entry.path.name}")
            survey.alarms.append(Alarm("upload_stalled", f"{where} is still held open."))
        if sighting.age < settings.patience_seconds:
            survey.wait_for(clock.at(sighting.changed), settings.quiet_seconds)

    def _still_to_wait(self, sighting: _Sighting, config: Config) -> float:
        settings = config.intake
        wait = settings.patience_seconds if sighting.resumed else settings.quiet_seconds
        return 0 if self._host.clock.stands_still else max(0, wait - sighting.age)

    def _arrival(self, entry: Entry, sighting: _Sighting, config: Config) -> Arrival:
        clock = self._host.clock
        # A file from before the daemon started has had its time.
        rested = max(sighting.age, clock.started - sighting.changed)
        refusal = _refusal(entry, config)
        release: Callable[[], None] = partial(removal.remove, entry)
        if refusal:
            release = partial(removal.set_aside, entry, self._host.site.state / "set-aside")
        received_at = clock.at(sighting.changed)
        return Arrival(
            identity=entry.identity,
            origin=Origin("folder", entry.folder, entry.path.name, received_at, refusal),
            size=entry.status.st_size,
            open=partial(_open, entry),
            release=release,
            unchanged=partial(removal.is_unchanged, entry),
            continues=partial(_continues, entry),
            fresh=not clock.stands_still and rested < config.intake.patience_seconds,
        )


def _sight(entry: Entry, earlier: _Sighting | None) -> _Sighting:
    if earlier and earlier.identity == entry.identity:
        return earlier
    # A stamp from the future cannot be when the file came: the inode's own time is.
    changed = entry.changed if entry.changed <= time.time() else entry.status.st_ctime
    sighting = _Sighting(entry.identity, entry.status, time.monotonic(), min(changed, time.time()))
    if earlier and earlier.status.st_ino == entry.status.st_ino:
        # Not just its times or mode, which many tools set once they have closed it.
        grew = earlier.status.st_size != entry.status.st_size
        sighting.resumed = earlier.resumed or (earlier.seen_closed and grew)
    return sighting


def _refusal(entry: Entry, config: Config) -> Fault | None:
    if not stat.S_ISREG(entry.status.st_mode):
        return Fault("not_a_file", "This is a link or a special file. Send the file itself.")
    limits = config.limits
    most = max(limits.form_bytes, limits.table_bytes, limits.workbook_bytes, limits.mail_bytes)
    if not entry.folder:
        most = max(most, limits.metering_bytes, limits.zip_bytes)
    if entry.status.st_size > most:
        size = entry.status.st_size
        return Fault("too_large", f"The file has {size:,} bytes, and the limit is {most:,}.")
    return None


def _open(entry: Entry) -> BinaryIO:
    stream = os.fdopen(os.open(entry.path, SAFE_READ), "rb")
    if not os.path.samestat(os.fstat(stream.fileno()), entry.status):
        stream.close()
        raise FileNotFoundError(entry.path)
    return stream


def _continues(entry: Entry, copy: Path) -> bool:
    if removal.is_unchanged(entry):
        return False
    try:
        stream = _open(entry)
    except OSError:
        return False  # It is gone, or another file has its name.
    with stream, copy.open("rb") as copied:
        chunks = iter(partial(copied.read, CHUNK_BYTES), b"")
        return all(chunk == stream.read(len(chunk)) for chunk in chunks)
