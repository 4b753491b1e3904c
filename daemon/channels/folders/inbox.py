"""The inbox folders as a channel: which files are completely written, and when each came."""

import os
import stat
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from operator import attrgetter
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
from formats.envelopes.order import name_order
from market.faults import Fault, quoted

SECONDS_BEFORE_A_STALL_IS_AN_ALARM = 300


@dataclass
class _Sighting:
    """What is known of one file while it stays the same. Thousands may wait, so much is kept."""

    entry: Entry
    order: tuple[object, ...]
    # On the monotonic clock, so that neither a jump of ours nor a file server's can mislead.
    unchanged_since: float
    # When it was received, by the machine's clock.
    changed: float
    # Whether its writer has been seen to close it and come back.
    resumed: bool = False
    seen_closed: bool = False
    # Whether it had no writer when last asked. It is asked again when it is taken.
    is_closed: bool = False
    offer: Arrival | None = None

    @property
    def has_rested(self) -> bool:
        return self.is_closed and self.offer is not None and not self.offer.fresh

    @property
    def age(self) -> float:
        return time.monotonic() - self.unchanged_since


class Folders:
    """The channel that offers each file in the inbox once it is completely written."""

    def __init__(self, host: Host) -> None:
        self._host = host
        self._sightings: dict[str, _Sighting] = {}
        self._config: Config | None = None
        self._all_examined_at = time.monotonic()
        self._outboxes_made: set[str] = set()

    def close(self) -> None:
        self._sightings.clear()

    def survey(self, config: Config) -> Survey:
        listing = list_inbox(self._host.site.inbox, self._not_to_be_examined(config))
        survey = Survey(alarms=listing.alarms)
        self._make_folders(config, listing.folders, survey)
        for claim in listing.claims:
            try:
                removal.finish_removal(claim)
                survey.look_again_in = 0.01
            except OSError as error:
                message = f"{quoted(claim.parent.name)} cannot be tidied: {error.strerror}."
                survey.alarms.append(Alarm("inbox_unwritable", message))
        is_new_config, self._config = config is not self._config, config
        written, waiting = cache(visibly_written), set()
        for sighting in self._sight(listing.entries):
            entry = sighting.entry
            if is_new_config:
                sighting.offer = None
            if not sighting.is_closed:
                if stat.S_ISREG(entry.status.st_mode) and is_being_written(entry.path, written):
                    self._note_writer(sighting, config, survey)
                    continue
                sighting.is_closed = True
                # A writer that finished between the listing and that question has not paused.
                sighting.seen_closed |= removal.is_unchanged(entry)
            if seconds := self._still_to_wait(sighting, config):
                survey.wait_for(self._host.clock.at(sighting.changed), seconds)
                # Its correction must not overtake it.
                waiting.add(entry.folder)
            elif entry.folder not in waiting:
                survey.ready.append(self._offer(sighting, config))
        return survey

    def _not_to_be_examined(self, config: Config) -> dict[str, Entry]:
        """A file that has had its waits is examined again at its turn, and at each rescan."""
        if time.monotonic() - self._all_examined_at >= config.intake.rescan_seconds:
            self._all_examined_at = time.monotonic()
            return {}
        return {path: each.entry for path, each in self._sightings.items() if each.has_rested}

    def _sight(self, entries: list[Entry]) -> list[_Sighting]:
        """Bring the sightings up to date, in order of time and then of name."""
        earlier, sightings = self._sightings, []
        for entry in entries:
            known = earlier.get(str(entry.path))
            is_same = known and (known.entry is entry or known.entry.marks == entry.marks)
            sightings.append(known if known and is_same else self._first_sight(entry, known))
        sightings.sort(key=attrgetter("order"))
        self._sightings = {str(each.entry.path): each for each in sightings}
        return sightings

    def _first_sight(self, entry: Entry, earlier: _Sighting | None) -> _Sighting:
        # A file server's clock may be ahead of ours.
        changed, name = min(entry.changed, time.time()), entry.path.name
        order = (
            0 if self._host.clock.stands_still else changed,
            entry.folder,
            name_order(name),
            name,
        )
        sighting = _Sighting(entry, order, time.monotonic(), changed)
        if earlier and earlier.entry.status.st_ino == entry.status.st_ino:
            # Not just its times or mode, which many tools set once they have closed it.
            grew = earlier.entry.status.st_size != entry.status.st_size
            sighting.resumed = earlier.resumed or (earlier.seen_closed and grew)
        return sighting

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

    def _note_writer(self, sighting: _Sighting, config: Config, survey: Survey) -> None:
        entry, settings, clock = sighting.entry, config.intake, self._host.clock
        if sighting.age > SECONDS_BEFORE_A_STALL_IS_AN_ALARM:
            where = quoted(f"inbox/{entry.folder}/{entry.path.name}")
            survey.alarms.append(Alarm("upload_stalled", f"{where} is still held open."))
        if sighting.age < settings.patience_seconds:
            survey.wait_for(clock.at(sighting.changed), settings.quiet_seconds)

    def _still_to_wait(self, sighting: _Sighting, config: Config) -> float:
        settings = config.intake
        wait = settings.patience_seconds if sighting.resumed else settings.quiet_seconds
        return 0 if self._host.clock.stands_still else max(0, wait - sighting.age)

    def _offer(self, sighting: _Sighting, config: Config) -> Arrival:
        if sighting.offer is None or sighting.offer.fresh:
            clock = self._host.clock
            # A file from before the daemon started has had its time.
            rested = max(sighting.age, clock.started - sighting.changed)
            fresh = not clock.stands_still and rested < config.intake.patience_seconds
            if sighting.offer is None or not fresh:
                sighting.offer = self._arrival(sighting, config, fresh)
        return sighting.offer

    def _arrival(self, sighting: _Sighting, config: Config, fresh: bool) -> Arrival:
        entry = sighting.entry
        refusal = _refusal(entry, config)
        received_at = self._host.clock.at(sighting.changed)
        set_aside = self._host.site.state / "set-aside" if refusal else None
        return Arrival(
            identity=entry.identity,
            origin=Origin("folder", entry.folder, entry.path.name, received_at, refusal),
            size=entry.status.st_size,
            open=partial(_open, entry),
            release=partial(_release, sighting, set_aside),
            unchanged=partial(_is_at_rest, sighting),
            continues=partial(_continues, entry),
            fresh=fresh,
        )


def _is_at_rest(sighting: _Sighting) -> bool:
    """Check a file when its turn comes. A writer may have come back, and not yet written."""
    entry = sighting.entry
    sighting.is_closed = removal.is_unchanged(entry) and not (
        stat.S_ISREG(entry.status.st_mode) and is_being_written(entry.path)
    )
    return sighting.is_closed


def _release(sighting: _Sighting, set_aside: Path | None) -> None:
    # If it stays, that may be for a writer.
    sighting.is_closed = False
    if set_aside:
        removal.set_aside(sighting.entry, set_aside)
    else:
        removal.remove(sighting.entry)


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
