"""Take a meter file's readings into the store, where a batch is never changed."""

import hashlib
import tempfile
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from threading import Lock

import numpy as np
import polars as pl

from daemon.config.site import Site
from daemon.core.kinds import Reading
from daemon.core.progress import progress
from daemon.core.view import View
from daemon.ledger.disk import sync
from daemon.subjects.metering.register import NOWHERE, MeterRegister, places_in
from daemon.subjects.metering.settings import METERS
from daemon.subjects.metering.topics import BatchSize, batches_of, day_folder
from formats.metering.batches import Batch, meters_of
from formats.metering.layouts import Layout
from formats.metering.reader import read_meter_file
from formats.tables.sheet import Sheet
from market.calendar.words import day_words
from market.faults import Findings, quoted

_MOST_NAMED = 10
_RENAMING = Lock()


def take_in(
    sheets: Sequence[Sheet], layout: Layout, reading: Reading
) -> dict[tuple[date, str], BatchSize]:
    """Read a file and store its batches, by day and name. They count once the ledger has them."""
    site, findings, text = reading.site, reading.findings, sheets[0].text_file
    with (
        tempfile.TemporaryDirectory(dir=site.scratch if site else None) as scratch,
        progress("Reading meters", text.path.stat().st_size if text else 0) as report,
    ):
        batches = read_meter_file(sheets, layout, Path(scratch), reading.limits, findings, report)
        if findings.faults:
            return {}
        if reading.config:
            _warn_of_unregistered(batches, reading.config[METERS], findings)
            _warn_if_too_early(batches, reading.config.site.first_trading_day, findings)
        named = {(batch.day, _name(batch, layout, reading.sha256)): batch for batch in batches}
        if site:
            for (_, name), batch in named.items():
                _keep(batch, name, site)
        return {key: BatchSize(len(batch.ids), batch.readings) for key, batch in named.items()}


def is_replaced(view: View, day: date, name: str) -> bool:
    """Whether a later batch has any of this one's readings."""
    batches = batches_of(view, day)
    place = [batch.folder.name for batch in batches].index(name)
    own = meters_of(batches[place].folder) if place else pl.DataFrame()
    for batch in batches[:place]:
        later = meters_of(batch.folder)
        places = places_in(own["meter_id"], later["meter_id"])
        shared = own["periods"].to_numpy()[places] & later["periods"].to_numpy()
        if shared[places != NOWHERE].any():
            return True
    return False


def _name(batch: Batch, layout: Layout, sha256: str) -> str:
    """The same bytes can mean other readings under another layout, or another file name."""
    meaning = layout.model_dump_json(exclude={"files"}, exclude_defaults=True) + batch.ids[0]
    return f"{sha256[:16]}-{hashlib.sha256(meaning.encode()).hexdigest()[:8]}"


def _keep(batch: Batch, name: str, site: Site) -> None:
    parent = day_folder(site, batch.day)
    if not (parent / name).is_dir():
        for path in [*batch.folder.iterdir(), batch.folder]:
            sync(path)
        parent.mkdir(parents=True, exist_ok=True)
        # The same bytes may be in hand twice at once.
        with _RENAMING:
            if not (parent / name).is_dir():
                batch.folder.rename(parent / name)
    for folder in (parent, parent.parent, site.state):
        sync(folder)


def _warn_if_too_early(batches: list[Batch], first_day: date, findings: Findings) -> None:
    if batches and all(batch.day < first_day for batch in batches):
        findings.warn(
            "before_first_day",
            f"The readings are kept, but no day before {day_words(first_day)} is settled. "
            "That is `first_trading_day` in config/tieline.toml.",
        )


def _warn_of_unregistered(batches: list[Batch], meters: MeterRegister, findings: Findings) -> None:
    strangers = {
        batch.day: batch.ids.filter(pl.Series(np.logical_not(registered)))
        for batch in batches
        if not (registered := meters.registered(batch.ids, batch.day)).all()
    }
    if strangers:
        ids = pl.concat(strangers.values()).unique().sort()
        more = f" and {len(ids) - _MOST_NAMED:,} more" if len(ids) > _MOST_NAMED else ""
        days = " to ".join(map(day_words, sorted({min(strangers), max(strangers)})))
        findings.warn(
            "unregistered_meter",
            f"Not registered for {days}: {', '.join(map(quoted, ids[:_MOST_NAMED]))}{more}. "
            "The readings are kept, and count once config/meters.csv has the meter (ISC 3.1).",
        )
