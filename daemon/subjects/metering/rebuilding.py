"""Compare a stored batch with what its archived file gives today, and put it right."""

import shutil
from datetime import date
from functools import lru_cache
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np
import polars as pl

from daemon.config.site import Site
from daemon.core.view import View
from daemon.ledger.alarms import Alarm
from daemon.ledger.disk import sync
from daemon.subjects.metering import summaries, totals
from daemon.subjects.metering.misreadings import Original, has_foreign_figure
from daemon.subjects.metering.topics import BatchSize, Stored, batches_of
from formats.metering.batches import meters_of, parts_of, read_stored, summary_of
from formats.metering.seal import SEAL, DamagedBatchError, check_whole, seal_of, write_seal
from market.calendar.words import day_words

# "doubted" is a batch of format 1 that is sound in itself, but which today's reader does not give.
Finding: TypeAlias = Literal["same", "damaged", "doubted"]


def compare(stored: Path, size: BatchSize, rebuilt: Path | None, original: Original) -> Finding:
    """How a stored batch stands against what its file now gives for that day, if anything."""
    try:
        check_whole(stored)
        if not _is_sound(stored, size):
            return "damaged"
        if rebuilt and _contents(stored) == _contents(rebuilt):
            return "same"
        if rebuilt and (
            _is_another_days(stored, rebuilt) or has_foreign_figure(stored, rebuilt, original)
        ):
            return "damaged"
    except (DamagedBatchError, pl.exceptions.PolarsError, IndexError, ValueError, TypeError):
        return "damaged"
    # Today's name for a file that had to be interpreted also tells what came of it.
    return "damaged" if rebuilt and rebuilt.name == stored.name else "doubted"


def put_right(
    site: Site,
    stored: Path,
    size: BatchSize,
    rebuilt: Path | None,
    original: Original,
    *,
    is_read_alike: bool,
) -> Finding | None:
    """Leave a stored batch whole and sealed. Returns what it was, or None if that cannot be done.

    A damaged one is replaced only if today's reader takes its file as the one that stored it did.
    """
    found, source = compare(stored, size, rebuilt, original), stored
    if found == "damaged":
        is_named_alike = rebuilt and rebuilt.name == stored.name
        if not (rebuilt and _is_sound(rebuilt, size) and (is_named_alike or is_read_alike)):
            return None
        if _was_doubted(stored):
            return None
        source = rebuilt
    draft, seal = site.scratch / f"rebuilt-{stored.parent.name}-{stored.name}", seal_of(source)
    shutil.rmtree(draft, ignore_errors=True)
    shutil.copytree(source, draft)
    write_seal(draft, stored, seal.meters if seal else None, is_doubted=found == "doubted")
    stored.mkdir(parents=True, exist_ok=True)
    # The seal comes first, so that a kill leaves a batch that is known to be unfinished.
    names = [SEAL, *(path.name for path in draft.glob("*.parquet") if source is not stored)]
    for name in names:
        sync(draft / name)
        (draft / name).replace(stored / name)
    for extra in (p for p in stored.glob("*.parquet") if source is not stored):
        if extra.name not in names:
            extra.unlink()
    for folder in (stored, *stored.parents[:3]):
        sync(folder)
    shutil.rmtree(draft)
    summaries.forget(site, stored)
    totals.forget()
    return found


def doubts(view: View, day: date) -> list[Alarm]:
    """An alarm for each of a day's doubted batches, until its file is sent again."""
    batches = batches_of(view, day)
    return [
        Alarm(
            "readings_doubted",
            f"The readings of {day_words(day)} that an earlier release stored from receipt "
            f"{batch.receipt} are not what its file gives today. They are billed as stored. "
            "Check the file with `tieline check`, then send it again or withdraw it.",
            day=day,
        )
        for batch in batches
        if _was_doubted(batch.folder) and batch.folder.name[:16] not in _later_files(batches, batch)
    ]


def _later_files(batches: list[Stored], batch: Stored) -> set[str]:
    """A batch's name starts with its file's hash."""
    return {each.folder.name[:16] for each in batches[: batches.index(batch)]}


def _was_doubted(folder: Path) -> bool:
    try:
        return bool((seal := seal_of(folder)) and seal.is_doubted)
    except DamagedBatchError:
        return False


def _is_sound(folder: Path, size: BatchSize) -> bool:
    """Whether its list of meters and its parts both have what the ledger says."""
    listed = meters_of(folder)
    rows = sum(
        read_stored(path, lambda rows: rows.select("period")).height for path in parts_of(folder)
    )
    periods = int(np.bitwise_count(listed["periods"].to_numpy()).sum())
    return (listed.height, periods, rows) == (size.meters, size.readings, size.readings)


def _is_another_days(stored: Path, rebuilt: Path) -> bool:
    """Whether it holds, line for line, what its file gives for some other day."""
    days = (each for each in rebuilt.parents[1].iterdir() if each != rebuilt.parent)
    others = (each for day in days for each in day.glob(f"{rebuilt.name[:16]}-*"))
    # A replay borrows, as a link, each stored batch that it does not make.
    return _contents(stored) in (_fresh_contents(each) for each in others if not each.is_symlink())


@lru_cache(maxsize=4096)
def _fresh_contents(rebuilt: Path) -> tuple[int, int]:
    return _contents(rebuilt)


def _contents(folder: Path) -> tuple[int, int]:
    """A hash of its meters and one of its readings, whatever their order and their numbers."""
    listed = summary_of(folder)
    ids = np.zeros(int(listed["meter"].to_numpy().max()) + 1, np.uint64)
    ids[listed["meter"].to_numpy()] = listed["meter_id"].hash().to_numpy()
    parts = (read_stored(path) for path in parts_of(folder))
    named = (part.with_columns(meter=ids[part["meter"].to_numpy()]) for part in parts)
    hashes = sum(int(part.hash_rows().to_numpy().sum()) for part in named)
    return int(listed.drop("meter").hash_rows().to_numpy().sum()), hashes % 2**64
