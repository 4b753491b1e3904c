"""Compare the stored readings with those that the archive gives."""

import filecmp
from collections.abc import Iterator
from pathlib import Path

from daemon.engine.books import Books
from daemon.queries.replay.differences import Difference
from daemon.queries.replay.scratch_site import Replay


def compare_readings(original: Books, replay: Replay) -> Iterator[Difference]:
    """Which stored batches of readings differ from those that the archive gives."""
    for rebuilt in sorted(replay.site.state.glob("readings/*/*")):
        subject = rebuilt.relative_to(replay.site.root)
        if not _same_batch(original.site.root / subject, rebuilt):
            message = "The stored readings are not those of the archived meter file."
            yield Difference("readings_differ", str(subject), message)


def _same_batch(stored: Path, rebuilt: Path) -> bool:
    names = [path.name for path in rebuilt.iterdir()]
    if not stored.is_dir() or {path.name for path in stored.iterdir()} != set(names):
        return False
    _, differing, unreadable = filecmp.cmpfiles(stored, rebuilt, names, shallow=False)
    return not unreadable and all(_same_rows(stored / name, rebuilt / name) for name in differing)


def _same_rows(one: Path, other: Path) -> bool:
    """Another version of Polars writes other bytes for the same rows."""
    import polars as pl

    try:
        first, second = (pl.read_parquet(path, glob=False).sort(pl.all()) for path in (one, other))
    except (OSError, pl.exceptions.PolarsError, pl.exceptions.PanicException):
        return False
    return first.equals(second)
