"""Take a meter file's readings into the store, where a batch is never changed."""

import hashlib
import shutil
import tempfile
import weakref
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime
from pathlib import Path
from threading import Lock

import polars as pl

from daemon.config.site import Site
from daemon.core.kinds import Reading
from daemon.core.progress import progress
from daemon.core.view import View
from daemon.ledger.disk import sync, sync_all
from daemon.subjects.metering.checks import check_alone
from daemon.subjects.metering.register import NOWHERE, places_in
from daemon.subjects.metering.settings import METERS
from daemon.subjects.metering.strangers import warn_of_unregistered
from daemon.subjects.metering.summaries import remember
from daemon.subjects.metering.topics import BatchSize, Taken, batches_of, day_folder
from formats.metering.batches import Batch, meters_of, summary_of
from formats.metering.layouts import Layout
from formats.metering.reader import read_meter_file
from formats.metering.seal import SEAL, write_seal
from formats.tables.sheet import Sheet
from market.calendar.words import day_words
from market.faults import Findings

_RENAMING = Lock()


def take_in(sheets: Sequence[Sheet], layout: Layout, reading: Reading) -> Taken:
    """Read a file and store its batches, by day and name. They count once the ledger has them.

    With no site to store them in, the batches last as long as the result does.
    """
    site, config, findings, text = (
        reading.site,
        reading.config,
        reading.findings,
        sheets[0].text_file,
    )
    taken, scratch = Taken(), Path(tempfile.mkdtemp(dir=site.scratch if site else None))
    clear = weakref.finalize(taken, shutil.rmtree, scratch, ignore_errors=True)
    try:
        spellings = config[METERS].spellings if config else None
        with progress("Reading meters", text.path.stat().st_size if text else 0) as report:
            batches = read_meter_file(
                sheets, layout, scratch, reading.limits, findings, report, spellings
            )
        if findings.faults:
            return taken
        if config:
            warn_of_unregistered(batches, config[METERS], findings)
            _warn_if_too_early(batches, config.site.first_trading_day, findings)
        else:
            check_alone(batches, None, datetime.now(UTC), findings)
        sha256 = reading.hashing() if reading.hashing else reading.sha256
        for batch in batches:
            name = _name(batch, layout, sha256)
            taken[batch.day, name] = BatchSize(len(batch.ids), batch.readings)
            taken.batches.append(_kept(batch, name, site) if site else batch)
        taken.layout = layout
        return taken
    finally:
        if site or not taken:
            clear()


def stands_as(taken: Taken, view: View, receipt: int, sha256: str) -> bool:
    """Whether a receipt of the same bytes gave just these readings, and they all still count."""
    for batch in taken.batches:
        stored = (each for each in batches_of(view, batch.day) if each.receipt == receipt)
        if (earlier := next(stored, None)) is None:
            return False
        name = earlier.folder.name
        # Format 1 named every batch without its readings, so those have to be compared.
        if name != _name(batch, taken.layout, sha256) and (
            name != _by_meaning(batch, taken.layout, sha256)
            or _digest(summary_of(earlier.folder)) != _digest(batch.summary)
        ):
            return False
        if is_replaced(view, batch.day, name):
            return False
    return True


def is_replaced(view: View, day: date, name: str) -> bool:
    """Whether a batch no longer counts, or a later one has any of its readings."""
    batches = batches_of(view, day)
    names = [batch.folder.name for batch in batches]
    if name not in names:
        return True
    place = names.index(name)
    own = meters_of(batches[place].folder) if place else pl.DataFrame()
    for batch in batches[:place]:
        later = meters_of(batch.folder)
        places = places_in(own["meter_id"], later["meter_id"])
        shared = own["periods"].to_numpy()[places] & later["periods"].to_numpy()
        if shared[places != NOWHERE].any():
            return True
    return False


def _name(batch: Batch, layout: Layout, sha256: str) -> str:
    """A file that had to be interpreted is also named by the readings that came of it.

    So once a reader is mended, the same bytes make a new batch and do not revive the old one.
    """
    name = _by_meaning(batch, layout, sha256)
    return name if batch.is_verbatim else f"{name}-{_digest(batch.summary)[:8]}"


def _by_meaning(batch: Batch, layout: Layout, sha256: str) -> str:
    """The same bytes can mean other readings under another layout, or another file name."""
    meaning = layout.model_dump_json(exclude={"files"}, exclude_defaults=True) + batch.ids[0]
    return f"{sha256[:16]}-{hashlib.sha256(meaning.encode()).hexdigest()[:8]}"


def _digest(summary: pl.DataFrame) -> str:
    digest = hashlib.sha256(summary["meter_id"].str.join("\n")[0].encode())
    for name in ("periods", "estimated_periods", "total", "peak", "least"):
        digest.update(summary[name].to_numpy().astype("<u8").tobytes())
    return digest.hexdigest()


def _kept(batch: Batch, name: str, site: Site) -> Batch:
    parent = day_folder(site, batch.day)
    kept = batch._replace(folder=parent / name)
    if not kept.folder.is_dir():
        # The disk takes the parts while they are being hashed.
        with ThreadPoolExecutor(1) as disk:
            syncing = disk.submit(sync_all, list(batch.folder.iterdir()))
            write_seal(batch.folder, kept.folder, batch.extents)
            remember(site, kept)
            sync_all([batch.folder / SEAL, batch.folder])
            syncing.result()
        parent.mkdir(parents=True, exist_ok=True)
        # The same bytes may be in hand twice at once.
        with _RENAMING:
            if not kept.folder.is_dir():
                batch.folder.rename(kept.folder)
    for folder in (parent, parent.parent, site.state):
        sync(folder)
    return kept


def _warn_if_too_early(batches: list[Batch], first_day: date, findings: Findings) -> None:
    if batches and all(batch.day < first_day for batch in batches):
        findings.warn(
            "before_first_day",
            f"The readings are kept, but no day before {day_words(first_day)} is settled. "
            "That is `first_trading_day` in config/tieline.toml.",
        )
