"""What the stored batches hold of some meters, found without reading all of their readings."""

from contextlib import suppress
from datetime import date
from functools import lru_cache
from pathlib import Path

import polars as pl

from daemon.config.site import Site
from daemon.core.lock import holds_lock
from daemon.core.view import View
from daemon.subjects.metering import cache
from daemon.subjects.metering.register import NOWHERE, places_in
from daemon.subjects.metering.topics import READINGS, batches_of, day_folder
from formats.metering.batches import METERS, Batch, read_stored, summary_of

# Of a day's batches whose range of ids takes in some meters, so many of the newest are looked at.
MOST_BATCHES = 50
# A batch with more meters has its summary kept in state/cache.
_MANY_METERS = 5_000
_DAYS_CACHED = 40
_FEW = 200
_MOST_EXTENTS = 20_000
_extents: dict[tuple[str, str], tuple[str, str, int]] = {}


def folders_with(view: View, day: date, ids: pl.Series) -> list[Path]:
    """The day's batches that may have any of some ids, which are in order. Newest first."""
    parent, low, high = day_folder(view.site, day), ids[0], ids[-1]
    within = str(parent)
    extents = {name: _extent(within, name) for name in view.keys(READINGS, day)}
    near = {name for name, (first, last, _) in extents.items() if first <= high and low <= last}
    if len(near) < 2:
        return [parent / name for name in near]
    return [batch.folder for batch in batches_of(view, day) if batch.folder.name in near]


def summary_for(site: Site, folder: Path, ids: pl.Series) -> pl.DataFrame:
    """The rows of a stored batch's summary for those of some ids, in order, that it has."""
    if _extent(str(folder.parent), folder.name)[2] <= _MANY_METERS:
        return rows_for(_small_summary(folder), ids)
    if cache.is_whole(path := _cache(site, folder)):
        with suppress(OSError, pl.exceptions.PolarsError):  # It may have been cleared away since.
            return rows_for(_narrowed(pl.scan_parquet(path, glob=False), ids).collect(), ids)
    _save(site, folder, summary := summary_of(folder))
    return rows_for(summary, ids)


def list_for(folder: Path, ids: pl.Series) -> pl.DataFrame:
    """The rows of a batch's list of meters for those of some ids, in order, that it has."""
    return rows_for(read_stored(folder / METERS, lambda rows: _narrowed(rows, ids)), ids)


def rows_for(table: pl.DataFrame, ids: pl.Series) -> pl.DataFrame:
    """The rows that a table in order of meter id has for some ids, which are in order too."""
    if table["meter_id"].equals(ids):
        return table
    places = places_in(table["meter_id"], ids)
    return table.select(pl.all().gather(places[places != NOWHERE]))


def remember(site: Site, batch: Batch) -> None:
    """Note the ids of a batch that has just been stored, and keep its summary if it is large."""
    _note_extent(str(batch.folder.parent), batch.folder.name, batch.ids)
    if len(batch.ids) > _MANY_METERS:
        _save(site, batch.folder, batch.summary)


def forget(site: Site, folder: Path) -> None:
    """Drop all that was learnt from a batch, which has been rebuilt."""
    _extents.clear()
    _small_summary.cache_clear()
    _cache(site, folder).unlink(missing_ok=True)


def _narrowed(table: pl.LazyFrame, ids: pl.Series) -> pl.LazyFrame:
    near = pl.col("meter_id").is_between(pl.lit(ids[0]), pl.lit(ids[-1]))
    return table.filter(near) if len(ids) <= _FEW else table


def _extent(parent: str, name: str) -> tuple[str, str, int]:
    """A batch's first and last id, and how many it has."""
    if (found := _extents.get((parent, name))) is None:
        listed = read_stored(Path(parent, name, METERS), lambda rows: rows.select("meter_id"))
        found = _note_extent(parent, name, listed.to_series())
    return found


def _note_extent(parent: str, name: str, ids: pl.Series) -> tuple[str, str, int]:
    if len(_extents) >= _MOST_EXTENTS:
        _extents.clear()
    found = _extents[parent, name] = ids[0], ids[-1], len(ids)
    return found


_small_summary = lru_cache(maxsize=2 * MOST_BATCHES)(summary_of)


def _cache(site: Site, folder: Path) -> Path:
    return site.state / "cache" / "summaries" / f"{folder.parent.name}-{folder.name}.parquet"


def _save(site: Site, folder: Path, summary: pl.DataFrame) -> None:
    """Only the summaries of the latest days to be stored are kept. Any other can be made again."""
    cache.save(site, path := _cache(site, folder), summary)
    with suppress(OSError):
        files = sorted(path.parent.iterdir(), key=lambda each: each.stat().st_mtime, reverse=True)
        kept = list(dict.fromkeys(each.name[:10] for each in files))[:_DAYS_CACHED]
        for old in (each for each in files if each.name[:10] not in kept and holds_lock(site)):
            old.unlink()
